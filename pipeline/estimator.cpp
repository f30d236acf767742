#include "pipeline/estimator.hpp"

#include <fmt/format.h>

#include "pipeline/engine.hpp"

namespace nadir {

Estimator::Estimator(const Calibration& calibration, const Settings& settings) : choice_(settings.estimator) {
  settings.validate();
  validate(calibration.mount);
  validate(calibration.imu);
  engine_ = std::make_unique<pipeline::Engine>(calibration, settings, std::span(&choice_, 1));
}

Estimator::Estimator(Estimator&& other) noexcept = default;
Estimator& Estimator::operator=(Estimator&& other) noexcept = default;
Estimator::~Estimator() = default;

bool Estimator::add_imu(const ImuSample& sample) { return engine_->imu().add(sample); }

Estimate Estimator::add_frame(Time stamp, GreyView frame) {
  const kernels::Size size = engine_->backend().layout().input;
  if (frame.width != size.width || frame.height != size.height) {
    throw InputError(fmt::format("the frame is {}x{}; expected the calibration's {}x{}", frame.width,
                                 frame.height, size.width, size.height));
  }
  if (frame.pixels == nullptr || frame.stride < frame.width) {
    throw InputError("the frame has no pixels, or a stride shorter than its width");
  }
  return step(stamp, frame);
}

Estimate Estimator::add_missing_frame(Time stamp) { return step(stamp, std::nullopt); }

Estimate Estimator::step(Time stamp, const std::optional<GreyView>& frame) {
  ignored_ = last_ && stamp <= last_->stamp;
  if (!last_ || !ignored_) last_ = engine_->as_seen_by(choice_, engine_->step(stamp, frame));
  return *last_;
}

std::span<const Vector3> Estimator::finished_points() const {
  return ignored_ ? std::span<const Vector3>() : engine_->points().finished();
}

std::vector<Vector3> Estimator::tracked_points() const { return engine_->points().tracked(); }

std::string Estimator::backend_name() const { return engine_->backend().name(); }

}  // namespace nadir
