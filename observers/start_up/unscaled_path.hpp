#pragma once

#include <optional>
#include <vector>

#include "observers/filter/camera_inertial.hpp"
#include "observers/start_up/scale_fit.hpp"

namespace nadir::observers {

/// What a guess knows in addition if it was carried on from a rest or a filter.
struct Carried {
  double time_offset = 0;  ///< s
  /// Of the distance, relatively, the velocity, the accelerometer's bias and the time offset.
  Matrix<8> covariance;
};

/// What the last seconds say about the present, in the body's axes.
struct MetricGuess {
  double inverse_distance = 0;         ///< of the keyframe, 1/m
  Vector3 velocity = Vector3::Zero();  ///< m/s
  InertialOffsets offsets;
  double doubt = 0;  ///< the relative error to expect of the scale
  std::optional<Carried> carried = std::nullopt;
};

/// The last seconds of a tracker without scale, kept so that they can be fitted to the accelerometer.
///
/// A narrow lens can hardly tell a turn from a sideways move, but it sees well where a point of the plane
/// is. So the steps hold that point, and are chained only at the fit, by the gyroscope with a single bias.
class UnscaledPath {
 public:
  static constexpr double kLongestWindow = 4;  // s

  UnscaledPath();

  /// The tracker has integrated this with `gyroscope_bias`.
  void extend(const Preintegration& imu, const Vector3& gyroscope_bias);
  /// The tracker has been corrected.
  void mark(const Filter& tracker);
  /// The tracker has gone from `before` to `after` by a new keyframe, whose distance is `ratio` times the
  /// old.
  void renew_keyframe(const FilterState& before, const FilterState& after, double ratio);

  /// The anchors' units per keyframe distance.
  [[nodiscard]] double unit() const { return unit_; }
  /// The best fit over one to four seconds. Nothing unless the tracker was marked at this frame.
  /// `known_scale` is in the anchors' units per metre.
  std::optional<MetricGuess> fit(const Filter& tracker, std::optional<double> known_scale = std::nullopt);

 private:
  /// From one mark to the next. Anchors go from the camera to the point, in the body's axes at that end.
  struct Step {
    double seconds = 0;
    Quaternion start_from_end = Quaternion::Identity();
    Vector3 velocity = Vector3::Zero();
    Vector3 position = Vector3::Zero();
    Vector3 bias_integral = Vector3::Zero();  // rad
    Vector3 start_anchor = Vector3::Zero();
    Vector3 end_anchor = Vector3::Zero();
  };

  [[nodiscard]] Vector3 anchor_in_body(const FilterState& state) const;

  Ring<Step> steps_;
  Step open_;
  bool has_mark_ = false;
  Vector3 anchor_ = Vector3::UnitZ();  // in the keyframe
  double unit_ = 1;                    // the anchors' units per keyframe distance
  std::vector<PathPoint> points_;
};

}  // namespace nadir::observers
