#include "observers/fusion.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

namespace nadir::observers {
namespace {

using namespace std::chrono_literals;

/// Calibrations are made at rest; in flight, vibration and scale errors add to the noise.
constexpr double kImuNoiseFactor = 2;
constexpr Time kLongestImuGap = 250ms;
constexpr Time kLongestImuLag = 100ms;
/// A new filter is on trial for this long before its estimate leaves.
constexpr Time kTrial = from_seconds(0.3);
constexpr Time kCoastingAfter = 150ms;
constexpr Time kLongestCoast = 5s;
constexpr double kTrackingScaleSigma = 0.1;  // relative
constexpr double kLostScaleSigma = 0.5;      // beyond it the sigmas, being linearised, mean little
constexpr double kLostInnovation = 60;
constexpr double kInnovationSeconds = 0.5;
/// Below this share of tiles on the plane, the distance's sigma grows, up to the distance itself.
constexpr double kLeastPlaneShare = 0.2;

ImuNoise in_flight(ImuNoise noise) {
  noise.gyroscope *= kImuNoiseFactor;
  noise.accelerometer *= kImuNoiseFactor;
  noise.gyroscope_walk *= kImuNoiseFactor;
  noise.accelerometer_walk *= kImuNoiseFactor;
  return noise;
}

double scale_sigma(const Filter& filter) {
  return std::sqrt(filter.covariance()(slot::kInverseDistance, slot::kInverseDistance)) /
         filter.state().inverse_distance;
}

/// A prediction that puts the camera at the plane, or far from it, has run away.
bool is_sound(const Filter& filter) {
  const double ratio = filter.pose().value.distance_ratio;
  return ratio > 0.2 && ratio < 5 && filter.covariance().diagonal().allFinite() &&
         std::abs(filter.state().time_offset) < 0.3;
}

}  // namespace

Fusion::Fusion(Mount mount, const ImuNoise& noise) : mount_(std::move(mount)), noise_(in_flight(noise)) {}

const Filter& Fusion::tracker() const {
  if (!start_up_) throw std::logic_error("there is no tracker before a frame is predicted");
  return start_up_->tracker();
}

bool Fusion::predict(const ImuHistory& imu, Time stamp) {
  stamp_ = stamp;
  if (start_up_ && !imu.reaches_back_to(std::min(tracker().time(), leader().time()))) start_up_.reset();
  if (start_up_) {
    start_up_->predict(imu, stamp);
    const bool has_gap = filter_ && filter_->predict(imu, stamp).longest_step > to_seconds(kLongestImuGap);
    if (filter_ && (has_gap || !is_sound(*filter_))) lose_filter();
    if (leader().lead().seconds > to_seconds(kLongestImuLag) || !is_sound(tracker())) {
      start_up_.reset();
    }
  }
  first_frame_ = !start_up_;
  if (first_frame_) {
    lose_filter();
    if (!imu.reaches_back_to(stamp) || stamp - imu.last_until(stamp).stamp > kLongestImuLag) return false;
    start_up_.emplace(mount_, noise_, imu, stamp);
  }
  return true;
}

void Fusion::correct(const ViewMeasurement& measurement) {
  if (!start_up_) return;
  start_up_->correct(measurement);
  if (filter_) {
    const Filter::Correction correction = filter_->correct(measurement, start_up_->image_inflation());
    const double share = std::min(to_seconds(stamp_ - corrected_) / kInnovationSeconds, 0.2);
    mean_innovation_ += share * (std::min(correction.innovation, 3 * kLostInnovation) - mean_innovation_);
    learn_accelerometer_noise(*filter_, correction);
  }
  corrected_ = stamp_;
}

void Fusion::learn_accelerometer_noise(Filter& filter, const Filter::Correction& correction) {
  const double distance = 1 / filter.state().inverse_distance;
  accelerometer_noise_.learn(correction.velocity_step * distance,
                             correction.velocity_variance * square(distance), filter.frame_seconds());
  ImuNoise noise = noise_;
  noise.accelerometer *= std::sqrt(accelerometer_noise_.inflation());
  noise.accelerometer_walk *= std::sqrt(accelerometer_noise_.inflation());
  filter.set_noise({noise});
}

void Fusion::judge() {
  if (filter_) {
    const double sigma = scale_sigma(*filter_);
    const bool healthy = sigma > 0 && sigma < kLostScaleSigma && mean_innovation_ < kLostInnovation &&
                         stamp_ - corrected_ < kLongestCoast && is_sound(*filter_);
    if (!healthy) lose_filter();
  } else if (start_up_) {
    filter_ = start_up_->make_filter(last_up_.value_or(Direction()).rotated(tracker().state().key_from_body));
    if (!filter_) return;
    const FilterState& state = filter_->state();
    key_in_world_ = last_position_ - state.up.frame().conjugate() * state.position / state.inverse_distance;
    started_ = stamp_;
    mean_innovation_ = 0;
    accelerometer_noise_ = {};
  }
}

void Fusion::renew_keyframe(const PlaneChange& change) {
  if (start_up_) start_up_->renew_keyframe(change);
  if (!filter_) return;
  const FilterState& state = filter_->state();
  key_in_world_ += state.up.frame().conjugate() * filter_->pose().value.centre / state.inverse_distance;
  filter_->renew_keyframe(change);
}

void Fusion::lose_filter() {
  if (filter_ && stamp_ - started_ >= kTrial) ++resets_;
  filter_.reset();
}

Estimate Fusion::estimate(const std::optional<Stillness::Rest>& rest) {
  Estimate estimate;
  estimate.stamp = stamp_;
  estimate.status = resets_ > 0 ? Status::kLost : Status::kInitializing;
  estimate.resets = resets_;
  if (filter_ && stamp_ - started_ >= kTrial) {
    fill_from_filter(*filter_, estimate);
    last_position_ = estimate.position;
    last_up_ = Direction().rotated(estimate.world_from_body.conjugate());
  } else if (rest) {
    last_up_ = last_up_.value_or(Direction()).turned_to(rest->up);
    estimate.status = Status::kDegraded;
    estimate.position = last_position_;
    estimate.world_from_body = last_up_->frame().conjugate();
    estimate.velocity.setZero();
    estimate.velocity_sigma.setConstant(rest->velocity_sigma);
  }
  return estimate;
}

void Fusion::fill_from_filter(const Filter& filter, Estimate& estimate) const {
  const FilterState& state = filter.state();
  const auto sigmas = [&](const auto& d_state) {
    return d_state.lazyProduct(filter.covariance()).cwiseProduct(d_state).rowwise().sum().cwiseSqrt().eval();
  };
  const LinearisedPose camera = filter.pose();
  const auto velocity = body_velocity(state, filter.lead());
  const auto distance = plane_distance(state, camera);
  const Quaternion world_from_key = state.up.frame().conjugate();

  const bool sure = scale_sigma(filter) < kTrackingScaleSigma && stamp_ - corrected_ < kCoastingAfter;
  estimate.status = sure ? Status::kTracking : Status::kDegraded;
  estimate.world_from_body =
      world_from_key * camera.value.key_from_camera * mount_.body_from_camera.conjugate();
  estimate.position = key_in_world_ + world_from_key * camera.value.centre / state.inverse_distance -
                      estimate.world_from_body * mount_.camera_in_body;
  estimate.velocity = velocity.value;
  estimate.velocity_sigma = sigmas(velocity.d_state);
  estimate.distance = distance.value;
  estimate.distance_sigma = std::hypot(sigmas(distance.d_state).value(),
                                       distance.value * std::max(1 - plane_share_ / kLeastPlaneShare, 0.0));
  estimate.normal = camera.value.key_from_camera.conjugate() * state.normal.vector();
  estimate.time_offset = state.time_offset;
}

}  // namespace nadir::observers
