#include "pipeline/estimator/engine/observer_bank.hpp"

#include <algorithm>

#include "observers/photometric/one_step_nlo.hpp"
#include "observers/photometric/photometric_ekf.hpp"
#include "observers/tolerances.hpp"
#include "observers/velocity/direction_ekf.hpp"
#include "observers/velocity/homography_observer.hpp"
#include "observers/velocity/position_observer.hpp"
#include "observers/velocity/speed_kalman.hpp"

namespace nadir::pipeline {
namespace {

using observers::decay_share;
using observers::Opinion;

/// Of the velocity observers this one checks the filter, as it stays sound when the velocity reverses and has
/// a covariance that says when it does not know.
constexpr EstimatorChoice kChecker = EstimatorChoice::kKf;

// For a multirotor's manoeuvres, which turn the velocity at about a radian per second.
constexpr double kMagnitudeStiffness = 2;
constexpr double kPositionGain = 2;         // 1/s
constexpr double kHomographyBandwidth = 2;  // rad/s
constexpr double kStartSigma = 0.05;        // m/s

/// The unscaled filter's sigma allows for any acceleration; a vehicle's real one leaves it this much surer.
constexpr double kTrackerSigmaShare = 0.1;
constexpr double kSmoothingGain = 10;    // 1/s; takes vibration out of the acceleration
constexpr double kExcitationGain = 0.5;  // 1/s

/// Its speed against that of `velocity`.
observers::ScaleCheck speed_check(const Opinion& opinion, const Vector3& velocity) {
  const double speed = opinion.velocity.norm();
  return {speed / velocity.norm(),
          std::sqrt(opinion.velocity_covariance.trace()) / std::max(speed, velocity.norm())};
}

}  // namespace

observers::MotionObserver& ObserverBank::Member::observer() const {
  if (photometric) return *photometric;
  return *velocity;
}

void ObserverBank::Member::restart(const observers::PlanarState& start) {
  using namespace observers;
  const auto gains = MagnitudeObserver::Gains::second_order(kMagnitudeStiffness);
  const double sigma = kStartSigma + observers::kFairScale * start.velocity().norm();
  switch (choice) {
    case EstimatorChoice::kFused:
    case EstimatorChoice::kNlo:
      photometric = std::make_unique<OneStepNlo>(OneStepNlo::Gains::kNormalised, start);
      break;
    case EstimatorChoice::kNloPaper:
      photometric = std::make_unique<OneStepNlo>(OneStepNlo::Gains::kConstant, start);
      break;
    case EstimatorChoice::kPhotometricEkf:
      photometric = std::make_unique<PhotometricEkf>(start, observers::kFairScale);
      break;
    case EstimatorChoice::kMo:
      velocity = std::make_unique<MagnitudeObserver>(gains, start.velocity());
      break;
    case EstimatorChoice::kPo:
      velocity = std::make_unique<PositionObserver>(kPositionGain, start.velocity());
      break;
    case EstimatorChoice::kKf:
      velocity = std::make_unique<SpeedKalman>(KalmanTuning(), start.velocity(), sigma);
      break;
    case EstimatorChoice::kXkf:
      velocity = std::make_unique<ExogenousKalman>(gains, KalmanTuning(), start.velocity(), sigma);
      break;
    case EstimatorChoice::kDirectionEkf:
      velocity = std::make_unique<DirectionEkf>(KalmanTuning(), start.velocity(), sigma);
      break;
    case EstimatorChoice::kHom:
      velocity = std::make_unique<HomographyObserver>(kHomographyBandwidth, start);
      break;
  }
}

ObserverBank::ObserverBank(kernels::Backend& backend, std::span<const EstimatorChoice> reported)
    : driver_(backend) {
  members_.push_back({EstimatorChoice::kNlo});
  members_.push_back({kChecker});
  for (const EstimatorChoice choice : reported) {
    if (choice == EstimatorChoice::kFused) continue;
    const auto known = std::ranges::find(members_, choice, &Member::choice);
    (known == members_.end() ? members_.emplace_back(Member{choice}) : *known).is_reported = true;
  }
}

void ObserverBank::restart(const observers::Filter& filter) {
  for (Member& member : members_) member.restart(filter.planar_state());
  inertial_.emplace(filter.mount(), observers::InertialOffsets::of(filter));

  acceleration_.setZero();
  excitation_ = 0;
}

void ObserverBank::step(const observers::Fusion& fusion, const observers::ImuHistory& imu,
                        const std::optional<FrameReport>& frame, const Vector3& plane_step) {
  if (!fusion.has_scale()) inertial_.reset();
  if (!inertial_) return;
  const Time exposure = fusion.filter()->time() + from_seconds(fusion.filter()->lead().seconds);
  const double seconds = fusion.frame_seconds();
  // A corrected time offset moves the span; it does not lengthen it.
  imu.for_each_step(
      exposure - from_seconds(seconds), exposure, [&](const ImuSample& first, const ImuSample& second) {
        const observers::InertialStep step = inertial_->step(first, second);
        for (const Member& member : members_) member.observer().propagate(step);
        acceleration_ += decay_share(kSmoothingGain, step.seconds) * (step.acceleration - acceleration_);
      });
  excitation_ += decay_share(kExcitationGain, seconds) * (acceleration_.squaredNorm() - excitation_);
  // Of the smoothed acceleration, on all three axes.
  noise_ = fusion.imu_noise().accelerometer * std::sqrt(3 * kSmoothingGain / 2);

  if (!frame) return;

  const observers::Filter& tracker = fusion.unscaled().filter();
  const observers::CameraFlow flow = tracker.belief().flow;
  const double variance = tracker.covariance().diagonal().segment<3>(observers::slot::kVelocity).mean();
  const observers::SeenMotion seen{flow.divergence, flow.normal, kTrackerSigmaShare * std::sqrt(variance),
                                   seconds};
  for (const Member& member : members_) {
    if (member.photometric && frame->matched) {
      const bool as_published = member.choice == EstimatorChoice::kNloPaper;
      driver_.correct(*member.photometric,
                      as_published ? kernels::Prediction::kLinear : kernels::Prediction::kWarped, frame->gain,
                      !member.is_reported);
    } else if (member.photometric) {
      member.photometric->skip();
    }
    if (!plane_step.isZero()) member.observer().change_plane(plane_step);
    if (member.velocity && frame->matched) member.velocity->correct(seen);
  }
}

void ObserverBank::follow_gravity(const observers::Fusion& fusion) {
  if (!inertial_ || !fusion.is_healthy()) return;
  recall_strays(fusion.leader());
  inertial_->follow(observers::InertialOffsets::of(fusion.leader()),
                    decay_share(1 / observers::kSwingSeconds, fusion.frame_seconds()));
}

double ObserverBank::nlo_sigma() const {
  return std::max(observers::kLeastAccelerationSigma, noise_) / std::sqrt(excitation_);
}

void ObserverBank::recall_strays(const observers::Filter& filter) {
  // One that is less sure checks nothing.
  if (nlo_sigma() < observers::kRoughScale) return;
  const observers::PlanarState state = filter.planar_state();
  if (std::abs(std::log(opinion(EstimatorChoice::kNlo).distance * state.inverse_distance)) <
      observers::kRoughScale)
    return;
  for (Member& member : members_) {
    if (member.choice == EstimatorChoice::kNlo || member.choice == kChecker) member.restart(state);
  }
}

void ObserverBank::check(const observers::Filter& filter, observers::ConsistencyChecks& checks) const {
  if (!inertial_) return;
  const observers::PlanarState state = filter.planar_state();
  const Opinion nlo = opinion(EstimatorChoice::kNlo);
  checks.nlo = {nlo.distance * state.inverse_distance, nlo_sigma()};
  checks.velocity = speed_check(opinion(kChecker), state.velocity());
  checks.normal_error = std::min(checks.normal_error, (nlo.normal - state.normal).norm());
}

Opinion ObserverBank::opinion(EstimatorChoice choice) const {
  const auto member = std::ranges::find(members_, choice, &Member::choice);
  return inertial_ && member != members_.end() ? member->observer().opinion() : Opinion();
}

}  // namespace nadir::pipeline
