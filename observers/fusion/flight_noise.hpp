#pragma once

#include <cmath>
#include <optional>

#include "observers/filter/filter.hpp"
#include "observers/fusion/stamp_jitter.hpp"
#include "observers/inertial/noise_meter.hpp"

namespace nadir::observers {

/// Learns how much worse a sensor of the IMU is in flight than its calibration says. Vibration, errors of
/// gain and a wrong lever arm all show as corrections that add up to more than the filter expects.
class ImuInflation {
 public:
  /// The factor on the variances, at least 1.
  [[nodiscard]] double value() const { return std::exp(log_inflation_); }
  /// The length by which the last corrections add up to more than three times what the filter expected.
  [[nodiscard]] double excess() const;

  /// `variance` is what the filter expected of the correction's squared length. Returns how many times their
  /// expected power the last corrections have.
  double learn(const Vector3& correction, double variance, double seconds);

 private:
  double log_inflation_ = 0;
  double usual_surprise_ = 1;  // the mean of what learn returns
  Vector3 sum_ = Vector3::Zero();
  double expected_ = 1e-12;
};

/// The noise of the IMU and of the frames' stamps as it is in flight, from the samples and from the
/// corrections.
class FlightNoise {
 public:
  explicit FlightNoise(const ImuNoise& stated);

  /// For each frame, `seconds` after the last.
  void add_frame(double seconds) { jitter_.add(seconds); }
  /// The IMU must reach back to `exposure`.
  void measure(const ImuHistory& imu, Time exposure);
  void learn_gyroscope(const Filter::Correction& correction, double seconds);
  /// `distance` is the filter's unit, m. Only with a scale do its corrections tell the noise from the motion.
  void learn_accelerometer(const Filter::Correction& correction, double distance, bool has_scale,
                           double seconds);
  /// Forgets an inflation over `above`. What a filter blamed on the accelerometer may have been its own
  /// fault.
  void forgive_accelerometer(double above);

  [[nodiscard]] ProcessNoise process_noise() const;
  /// The stated noise, or more if the samples show more.
  [[nodiscard]] ImuNoise white_noise() const { return meter_.at_least(stated_); }
  [[nodiscard]] double clipped_share() const { return clipped_share_; }
  [[nodiscard]] const ImuInflation& accelerometer() const { return accelerometer_; }

 private:
  ImuNoise stated_;
  StampJitter jitter_;
  NoiseMeter meter_;
  ImuInflation gyroscope_;
  ImuInflation accelerometer_;
  double surprise_ = 1;  // the mean of what ImuInflation::learn returns
  // From frame to frame.
  std::optional<ImuSample> last_;
  double frame_seconds_ = 0;
  WhiteNoise rate_noise_;
  WhiteNoise force_noise_;
  double knock_ = 0;
  double clipped_share_ = 0;
};

}  // namespace nadir::observers
