#pragma once

#include <span>
#include <vector>

#include "observers/scene/depth.hpp"

namespace nadir::observers {

/// Learns how closely the ground keeps to a plane, and so what to expect of the ground that comes into view.
/// Until the tiles have shown it to be flat, it may be anything.
class GroundModel {
 public:
  explicit GroundModel(int most_tiles) { residuals_.reserve(most_tiles); }

  /// From depths that are relative to their own plane. `lost` new tiles were in view, and were not found.
  /// `travel` is along the plane since the last keyframe, in plane distances.
  void learn(std::span<const Depth> depths, const Vector3& normal, int lost, double travel);
  /// For a new tile, beside a known one if there is any. `plane` is the plane's inverse depth there.
  [[nodiscard]] Depth expect(const Vector2& point, double plane, const Depth* neighbour) const;
  /// For a tile on the plane: what the ground says of it, if that is much more than its sightings do.
  [[nodiscard]] Depth surer_of(const Depth& depth, double plane) const;
  /// Things stand on the ground and not under it, so depths err one way, and the scale creeps. This is the
  /// relative sigma of that over `travel` plane distances.
  [[nodiscard]] double scale_drift(double travel) const;
  /// The same for the part that keeps its sign; see Handover.
  [[nodiscard]] double creep(double travel) const;

 private:
  std::vector<double> residuals_;
  // Relative to the inverse depth.
  double roughness_ = algebra::kUnknownRelief;  // how far single tiles stray from the plane
  double curvature_ = 0;                        // how far the ground bends away from it across the image
  double scatter_ = 0;                          // of the tiles about the plane, with their noise
  Vector3 bend_ = Vector3::Zero();              // in sigmas, as a fading sum over the keyframes
  bool has_step_ = false;                       // the last new ground was not where it was expected
};

}  // namespace nadir::observers
