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
/// What convicted the last filter may still be there, and the watchers need time to part from a new one.
constexpr Time kProbation = 2s;
constexpr double kProbationDoubt = 0.3;  // relative
constexpr Time kCoastingAfter = 150ms;
constexpr Time kLongestCoast = 5s;
constexpr double kTrackingScaleSigma = 0.1;  // relative
constexpr double kLostScaleSigma = 0.5;      // beyond it the sigmas, being linearised, mean little
/// A running filter is checked against the fit this often. In between the last verdict stands.
constexpr Time kRefitEvery = 200ms;
/// The fit's doubt is a cautious figure; its error is about this share of it.
constexpr double kFitSigmaShare = 0.7;
/// Below this share of tiles on the plane, the distance's sigma grows, up to the distance itself.
constexpr double kLeastPlaneShare = 0.2;

ImuNoise in_flight(ImuNoise noise) {
  noise.gyroscope *= kImuNoiseFactor;
  noise.accelerometer *= kImuNoiseFactor;
  noise.gyroscope_walk *= kImuNoiseFactor;
  noise.accelerometer_walk *= kImuNoiseFactor;
  return noise;
}

/// A prediction that puts the camera at the plane, or far from it, has run away.
bool is_sound(const Filter& filter) {
  const double ratio = filter.pose().value.distance_ratio;
  return ratio > 0.2 && ratio < 5 && filter.covariance().diagonal().allFinite() &&
         std::abs(filter.state().time_offset) < 0.3 && filter.lead().seconds < to_seconds(kLongestImuLag);
}

bool predict_soundly(Filter& filter, const ImuHistory& imu, Time stamp) {
  return imu.reaches_back_to(filter.time()) &&
         filter.predict(imu, stamp).longest_step < to_seconds(kLongestImuGap) && is_sound(filter);
}

}  // namespace

Fusion::Fusion(Mount mount, const ImuNoise& noise, const Timing& timing)
    : mount_(std::move(mount)), noise_(in_flight(noise)), timing_(timing) {}

const StartUp& Fusion::start_up() const {
  if (!start_up_) throw std::logic_error("there is no start-up before a frame is predicted");
  return *start_up_;
}

Time Fusion::exposure_of(Time stamp) const {
  if (!start_up_) return stamp + from_seconds(timing_.offset.value_or(0));
  const double offset = start_up_->tracker().state().time_offset;
  return stamp + from_seconds(filter_ ? std::max(offset, filter_->state().time_offset) : offset);
}

bool Fusion::predict(const ImuHistory& imu, Time stamp) {
  frame_seconds_ = to_seconds(stamp - std::exchange(stamp_, stamp));
  testimony_.innovation = kUnknown;
  // The tracker goes on with a stuck gyroscope, since a coarse one may read the same at rest.
  imu_is_stuck_ = imu.is_stuck_at(stamp);
  if (filter_ && (imu_is_stuck_ || !predict_soundly(*filter_, imu, stamp))) lose_filter();
  if (start_up_ && frame_seconds_ < to_seconds(kLongestCoast) &&
      imu.reaches_back_to(start_up_->tracker().time())) {
    start_up_->predict(imu, stamp);
    if (!is_sound(start_up_->tracker())) start_up_.reset();
  } else {
    start_up_.reset();
  }
  first_frame_ = !start_up_;
  if (first_frame_) {
    lose_filter();
    const Time exposure = exposure_of(stamp);
    if (!imu.reaches_back_to(exposure) || exposure - imu.last_until(exposure).stamp > kLongestImuLag) {
      launch_.forget();
      return false;
    }
    start_up_.emplace(mount_, noise_, timing_, imu, stamp);
  }
  return true;
}

