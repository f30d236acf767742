#pragma once

#include <optional>

#include "observers/fusion/forecast.hpp"

namespace nadir::observers {

/// The velocity that the IMU alone has carried on from the last one that was believed. No image changes it,
/// so it tells a still picture from a still vehicle. It fades within some ten seconds.
class FeltMotion {
 public:
  /// The fix must have biases.
  void believe(const Fix& fix) { fix_ = fix; }
  void carry_to(const ImuHistory& imu, Time time);
  /// The images still show the place of the last rest. If nothing is felt either, as while a vehicle rocks on
  /// its legs, the IMU's drift fades.
  void stay(double seconds, double rest_variance);

  [[nodiscard]] const std::optional<Fix>& fix() const { return fix_; }
  /// How far the velocity may be from zero, as a sigma; m/s. It is infinite once it has faded.
  [[nodiscard]] double rest_sigma() const;
  /// Both are false once it has faded.
  [[nodiscard]] bool is_moving() const;
  [[nodiscard]] bool has_stopped() const;

 private:
  std::optional<Fix> fix_;
};

}  // namespace nadir::observers
