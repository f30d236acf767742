#pragma once

#include <optional>

#include "pipeline/offline/calibrator/rig_state.hpp"
#include "pipeline/offline/calibrator/tracks.hpp"

namespace nadir::pipeline {

/// Nothing for a pixel that the lens does not reach, or that looks nearly sideways.
std::optional<Vector2> ray_of(const Camera& camera, const Vector2& pixel);

/// Where a track's patch should be in its later keyframes, given its place in the first and its range.
class Reprojection {
 public:
  /// The columns are the first keyframe's attitude and position, the later one's, the rig and the inverse
  /// range.
  static constexpr int kRigColumn = 12;
  static constexpr int kRangeColumn = kRigColumn + rig::kSeenSize;
  using Jacobian = Matrix<2, kRangeColumn + 1>;

  /// `nudged` has the lens with each of its errors changed by kNudge. All must outlive it.
  struct Lenses {
    static constexpr double kNudge = 1e-6;
    explicit Lenses(const Camera& lens);

    Camera camera;
    std::array<Camera, rig::kLensSize> nudged;
  };

  Reprojection(const BundleState& state, const Lenses& lenses, const Tracks& tracks, std::size_t track);

  /// Predicted minus seen, in pixels, for the track's place `index`. Nothing if the lens could not see it.
  std::optional<Vector2> residual(int index, Jacobian* jacobian = nullptr) const;

 private:
  /// The camera while one row is exposed.
  struct Exposure {
    Matrix3 world_from_body;
    Matrix3 world_from_camera;
    Vector3 arm;
    Vector3 centre;
    Vector3 rate;  // in the world's axes
    Vector3 velocity;
    double row = 0;  // from -0.5 to 0.5
    double progress = 0;
  };

  [[nodiscard]] Exposure exposure(int index) const;

  const BundleState* state_;
  const Lenses* lenses_;
  const Tracks* tracks_;
  const Track* track_;
  double inverse_range_;
  Exposure first_;
  std::optional<Vector3> direction_;  // in the world's axes
  Matrix<3, rig::kLensSize> d_direction_;
};

}  // namespace nadir::pipeline
