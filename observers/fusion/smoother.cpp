#include "observers/fusion/smoother.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "observers/tolerances.hpp"

namespace nadir::observers {
namespace {

constexpr Time kHalfWindow = std::chrono::seconds(4);
constexpr Time kNodeSpan = std::chrono::milliseconds(60);
constexpr int kNodesPerFrame = 2;
/// A pass is due when a sigma that it depends on has changed by this factor.
constexpr double kLargeChange = 2.5;
// A pass starts from what is known now, with sigmas wide enough to count none of that twice.
constexpr double kHindsightAcceleration = 1;  // m/s^2
constexpr double kHindsightRate = 0.005;      // rad/s

// A pass may itself have been linearised wrongly. It is dropped if it fits the views worse than the filter
// did, and worse than a sound filter does.
constexpr double kLargestCostRatio = 1.2;
constexpr double kSoundInnovation = 8;

/// Cauchy's, so that a few wild frames do not decide.
double cost_of(double innovation) { return std::log1p(innovation / kViewGate); }

}  // namespace

void Smoother::begin(const UnscaledFilter& unscaled, const MetricPrior& prior) {
  filter_.emplace(unscaled.filter()).take_accelerometer(prior);
  older_.reset();
  newer_.emplace(count_, unscaled.filter(), prior, unscaled.pose().path_from_camera, unscaled.distance());
  pass_.reset();
  scale_sigma_ = kRoughScale;
  noise_density_ = HUGE_VAL;
  distrust_ = unscaled.filter().suspects().total_level();
}

void Smoother::predict(const ImuHistory& imu, Time stamp, const ProcessNoise& noise) {
  const bool is_open = count_ > newer_.value().first && !last().handover && stamp - opened_ < kNodeSpan;
  if (is_open) {
    Node& next = last();
    next.noise = {noise.sensors, noise.jitter, std::hypot(next.noise.knock, noise.knock),
                  next.noise.bias_variance + noise.bias_variance};
  } else {
    opened_ = stamp;
    Node& next = node(count_++);
    next.noise = noise;
    next.weight = next.plane_variance = 0;
    next.handover.reset();
    next.range.reset();
    next.height.reset();
  }
  last().stamp = stamp;
  last().view.reset();
  if (!filter_.value().predict(imu, stamp, noise)) drop();
}

Filter::Correction Smoother::correct(const ViewMeasurement& measurement, double inflation,
                                     double plane_variance) {
  last().view = measurement;
  last().weight += 1 / inflation;
  last().plane_variance += plane_variance;
  filter_.value().doubt_plane(plane_variance);
  Filter::Correction correction = filter_->correct(measurement, inflation);
  last().innovation = correction.innovation;
  return correction;
}

void Smoother::renew_keyframe(const Handover& handover) {
  filter_.value().renew_keyframe(last().handover.emplace(handover));
}
void Smoother::correct(const RangeFactor& range) { last().range.emplace(range).correct(filter_.value()); }
void Smoother::correct(const HeightFactor& height) { last().height.emplace(height).correct(filter_.value()); }

bool Smoother::relinearise(const UnscaledFilter& unscaled, const ImuHistory& imu, bool has_scale) {
  slide(unscaled);
  if (!pass_ && has_scale && is_pass_due())
    begin_pass(older_ && imu.reaches_back_to(older_->filter.time()) ? *older_ : newer_.value(), unscaled);
  for (int i = 0; i < kNodesPerFrame && pass_ && passed_ < count_; ++i) {
    if (!advance_pass(*pass_, imu)) pass_.reset();
  }
  if (!pass_ || passed_ < count_) return false;
  const bool is_better = pass_cost_ <= kLargestCostRatio * filter_cost_ &&
                         pass_->scale_sigma() <= std::max(kRoughScale, filter_.value().scale_sigma());
  if (is_better) filter_ = pass_;
  pass_.reset();
  return is_better;
}

void Smoother::slide(const UnscaledFilter& unscaled) {
  const std::size_t first = newer_.value().first;
  if (count_ == first ||
      (count_ - first < kMostNodes / 2 - 1 && last().stamp - node(first).stamp < kHalfWindow))
    return;
  older_ = newer_;
  const bool is_known = filter_.value().scale_sigma() < kRoughScale;
  newer_.emplace(count_, is_known ? *filter_ : unscaled.filter(), MetricPrior(),
                 unscaled.pose().path_from_camera, unscaled.distance());
}

bool Smoother::is_pass_due() {
  const Filter& filter = filter_.value();
  const double density = last().noise.sensors.imu.accelerometer;
  noise_density_ = std::min(noise_density_, density);
  distrust_ = std::min(distrust_, filter.suspects().total_level());
  const bool was_vague = !(older_ ? *older_ : newer_.value()).filter.is_metric();
  const bool is_due = (was_vague && kLargeChange * filter.scale_sigma() < scale_sigma_) ||
                      density > kLargeChange * noise_density_ || filter.suspects().total_level() > distrust_;
  if (!is_due) return false;
  scale_sigma_ = std::min(scale_sigma_, filter.scale_sigma());
  noise_density_ = density;
  distrust_ = filter.suspects().total_level();
  return true;
}

void Smoother::begin_pass(const Origin& origin, const UnscaledFilter& unscaled) {
  const Filter& filter = filter_.value();
  Filter& pass = pass_.emplace(origin.filter);
  passed_ = origin.first;
  pass_cost_ = filter_cost_ = 0;
  if (!pass.is_metric()) {
    const auto adopt = [&](int first, int count, double sigma) {
      for (int i = first; i < first + count; ++i)
        pass.correct(StateRow::Unit(i), filter.state().minus(pass.state())[i], square(sigma));
    };
    adopt(slot::kGyroscopeBias, 3, kHindsightRate);
    adopt(slot::kTimeOffset, 1,
          std::hypot(kLeastOffsetSigma, filter.state().time_offset - unscaled.filter().state().time_offset));
    adopt(slot::kOptics + optics::kReadout, 1, kLeastOffsetSigma);

    MetricPrior prior = origin.prior;
    if (prior.scale_sigma > kLostScale) {
      prior.inverse_distance = filter.planar_state().inverse_distance * unscaled.distance() / origin.distance;
      prior.scale_sigma = kLostScale;
    }
    if (prior.acceleration_sigma > kHindsightAcceleration) {
      const Quaternion then_from_now = origin.path_from_camera.conjugate() * unscaled.pose().path_from_camera;
      prior.up = Direction(pass.mount().body_from_camera * then_from_now *
                           filter.camera().key_from_camera.conjugate() * filter.state().up.vector());
      prior.acceleration_sigma = kHindsightAcceleration;
    }
    pass.take_accelerometer(prior);
  }
  for (const Suspect suspect : kSuspects) pass.distrust(suspect, filter.suspects().sigma(suspect));
}

bool Smoother::advance_pass(Filter& pass, const ImuHistory& imu) {
  if (passed_ == newer_.value().first && pass.scale_sigma() < kRoughScale && older_) newer_->filter = pass;
  const Node& next = node(passed_++);
  ProcessNoise noise = next.noise;
  noise.sensors = last().noise.sensors;
  if (!pass.predict(imu, next.stamp, noise)) return false;
  pass.doubt_plane(next.plane_variance);
  if (next.view) {
    pass_cost_ += cost_of(pass.correct(*next.view, 1 / next.weight).innovation);
    filter_cost_ += cost_of(std::max(next.innovation, kSoundInnovation));
  }
  if (next.handover) pass.renew_keyframe(*next.handover);
  if (next.range) next.range->correct(pass);
  if (next.height) next.height->correct(pass);
  return true;
}

}  // namespace nadir::observers
