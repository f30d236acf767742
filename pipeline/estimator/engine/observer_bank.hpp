#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "nadir/settings.hpp"
#include "observers/filter/camera_inertial.hpp"
#include "observers/fusion/fusion.hpp"
#include "observers/velocity/velocity_observer.hpp"
#include "pipeline/estimator/tracking/keyframe_tracker.hpp"
#include "pipeline/estimator/tracking/photometric_driver.hpp"

namespace nadir::pipeline {

/// Runs the papers' observers beside the filter: the two that check it, and any that are to be reported.
class ObserverBank {
 public:
  ObserverBank(kernels::Backend& backend, std::span<const EstimatorChoice> reported);

  /// Starts them all from a new filter's state. From there on they take only gravity and the biases from it.
  void restart(const observers::Filter& filter);
  /// After the frame has been tracked. `frame` is nothing if it had no image. For `plane_step`, see
  /// Handover.
  void step(const observers::Fusion& fusion, const observers::ImuHistory& imu,
            const std::optional<FrameReport>& frame, const Vector3& plane_step);
  /// After the filter has been checked: gravity and the biases follow it if it is healthy.
  void follow_gravity(const observers::Fusion& fusion);

  /// Adds the checks by the NLO and the velocity observer.
  void check(const observers::Filter& filter, observers::ConsistencyChecks& checks) const;
  /// All NaN for one that does not run.
  [[nodiscard]] observers::Opinion opinion(EstimatorChoice choice) const;

 private:
  /// One of the two pointers is set.
  struct Member {
    EstimatorChoice choice = EstimatorChoice::kNlo;
    bool is_reported = false;
    std::unique_ptr<observers::PhotometricObserver> photometric;
    std::unique_ptr<observers::VelocityObserver> velocity;

    [[nodiscard]] observers::MotionObserver& observer() const;
    void restart(const observers::PlanarState& start);
  };

  PhotometricDriver driver_;
  /// Relative.
  [[nodiscard]] double nlo_sigma() const;
  /// In a calm hover noise passes for acceleration that the images do not show, and draws both checking
  /// observers the same way without bound. They are then begun anew from the filter.
  void recall_strays(const observers::Filter& filter);

  std::vector<Member> members_;
  std::optional<observers::CameraInertial> inertial_;

  // Running means.
  Vector3 acceleration_ = Vector3::Zero();
  double noise_ = 0;       // m/s^2
  double excitation_ = 0;  // of its square
};

}  // namespace nadir::pipeline
