#pragma once

#include <numbers>
#include <span>
#include <vector>

#include "observers/velocity/magnitude_observer.hpp"

namespace nadir::observers {

/// Magnitude observers in cascade: the speed from the acceleration, then each landmark's range from that
/// velocity, then the position from the ranges. All landmarks stay in view.
class BearingSlam {
 public:
  struct Gains {
    MagnitudeObserver::Gains speed;
    MagnitudeObserver::Gains range;

    static Gains published() {
      return {MagnitudeObserver::Gains::second_order(0.5), {2 * std::numbers::sqrt2, 2}};
    }
  };

  /// The velocity and the vectors to the landmarks are first guesses, in the camera's axes.
  BearingSlam(const Gains& gains, const Vector3& velocity, std::span<const Vector3> landmarks);

  void propagate(const InertialStep& step);
  /// Throws std::invalid_argument unless there is one bearing for each landmark.
  void correct(const SeenMotion& seen, std::span<const Vector3> bearings);

  [[nodiscard]] Vector3 velocity() const { return speed_.vector(); }
  [[nodiscard]] Vector3 landmark(std::size_t index) const { return ranges_.at(index).vector(); }
  /// From the landmarks' centroid, in the world's axes.
  [[nodiscard]] Vector3 position(const Quaternion& world_from_camera) const;

 private:
  MagnitudeObserver speed_;
  std::vector<MagnitudeObserver> ranges_;
};

}  // namespace nadir::observers
