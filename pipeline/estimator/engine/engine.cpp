#include "pipeline/estimator/engine/engine.hpp"

#include <cmath>
#include <utility>

#include "pipeline/estimator/engine/backend_choice.hpp"

namespace nadir::pipeline {
namespace {

using observers::Fusion;

kernels::GreyView for_kernels(GreyView view) { return {view.pixels, {view.width, view.height}, view.stride}; }

}  // namespace

Engine::Engine(const Calibration& calibration, const Settings& settings,
               std::span<const EstimatorChoice> reported)
    : mount_(calibration.mount),
      workers_(settings.threads),
      camera_(calibration.camera, settings.working_width),
      mask_(camera_, calibration.mask),
      backend_(make_backend(settings, camera_, workers_)),
      fusion_(calibration.mount, calibration.imu, calibration.timing),
      tracker_(parts()),
      bank_(*backend_, reported),
      points_(camera_.layout().grid.count()) {
  backend_->set_mask(mask_.mask());
}

Engine::~Engine() = default;

Estimate Engine::step(Time stamp, const std::optional<Frame>& frame) {
  // First, since a GPU does it while the filters predict.
  const bool has_image = frame && prepare(*frame);
  const Prediction prediction = predict(stamp);
  const Measurement measurement = measure(prediction, has_image);
  const Correction correction = correct(prediction, measurement);
  return report(prediction, correction, check(correction));
}

Engine::Prediction Engine::predict(Time stamp) {
  const Time horizon = imu_horizon(stamp);
  imu_.limit_to(horizon);
  const Fusion::Prediction outcome = fusion_.predict(imu_, stamp);
  if (outcome != Fusion::Prediction::kContinued) {
    tracker_.forget_keyframe();
    rangefinder_.forget();
    barometer_.forget_climb();
  }
  return {stamp, horizon, outcome != Fusion::Prediction::kNoImu};
}

Engine::Measurement Engine::measure(const Prediction& prediction, bool has_image) {
  Measurement measurement;
  if (prediction.has_imu && has_image) {
    const Vector3 rate = fusion_.unscaled().filter().belief().flow.rate;
    mask_.learn(*backend_, prediction.stamp, rate * fusion_.frame_seconds());
    measurement = {true, tracker_.match(fusion_.leader(), fusion_.unscaled().filter())};
  }
  if (std::exchange(awaits_probe_, false)) {
    // Only now, since the probe of a frame on the device has come back with the match, in the same wait.
    const kernels::GreyView probe = backend_->fetch_probe();
    if (probe.data == nullptr) return {};
    is_frozen_ = frozen_.repeats({probe.data, probe.size.width, probe.size.height, probe.stride});
  }
  // A vehicle that was moving, and has felt no braking, cannot see the same picture twice.
  if (measurement.match && !is_frozen_ && fusion_.felt().is_moving() &&
      tracker_.has_stood_still(*measurement.match, fusion_.leader())) {
    is_frozen_ = true;
    frozen_.hold();
  }
  if (fusion_.felt().has_stopped() || stillness_.is_landed(prediction.horizon).value_or(false))
    frozen_.release();
  return is_frozen_ ? Measurement() : measurement;
}

Engine::Correction Engine::correct(const Prediction& prediction, const Measurement& measurement) {
  Correction correction;
  Vector3 plane_step = Vector3::Zero();
  evidence_.view.reset();
  evidence_.handover.reset();
  if (measurement.match)
    correction.innovation = fusion_.correct(evidence_.view.emplace(measurement.match->measurement));
  if (measurement.has_image) {
    const FrameReport& frame = correction.frame.emplace(
        tracker_.conclude(measurement.match, fusion_.leader(), rangefinder_.beam(mount_), prediction.stamp));
    if (frame.matched) fusion_.set_shares(frame.plane_share, frame.inlier_share);
    if (frame.needs_keyframe) {
      const observers::Handover& handover =
          evidence_.handover.emplace(tracker_.renew_keyframe(fusion_.unscaled().filter(), prediction.stamp));
      fusion_.renew_keyframe(handover);
      plane_step = handover.step;
    }
  }
  correct_observers(correction.frame, plane_step);
  if (prediction.has_imu) correct_with_aids(prediction.horizon, correction.frame.value_or(FrameReport()));
  return correction;
}

observers::ConsistencyChecks Engine::check(const Correction& correction) const {
  observers::ConsistencyChecks checks = fusion_.check();
  checks.innovation = correction.innovation;
  if (fusion_.has_scale()) {
    checks.icl = points_.check();
    bank_.check(fusion_.filter().value(), checks);
  }
  return checks;
}

Estimate Engine::report(const Prediction& prediction, const Correction& correction,
                        const observers::ConsistencyChecks& checks) {
  if (prediction.has_imu) supervise(checks);
  stillness_.add(prediction.stamp, correction.frame ? correction.frame->shift : std::nullopt);
  Estimate estimate = fusion_.report(stillness_.rest(imu_, camera_.coarse_pixel(), mask_.has_moving_parts()));
  if (estimate.reason == Reason::kNoTexture && !correction.frame) estimate.reason = Reason::kNoFrames;
  imu_.limit_to(Time::max());
  if (correction.frame) estimate.inlier_share = correction.frame->inlier_share;
  if (estimate.status == Status::kTracking) {
    rangefinder_.compare(estimate);
    points_.place(estimate, mount_);
    estimate.nearest_range = points_.nearest_range();
  }
  return estimate;
}

bool Engine::prepare(const Frame& frame) {
  const GreyView rows = probe_rows(frame.pixels);
  if (frame.is_on_device) {
    backend_->prepare_from_device(for_kernels(frame.pixels), for_kernels(rows));
    awaits_probe_ = true;
    return true;
  }
  is_frozen_ = frozen_.repeats(rows);
  if (!is_frozen_) backend_->prepare(for_kernels(frame.pixels));
  return !is_frozen_;
}

void Engine::correct_observers(const std::optional<FrameReport>& frame, const Vector3& plane_step) {
  bank_.step(fusion_, imu_, frame, plane_step);
  points_.step(fusion_, tracker_.tiles(), frame.value_or(FrameReport()));
}

void Engine::correct_with_aids(Time horizon, const FrameReport& frame) {
  if (rangefinder_.has_samples()) rangefinder_.read(fusion_.unscaled(), horizon, frame.unevenness);
  // A minority of the tiles may be following the legs. The accelerometer would notice that, and a range does
  // not.
  if (fusion_.takes_ranges() && (fusion_.is_healthy() || frame.inlier_share > 0.5))
    fusion_.correct_with_aid(rangefinder_.take());
  if (fusion_.is_healthy()) {
    if (rangefinder_.agrees()) fusion_.filter().value().forgive_rangefinder();
    fusion_.correct_with_aid(barometer_.take(fusion_.filter().value(), horizon));
    return;
  }
  barometer_.forget();
  if (fusion_.filter() && !fusion_.has_scale()) {
    if (const auto start = barometer_.find_distance(fusion_.unscaled(), fusion_.filter().value(), horizon))
      fusion_.start_from(start->distance, start->sigma);
  }
  fusion_.set_climb(observers::Barometer::height_at(barometer_.pressure(horizon)) - resumed_height_);
}

void Engine::supervise(const observers::ConsistencyChecks& checks) {
  const bool is_rough = fusion_.supervise(checks, imu_);
  if (!fusion_.has_scale()) points_.clear();
  is_rough ? bank_.restart(fusion_.filter().value()) : bank_.follow_gravity(fusion_);
}

LearnedCalibration Engine::learned_calibration() const {
  LearnedCalibration learned = fusion_.learned_calibration();
  learned.range_ratio = rangefinder_.ratio();
  learned.range_sigma = rangefinder_.ratio_sigma();
  return learned;
}

std::optional<Checkpoint> Engine::checkpoint(const Estimate& fused) const {
  constexpr double kLeastCosine = 0.9;  // of a plane that lies below
  std::optional<Checkpoint> checkpoint = fusion_.checkpoint(fused);
  if (checkpoint && -(fused.world_from_body * mount_.body_from_camera * fused.normal).z() > kLeastCosine)
    checkpoint->pressure = barometer_.pressure(std::min(imu_horizon(fused.stamp), fused.stamp));
  return checkpoint;
}

void Engine::resume(const Checkpoint& checkpoint) {
  fusion_.resume(checkpoint);
  resumed_height_ = observers::Barometer::height_at(checkpoint.pressure);
}

Estimate Engine::as_seen_by(EstimatorChoice choice, Estimate fused) const {
  if (choice == EstimatorChoice::kFused || std::isnan(fused.distance) || !fusion_.has_scale()) return fused;
  const observers::Opinion opinion = bank_.opinion(choice);
  const Matrix3 body_from_camera = mount_.body_from_camera.toRotationMatrix();
  fused.velocity = fusion_.filter()->imu_velocity(opinion.velocity);
  fused.velocity_sigma =
      (body_from_camera * opinion.velocity_covariance * body_from_camera.transpose()).diagonal().cwiseSqrt();
  if (!std::isnan(opinion.distance)) {
    fused.distance = opinion.distance;
    fused.distance_sigma = opinion.distance_sigma;
    fused.normal = opinion.normal;
  }
  return fused;
}

}  // namespace nadir::pipeline
