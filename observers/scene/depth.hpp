#pragma once

// A tile's relief while it passes from one keyframe to the next.

#include <cmath>
#include <optional>

#include "observers/scene/sighting.hpp"

namespace nadir::observers {

/// What the reliefs' errors have in common at that moment: the error of the view, with the old shape, and
/// how the ground that has come into view is offset and tilted.
inline constexpr int kCauses = kViewSize + 3;
using Causes = Vector<kCauses>;

/// No tile counts as surer in a fit, so that no few decide alone.
inline constexpr double kLeastRelief = 0.001;

/// In the new keyframe's axes and units.
struct Depth {
  Vector2 point = Vector2::Zero();
  double relief = 0;
  Causes d_causes = Causes::Zero();
  double variance = 0;  ///< given the causes
  bool on_plane = true;
  /// By the last sighting alone, so that no belief in flat ground can confirm itself.
  double seen_relief = 0;
  double seen_variance = HUGE_VAL;
};

template <typename Real>
algebra::EpipoleDoubt<Real> epipole_doubt_of(const ViewMatrix& covariance) {
  const Eigen::Matrix<Real, 3, 3> block = covariance.block<3, 3>(kEpipole, kEpipole).cast<Real>();
  return {block(0, 0) + block(1, 1), {block(0, 2), block(1, 2)}, block(2, 2)};
}

/// Takes tiles from the keyframe to a frame, each with its sighting there.
class DepthTransfer {
 public:
  /// The sightings are relative to `predicted`. `covariance` is that of the belief's view.
  DepthTransfer(const View& predicted, const ViewBelief& belief, const ViewMatrix& covariance);

  /// Nothing for a point behind the camera. `place` is the tile's true point in the frame.
  [[nodiscard]] std::optional<Depth> transfer(const ReliefPrior& prior, bool on_plane,
                                              const Sighting& sighting, const Vector2& place) const;

 private:
  algebra::Triple<double> predicted_epipole_;
  View view_;
  Vector3 normal_;  // in the frame
  SightingModel::Error error_;
  ViewVector d_log_scale_;  // of the homography, which its error coordinates leave out
  algebra::EpipoleDoubt<double> epipole_doubt_;
};

}  // namespace nadir::observers
