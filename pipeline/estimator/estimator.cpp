#include "nadir/estimator.hpp"

#include <algorithm>

#include "pipeline/estimator/camera/validation.hpp"
#include "pipeline/estimator/watched_engine.hpp"

namespace nadir {

class [[gnu::visibility("hidden")]] Estimator::Implementation : public pipeline::WatchedEngine {
 public:
  using WatchedEngine::WatchedEngine;
};

double flight_doubt(const Estimate& estimate) {
  constexpr double kLargestSigma = 0.3;  // m/s
  constexpr double kSpeedShare = 0.15;   // a new filter states a tenth, whatever else it knows
  if (!is_usable(estimate.status)) return kUnknown;
  return estimate.velocity_sigma.maxCoeff<Eigen::PropagateNaN>() /
         (kLargestSigma + kSpeedShare * estimate.velocity.norm());
}

Estimator::Estimator(const Calibration& calibration, const Settings& settings)
    : Estimator(calibration, settings, {}) {}

Estimator::Estimator(const Calibration& calibration, const Settings& settings,
                     const Diagnostics& diagnostics) {
  settings.validate();
  validate(calibration.mount);
  validate(calibration.imu);
  validate(calibration.timing);
  self_ = std::make_unique<Implementation>(calibration, settings, diagnostics);
}

Estimator::Estimator(Estimator&& other) noexcept = default;
Estimator& Estimator::operator=(Estimator&& other) noexcept = default;
Estimator::~Estimator() = default;

bool Estimator::add_imu(const ImuSample& sample) { return self_->add_imu(sample); }

bool Estimator::add_range(const RangeSample& sample) { return self_->engine.add_range(sample); }
bool Estimator::add_pressure(const PressureSample& sample) { return self_->engine.add_pressure(sample); }
bool Estimator::add_landed(const LandedSample& sample) { return self_->engine.add_landed(sample); }

const std::optional<Checkpoint>& Estimator::checkpoint() const { return self_->checkpoint; }
void Estimator::resume(const Checkpoint& checkpoint) { self_->resume(checkpoint); }

Time Estimator::imu_horizon(Time stamp) const { return self_->engine.imu_horizon(stamp); }

Estimate Estimator::add_frame(Time stamp, GreyView frame) {
  return self_->step(stamp, pipeline::Frame{frame});
}

Estimate Estimator::add_device_frame(Time stamp, GreyView frame) {
  return self_->step(stamp, pipeline::Frame{.pixels = frame, .is_on_device = true});
}

Estimate Estimator::add_missing_frame(Time stamp) { return self_->step(stamp, std::nullopt); }

Estimate Estimator::estimate_at(Time now) const {
  return self_->predictor.at(self_->engine.imu(), std::max(now, self_->info.inertial.exposure)).estimate;
}

std::span<const Finding> Estimator::rig_faults() const { return self_->rig.faults(); }

RigReport Estimator::survey_rig() const {
  std::optional<RigReport> survey = self_->rig.conclude_survey();
  if (!survey) throw InputError("survey_rig needs an Estimator that was made with Diagnostics::rig_survey");
  return std::move(*survey);
}

FrameInfo Estimator::last_frame() const { return self_->info; }

std::vector<TileOutline> Estimator::tiles() const {
  return pipeline::outlines_of(self_->engine.tiles(), self_->engine.camera());
}

ObserverOutput Estimator::observer(EstimatorChoice choice) const {
  const observers::Opinion opinion = self_->engine.bank().opinion(choice);
  return {opinion.velocity.norm(), opinion.distance};
}

std::span<const Vector3> Estimator::finished_points() const {
  return self_->has_ignored ? std::span<const Vector3>() : self_->engine.points().finished();
}

std::vector<Vector3> Estimator::tracked_points() const { return self_->engine.points().tracked(); }

const std::string& Estimator::backend_warning() const { return self_->engine.backend().warning(); }

std::string Estimator::backend_name() const { return self_->engine.backend().name(); }

}  // namespace nadir
