#include "observers/range/icl_observer.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

namespace nadir::observers {
namespace {

// As published.
constexpr double kGain = 25;              // k1, k2 and k3, 1/s
constexpr double kFlowGain = 25 * kGain;  // k_xi, s
constexpr double kLongestWindow = 5;      // s
constexpr double kLeastRatioChange = 0.1;
// Relative to the scene's range. The first is the paper's 0.1 m in a scene of 3 m.
constexpr double kLeastChange = 0.1 / 3;
constexpr double kNearest = 0.1;
constexpr double kFarthest = 10;

constexpr double kLeastExcitation = 0.05;  // five of the weakest samples that are accepted
/// The sine of the angle between the point and the line of travel, on which the ratios are singular.
constexpr double kLeastSine = 0.1;
/// A bearing this far off its epipolar plane, in rad, is not the anchor's point.
constexpr double kLargestMisfit = 0.03;

/// Steps d' = pull - gain d exactly. With the published gains a forward Euler step would blow up.
void relax(double& value, double pull, double gain, double seconds) {
  if (gain > 0) value += (pull / gain - value) * -std::expm1(-gain * seconds);
}

}  // namespace

IclObserver::IclObserver(Law law, const Vector3& bearing, double first_guess, double scene_range)
    : law_(law),
      scene_range_(scene_range),
      anchor_bearing_(bearing),
      range_(first_guess),
      anchor_range_(first_guess),
      last_bearing_(bearing) {}

bool IclObserver::has_learned() const { return stack_information_ > kLeastExcitation; }

[[gnu::flatten]] void IclObserver::step(const Step& step) {
  if (step.seconds <= 0) return;
  const Vector3& velocity = step.velocity;
  const Vector3 to_anchor = step.to_anchor.normalized();
  const Vector3 middle = (step.bearing + step.turn * last_bearing_).normalized();
  const Vector3 flow = (step.bearing - step.turn * last_bearing_) / step.seconds;  // xi
  const Vector3 middle_to_anchor = (to_anchor + step.turn * last_to_anchor_).normalized();
  const Vector2 change = -step.seconds * Vector2(middle.dot(velocity), middle_to_anchor.dot(velocity));
  last_bearing_ = step.bearing;
  last_to_anchor_ = to_anchor;
  now_.time += step.seconds;
  now_.change += change;
  range_ += change[0];
  travelled_ = std::abs(travelled_ + change[1]);

  double pull = 0;
  double gain = 0;
  if (law_ == Law::kExtended) {
    // The flow measures the range at the middle of the step, half a change ago.
    gain = kFlowGain * flow.squaredNorm();
    pull = kFlowGain * flow.dot(middle * middle.dot(velocity) - velocity) + gain * change[0] / 2;
  }
  const std::optional<Vector2> ratios = ratios_at(step);
  if (ratios) record(*ratios);
  if (has_learned()) {
    const double learned = stack_pull_ / stack_information_;
    relax(anchor_range_, kGain * learned, kGain, step.seconds);
    if (ratios) {
      relax(travelled_, kGain * ratios->y() * learned, kGain, step.seconds);
      pull += kGain * ratios->x() * learned;
      gain += kGain;
    }
  }
  relax(range_, pull, gain, step.seconds);
  range_ = std::max(range_, 0.0);
}

std::optional<Vector2> IclObserver::ratios_at(const Step& step) const {
  Matrix<3, 2> directions;
  directions << step.bearing, -step.to_anchor.normalized();
  const Matrix2 gram = directions.transpose() * directions;
  if (gram.determinant() < square(kLeastSine)) return std::nullopt;
  const Vector3 from_anchor = step.camera_from_anchor * anchor_bearing_;
  Vector2 ratios = gram.inverse() * (directions.transpose() * from_anchor);
  if (ratios.minCoeff() < 0 || (directions * ratios - from_anchor).norm() > kLargestMisfit)
    return std::nullopt;
  return ratios;
}

void IclObserver::record(const Vector2& ratios) {
  now_.ratios = ratios;
  const Memory& earlier = memories_.front();
  const Vector2 regressor = ratios - earlier.ratios;      // Y
  const Vector2 measured = now_.change - earlier.change;  // U
  if (regressor.norm() >= kLeastRatioChange && measured.norm() >= kLeastChange * scene_range_) {
    const double relative = regressor.dot(measured) / regressor.squaredNorm() / scene_range_;
    if (relative > kNearest && relative < kFarthest) {
      stack_information_ += regressor.squaredNorm();
      stack_pull_ += regressor.dot(measured);
    }
  }
  if (now_.time - memories_.back().time >= kLongestWindow / static_cast<double>(memories_.size())) {
    std::ranges::rotate(memories_, memories_.begin() + 1);
    memories_.back() = now_;
  }
}

}  // namespace nadir::observers
