#pragma once

#include "observers/fusion/forecast.hpp"

namespace nadir::observers {

/// The vehicle at the present moment.
struct Present {
  Estimate estimate;
  Mount mount;
  Vector3 rate = Vector3::Constant(kUnknown);  ///< in the IMU's axes, over the last few samples, rad/s
  double tilt_sigma = kUnknown;                ///< rad
  UnscaledMotion unscaled;                     ///< the last frame's, while that is fresh
  bool sees_scene = false;                     ///< a frame has been matched of late
  bool has_frames = false;
  bool has_imu = false;
};

/// Carries the last frame's estimate to the present, and withdraws it when a sensor has stopped.
class OutputPredictor {
 public:
  void update(const Fix& fix, Time now);

  [[nodiscard]] Present at(const ImuHistory& imu, Time now) const;
  /// The mean rate between two moments, without the gyroscope's bias where that is known. The present must
  /// have the IMU.
  [[nodiscard]] Vector3 mean_rate(const ImuHistory& imu, Time from, Time to) const;

 private:
  Fix fix_;
  std::optional<Time> updated_;
  std::optional<Time> matched_;
  bool was_usable_ = false;
};

}  // namespace nadir::observers
