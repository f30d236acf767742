#pragma once

#include <optional>

#include "observers/fusion/forecast.hpp"
#include "observers/fusion/stillness.hpp"

namespace nadir::observers {

/// Carries the velocity by the IMU alone from the last rest until there is a scale. An autopilot that armed
/// on zero velocity must not lose its estimate in the moment of take-off.
class TakeOff {
 public:
  void rest(const Estimate& estimate, const Stillness::Rest& rest);
  /// After a rest. Nothing once that is too unsure.
  [[nodiscard]] std::optional<Estimate> at(const ImuHistory& imu, Time stamp) const;

 private:
  Fix fix_;
  double rate_sigma_ = 0;  // rad/s; it leaks gravity
};

}  // namespace nadir::observers
