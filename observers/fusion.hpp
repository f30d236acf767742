#pragma once

#include <optional>

#include "observers/accelerometer_noise.hpp"
#include "observers/estimate.hpp"
#include "observers/start_up.hpp"
#include "observers/stillness.hpp"

namespace nadir::observers {

/// Runs the start-up and the metric filter side by side, decides when the filter begins and when it
/// is lost, and keeps the pose in the world. For each frame: predict, correct if the frame gave a
/// measurement, judge, and renew the keyframe if due.
class Fusion {
 public:
  Fusion(Mount mount, const ImuNoise& noise);

  /// False when the IMU does not cover the frame. Everything then begins anew, with a new keyframe.
  bool predict(const ImuHistory& imu, Time stamp);
  /// Whether the last frame predicted is the first of a run, and so its keyframe.
  [[nodiscard]] bool is_first_frame() const { return first_frame_; }

  // These need a successful predict.
  void correct(const ViewMeasurement& measurement);
  /// How many of the tiles that were found lie on the plane. With few, the distance means little.
  void set_plane_share(double share) { plane_share_ = share; }
  void judge();
  void renew_keyframe(const PlaneChange& change);
  /// The start-up's tracker, which assumes less than the filter.
  [[nodiscard]] const Filter& tracker() const;
  /// The metric filter if it runs, else the tracker.
  [[nodiscard]] const Filter& leader() const { return filter_ ? *filter_ : tracker(); }

  [[nodiscard]] bool has_scale() const { return filter_.has_value(); }
  /// `rest` is used only while there is no scale.
  Estimate estimate(const std::optional<Stillness::Rest>& rest);

 private:
  void learn_accelerometer_noise(Filter& filter, const Filter::Correction& correction);
  void lose_filter();
  void fill_from_filter(const Filter& filter, Estimate& estimate) const;

  Mount mount_;
  ImuNoise noise_;
  std::optional<StartUp> start_up_;
  std::optional<Filter> filter_;
  Time stamp_{};
  bool first_frame_ = false;

  AccelerometerNoise accelerometer_noise_;
  Time started_{};
  Time corrected_{};
  double mean_innovation_ = 0;
  double plane_share_ = 1;
  int resets_ = 0;

  Vector3 key_in_world_ = Vector3::Zero();
  Vector3 last_position_ = Vector3::Zero();
  std::optional<Direction> last_up_;  // in the body's axes; it keeps the heading across a restart
};

}  // namespace nadir::observers