void Fusion::correct(const ViewMeasurement& measurement) {
  if (!start_up_) return;
  start_up_->correct(measurement);
  if (filter_) {
    const Filter::Correction correction = filter_->correct(measurement, start_up_->image_inflation());
    testimony_.innovation = correction.innovation;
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

Testimony Fusion::own_testimony() {
  if (!start_up_ || imu_is_stuck_) return {};
  const bool is_due = !is_healthy() || stamp_ - fitted_ >= kRefitEvery;
  if (is_due) start_up_->refit();
  if (!filter_) return {};
  if (is_due) {
    fitted_ = stamp_;
    testimony_.fit = {};
    testimony_.gravity_error = kUnknown;
  }
  if (const std::optional<MetricGuess>& guess = start_up_->guess()) {
    testimony_.fit = {filter_->state().inverse_distance / guess->inverse_distance,
                      kFitSigmaShare * guess->doubt};
    testimony_.gravity_error =
        (guess->offsets.apparent_gravity() - InertialOffsets::of(*filter_).apparent_gravity()).norm();
  }
  const Filter& tracker = start_up_->tracker();
  const double normal_sigma = std::sqrt(tracker.covariance().diagonal().segment<2>(slot::kNormal).sum());
  testimony_.normal_error = filter_->state().normal.minus(tracker.state().normal).norm() - 2 * normal_sigma;
  return testimony_;
}

bool Fusion::judge(const Testimony& testimony) {
  if (!filter_) return false;
  on_probation_ = on_probation_ && stamp_ - started_ < kProbation;
  const double sigma = filter_->scale_sigma();
  monitor_.hear(testimony, sigma, frame_seconds_);
  const bool has_scale = sigma > 0 && sigma < kLostScaleSigma;
  const bool exhausted = !has_scale || stamp_ - corrected_ > kLongestCoast || !is_sound(*filter_);
  if (exhausted || monitor_.is_convicted()) lose_filter();
  return monitor_.is_convicted();
}

const Filter& Fusion::start_filter(const MetricGuess& guess) {
  const Direction heading = world_.last_up().rotated(start_up().tracker().state().key_from_body);
  const Filter& filter = filter_.emplace(start_up().make_filter(guess, heading));
  world_.begin(filter);
  on_probation_ = monitor_.is_convicted();
  monitor_ = {};
  accelerometer_noise_ = {};
  testimony_ = {};
  started_ = stamp_;
  return filter;
}

void Fusion::renew_keyframe(const PlaneChange& change) {
  if (start_up_) start_up_->renew_keyframe(change);
  if (!filter_) return;
  world_.move_keyframe(*filter_);
  filter_->renew_keyframe(change);
}

void Fusion::lose_filter() {
  if (filter_ && stamp_ - started_ >= kTrial) ++resets_;
  filter_.reset();
}

Estimate Fusion::estimate(const ImuHistory& imu, const std::optional<Stillness::Rest>& rest) {
  Estimate estimate;
  estimate.stamp = stamp_;
  estimate.status = resets_ > 0 ? Status::kLost : Status::kInitializing;
  estimate.resets = resets_;
  if (filter_ && stamp_ - started_ >= kTrial) {
    fill_from_filter(*filter_, estimate);
    if (is_healthy()) world_.remember(estimate);
    if (estimate.status == Status::kTracking) timing_.offset = estimate.time_offset;
    launch_.forget();

  } else if (rest) {
    estimate.status = Status::kDegraded;
    world_.fill_pose_at_rest(rest->force.normalized(), estimate);
    world_.remember(estimate);
    estimate.velocity.setZero();
    estimate.velocity_sigma.setConstant(rest->velocity_sigma);
    launch_.rest(estimate, *rest);
  } else if (const std::optional<Estimate> launched =
                 imu_is_stuck_ ? std::nullopt : launch_.at(imu, stamp_)) {
    estimate = *launched;
    world_.remember(estimate);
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

  const bool sure = filter.scale_sigma() < kTrackingScaleSigma && stamp_ - corrected_ < kCoastingAfter &&
                    !monitor_.is_suspect() && !on_probation_;
  const double doubt = std::max(monitor_.doubt(), on_probation_ ? kProbationDoubt : 0);
  estimate.status = sure ? Status::kTracking : Status::kDegraded;
  world_.fill_pose(filter, estimate);
  estimate.velocity = velocity.value;
  estimate.velocity_sigma = sigmas(velocity.d_state).array() + doubt * velocity.value.norm();
  estimate.distance = distance.value;
  const double plane_doubt = std::max(1 - plane_share_ / kLeastPlaneShare, 0.0);
  estimate.distance_sigma = sigmas(distance.d_state).value() + distance.value * (plane_doubt + doubt);
  estimate.normal = camera.value.key_from_camera.conjugate() * state.normal.vector();
  estimate.time_offset = state.time_offset;
}

}  // namespace nadir::observers
