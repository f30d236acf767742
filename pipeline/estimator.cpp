#include "pipeline/estimator.hpp"

#include <fmt/format.h>

#include <optional>

#include "pipeline/tracking/frozen_frames.hpp"
#include "pipeline/tracking/keyframe_tracker.hpp"
#include "pipeline/tracking/nlo_driver.hpp"

namespace nadir {

class Estimator::Parts {
 public:
  Parts(const Calibration& calibration, const Settings& settings)
      : choice_(settings.estimator),
        camera_(calibration.camera, settings.working_width),
        backend_(camera_.make_backend(settings.backend)),
        fusion_(calibration.mount, calibration.imu),
        tracker_(camera_, *backend_),
        nlo_(camera_, *backend_, choice_ == EstimatorChoice::kNloPaper) {}

  observers::ImuHistory& imu() { return imu_; }
  [[nodiscard]] const kernels::Backend& backend() const { return *backend_; }

  Estimate step(Time stamp, const std::optional<kernels::GreyView>& frame) {
    if (last_ && stamp <= last_->stamp) return *last_;
    pipeline::FrameReport report;
    const bool has_imu = fusion_.predict(imu_, stamp);
    if (fusion_.is_first_frame()) tracker_.forget_keyframe();
    const bool has_image = has_imu && frame && !frozen_.repeats(*frame);
    if (has_image) {
      backend_->prepare(*frame);
      report = tracker_.track(fusion_, stamp);
    }
    fusion_.judge();
    if (has_image || !fusion_.has_scale()) nlo_.step(fusion_, imu_, report, tracker_.tiles());

    stillness_.add(stamp, report.shift);
    Estimate estimate = fusion_.estimate(stillness_.rest(imu_, camera_.pixel()));
    estimate.inlier_share = report.inlier_share;
    if (choice_ != EstimatorChoice::kFused && std::isfinite(estimate.distance))
      nlo_.fill(fusion_.leader(), estimate);
    last_ = estimate;
    return estimate;
  }

 private:
  EstimatorChoice choice_;
  pipeline::WorkingCamera camera_;
  std::unique_ptr<kernels::Backend> backend_;
  observers::ImuHistory imu_;
  observers::Fusion fusion_;
  observers::Stillness stillness_;
  pipeline::FrozenFrames frozen_;
  pipeline::KeyframeTracker tracker_;
  pipeline::NloDriver nlo_;
  std::optional<Estimate> last_;
};

Estimator::Estimator(const Calibration& calibration, const Settings& settings) {
  settings.validate();
  validate(calibration.mount);
  validate(calibration.imu);
  parts_ = std::make_unique<Parts>(calibration, settings);
}

Estimator::Estimator(Estimator&& other) noexcept = default;
Estimator& Estimator::operator=(Estimator&& other) noexcept = default;
Estimator::~Estimator() = default;

bool Estimator::add_imu(const ImuSample& sample) { return parts_->imu().add(sample); }

Estimate Estimator::add_frame(Time stamp, GreyView frame) {
  const kernels::Size size = parts_->backend().layout().input;
  if (frame.width != size.width || frame.height != size.height) {
    throw InputError(fmt::format("the frame is {}x{}; expected the calibration's {}x{}", frame.width,
                                 frame.height, size.width, size.height));
  }
  if (frame.pixels == nullptr || frame.stride < frame.width) {
    throw InputError("the frame has no pixels, or a stride shorter than its width");
  }
  return parts_->step(stamp, kernels::GreyView{frame.pixels, size, frame.stride});
}

Estimate Estimator::add_missing_frame(Time stamp) { return parts_->step(stamp, std::nullopt); }

std::string Estimator::backend_name() const { return parts_->backend().name(); }

}  // namespace nadir
