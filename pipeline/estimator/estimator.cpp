#include "nadir/estimator.hpp"

#include <fmt/core.h>

#include "observers/fusion/output_predictor.hpp"
#include "pipeline/estimator/camera/validation.hpp"
#include "pipeline/estimator/displayed_observers.hpp"
#include "pipeline/estimator/engine/engine.hpp"
#include "pipeline/estimator/rig/rig_checks.hpp"

namespace nadir {
namespace {

void check(const pipeline::Frame& frame, const kernels::Backend& backend) {
  const auto& [pixels, width, height, stride] = frame.pixels;
  const kernels::Size size = backend.layout().input;
  if (width != size.width || height != size.height) {
    throw InputError(fmt::format("the frame is {}x{}; expected the calibration's {}x{}", width, height,
                                 size.width, size.height));
  }
  if (pixels == nullptr || stride < width)
    throw InputError("the frame has no pixels, or a stride shorter than its width");
  if (frame.is_on_device && !backend.is_on_device())
    throw InputError("a frame in device memory needs the cuda back end, not " + backend.name());
}

std::vector<EstimatorChoice> observers_to_run(const Settings& settings, const Diagnostics& diagnostics) {
  std::vector<EstimatorChoice> choices{settings.estimator};
  if (diagnostics.observers)
    choices.insert(choices.end(), pipeline::kDisplayedObservers.begin(), pipeline::kDisplayedObservers.end());
  return choices;
}

}  // namespace

class [[gnu::visibility("hidden")]] Estimator::Implementation {
 public:
  Implementation(const Calibration& calibration, const Settings& settings, const Diagnostics& diagnostics)
      : engine(calibration, settings, observers_to_run(settings, diagnostics)),
        rig(calibration, diagnostics.rig_survey),
        choice_(settings.estimator),
        mount_(calibration.mount) {}

  Estimate step(Time stamp, const std::optional<pipeline::Frame>& frame) {
    if (frame) check(*frame, engine.backend());
    has_ignored = last_ && stamp <= last_->stamp;
    if (has_ignored) {
      if (frame) rig.add_duplicate_frame();
      return *last_;
    }
    const Estimate& estimate =
        last_.emplace(rig.allow_for_faults(engine.as_seen_by(choice_, engine.step(stamp, frame))));
    rig.watch(estimate, engine.image_evidence());
    if (frame && !frame->is_on_device) rig.survey(stamp, frame->pixels);
    info = {frame && engine.is_frozen(), engine.fusion().inertial_state(),
            engine.fusion().learned_calibration(),
            rig.faults().empty() ? engine.fusion().unscaled_motion() : UnscaledMotion()};
    // A frozen camera is a dead one.
    if (!info.is_repeated) predictor.update({estimate, mount_, info.inertial}, info.inertial.exposure);
    return estimate;
  }

  pipeline::Engine engine;
  pipeline::RigChecks rig;
  observers::OutputPredictor predictor;
  FrameInfo info;
  bool has_ignored = false;  ///< the last frame

 private:
  EstimatorChoice choice_;
  Mount mount_;
  std::optional<Estimate> last_;
};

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

bool Estimator::add_imu(const ImuSample& sample) {
  return self_->rig.add_imu(sample) && self_->engine.add_imu(sample);
}

bool Estimator::add_range(const RangeSample& sample) { return self_->engine.add_range(sample); }
bool Estimator::add_pressure(const PressureSample& sample) { return self_->engine.add_pressure(sample); }
Time Estimator::imu_horizon(Time stamp) const { return self_->engine.imu_horizon(stamp); }

Estimate Estimator::add_frame(Time stamp, GreyView frame) {
  return self_->step(stamp, pipeline::Frame{frame});
}

Estimate Estimator::add_device_frame(Time stamp, GreyView frame) {
  if (!backend_warning().empty()) return add_missing_frame(stamp);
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
