#include "observers/start_up/unscaled_path.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "observers/tolerances.hpp"

namespace nadir::observers {
namespace {

// Seconds.
constexpr std::array kWindows{1.0, 1.6, 2.5, UnscaledPath::kLongestWindow};
constexpr double kShortestStep = 0.024;
constexpr auto kSteps = static_cast<std::size_t>(kWindows.back() / kShortestStep) + 2;

}  // namespace

UnscaledPath::UnscaledPath() : steps_(kSteps) { points_.reserve(kSteps); }

Vector3 UnscaledPath::anchor_in_body(const FilterState& state) const {
  return unit_ * (state.key_from_body.conjugate() * (anchor_ - state.position));
}

void UnscaledPath::extend(const Preintegration& imu, const Vector3& gyroscope_bias) {
  open_.seconds += imu.seconds;
  open_.position += open_.velocity * imu.seconds + open_.start_from_end * imu.position;
  open_.velocity += open_.start_from_end * imu.velocity;
  open_.start_from_end *= imu.start_from_end;
  open_.bias_integral += gyroscope_bias * imu.seconds;
}

void UnscaledPath::mark(const Filter& tracker) {
  if (has_mark_ && open_.seconds < kShortestStep) return;
  open_.end_anchor = anchor_in_body(tracker.state());
  if (has_mark_ && open_.seconds < kSwingSeconds) {
    steps_.push(open_);
  } else {
    steps_.clear();
  }
  has_mark_ = true;
  open_ = {.start_anchor = open_.end_anchor};
}

void UnscaledPath::renew_keyframe(const FilterState& before, const FilterState& after, double ratio) {
  const Vector3 old_anchor = anchor_in_body(before);
  unit_ *= ratio;
  anchor_ = after.normal.vector();
  open_.start_anchor += open_.start_from_end * (anchor_in_body(after) - old_anchor);
}

std::optional<MetricGuess> UnscaledPath::fit(const Filter& tracker, std::optional<double> known_scale) {
  if (steps_.empty() || open_.seconds > 0) return std::nullopt;
  const Vector3& bias = tracker.state().gyroscope_bias;
  Quaternion path_from_body = Quaternion::Identity();
  PathPoint imu;
  Vector3 felt_velocity = Vector3::Zero();
  points_.clear();
  for (std::size_t i = 0; i < steps_.size(); ++i) {
    const Step& step = steps_[i];
    imu.time += step.seconds;
    imu.felt += felt_velocity * step.seconds + path_from_body * step.position;
    felt_velocity += path_from_body * step.velocity;
    imu.seen += path_from_body * step.start_anchor;
    path_from_body *= step.start_from_end * rotation_from_vector(step.bias_integral - bias * step.seconds);
    imu.seen -= path_from_body * step.end_anchor;
    points_.push_back({imu.time, imu.seen, imu.felt + path_from_body * tracker.mount().camera_in_body});
  }
  for (PathPoint& point : points_) point.time -= imu.time;

  const double bias_variance = tracker.covariance().diagonal().segment<3>(slot::kGyroscopeBias).sum();
  const double bias_sigma = std::sqrt(bias_variance) + kLeastRateSigma;
  std::optional<ScaleFit> best;
  for (const double window : kWindows) {
    if (window > imu.time) break;
    const auto first = std::ranges::lower_bound(points_, -window, {}, &PathPoint::time);
    const std::optional<ScaleFit> fit =
        fit_scale({first, points_.end()}, felt_velocity.normalized(), bias_sigma, known_scale);
    if (!fit || std::abs(fit->gravity.norm() - kGravity) > kGravityGate) continue;
    if (!best || fit->doubt < best->doubt) best = fit;
  }
  if (!best) return std::nullopt;

  const Quaternion body_from_path = path_from_body.conjugate();
  const Vector3 missed_rate =
      body_from_path * best->gravity_rate.cross(best->gravity) / best->gravity.squaredNorm();
  const Vector3 velocity = body_from_path * (best->velocity / best->scale + felt_velocity) -
                           missed_rate.cross(steps_.back().end_anchor) / best->scale;
  const Vector3 apparent = body_from_path * best->gravity;
  const Vector3 gravity = kGravity * apparent.normalized();
  return MetricGuess{
      best->scale / unit_, velocity, {gravity, gravity - apparent, bias - missed_rate}, best->doubt};
}

}  // namespace nadir::observers
