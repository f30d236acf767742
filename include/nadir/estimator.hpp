#pragma once

// The one header that a program needs. What include/nadir declares in namespace nadir is stable; nested
// namespaces are not.

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "nadir/calibration.hpp"
#include "nadir/checkpoint.hpp"
#include "nadir/diagnostics.hpp"
#include "nadir/estimate.hpp"
#include "nadir/settings.hpp"

namespace nadir {

/// Frames and IMU samples in, estimates out. It is synchronous and deterministic, and owns a thread only
/// if Settings::threads asks for more than one. Only one thread may use it at a time.
///
/// Add the IMU's samples up to a frame's exposure before the frame. Later ones are not used for it, so
/// feeding up to kImuLookahead past the stamp changes nothing and covers any time offset.
///
/// It checks the rig's units, axes and rotation as it goes, and withdraws the estimate of one that is wrong.
class NADIR_API Estimator {
 public:
  static constexpr Time kImuLookahead = std::chrono::milliseconds(300);

  /// Throws InputError for an impossible calibration or setting, or a back end that cannot run.
  explicit Estimator(const Calibration& calibration, const Settings& settings = {});
  Estimator(const Calibration& calibration, const Settings& settings, const Diagnostics& diagnostics);
  Estimator(const Estimator&) = delete;
  Estimator(Estimator&& other) noexcept;
  Estimator& operator=(const Estimator&) = delete;
  Estimator& operator=(Estimator&& other) noexcept;
  ~Estimator();

  /// Returns false, and ignores the sample, if it is not finite, not later than the last, all zero, or a lone
  /// spike.
  bool add_imu(const ImuSample& sample);
  /// The optional aids are fed like the IMU. Wild readings are taken, and gated later.
  bool add_range(const RangeSample& sample);
  bool add_pressure(const PressureSample& sample);
  /// A vehicle in the air is never at rest, and one that has landed is surer of its rest.
  bool add_landed(const LandedSample& sample);

  /// Of the last frame at which the scale was known.
  [[nodiscard]] const std::optional<Checkpoint>& checkpoint() const;
  /// Goes on from another estimator's, as far as its age at the first frame allows, and so needs no change
  /// of speed to find the scale. Throws InputError after a frame, or for impossible numbers.
  void resume(const Checkpoint& checkpoint);

  /// The frame at `stamp` needs the IMU's samples up to this, and uses none after it.
  [[nodiscard]] Time imu_horizon(Time stamp) const;

  /// Throws InputError, and changes nothing, if the frame's size is not the calibration's.
  /// A frame that is not later than the last is ignored and gets the last estimate.
  Estimate add_frame(Time stamp, GreyView frame);
  /// The same for pixels in the CUDA device's memory, which only the cuda back end takes. Work that writes
  /// them must have finished. Once backend_warning is set it throws InputError, and add_frame carries on.
  Estimate add_device_frame(Time stamp, GreyView frame);
  /// Coasts to a frame whose image is missing.
  Estimate add_missing_frame(Time stamp);

  /// The last estimate, carried on by the IMU to `now`, which is on the IMU's clock. It is degraded once the
  /// frame is 150 ms old, and withdrawn after 2 s or when the IMU has stopped. A moment before the last
  /// exposure is taken as that exposure.
  [[nodiscard]] Estimate estimate_at(Time now) const;

  /// Those for which the estimate is degraded or withdrawn. The span lasts until the next frame.
  [[nodiscard]] std::span<const Finding> rig_faults() const;
  /// All that the flight so far shows of the rig, whose two sensors may be on any clocks. It may take
  /// seconds. Throws InputError without Diagnostics::rig_survey.
  [[nodiscard]] RigReport survey_rig() const;

  // A read-only view of the last frame.
  [[nodiscard]] FrameInfo last_frame() const;
  [[nodiscard]] std::vector<TileOutline> tiles() const;
  /// kNlo and kKf always run, as does Settings::estimator. See Diagnostics::observers for the others.
  [[nodiscard]] ObserverOutput observer(EstimatorChoice choice) const;

  /// Points of the scene whose range was learned, in the world. Each is finished once, by the frame that
  /// ends its track; the span lasts until the next frame.
  [[nodiscard]] std::span<const Vector3> finished_points() const;
  /// The learned points that are not finished yet.
  [[nodiscard]] std::vector<Vector3> tracked_points() const;

  /// The back end in use, such as "cpu (AVX2)".
  [[nodiscard]] std::string backend_name() const;
  /// Why it works on the CPU in place of a GPU that failed, at the start or in flight; else empty.
  [[nodiscard]] const std::string& backend_warning() const;

 private:
  class Implementation;
  std::unique_ptr<Implementation> self_;
};

}  // namespace nadir
