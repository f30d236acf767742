#pragma once

#include <span>
#include <vector>

#include "nadir/samples.hpp"
#include "pipeline/offline/simulator/ground.hpp"
#include "pipeline/offline/simulator/terrain.hpp"

namespace nadir::pipeline {

/// Casts the camera's rays onto the terrain, and exposes a sensor to what they meet.
class Renderer {
 public:
  /// Ground from camera at the first, middle and last row.
  using Poses = std::array<Eigen::Isometry3d, 3>;

  explicit Renderer(const Scene& scene);

  /// Averages the views from several moments of the exposure. `frame` is its number, and seeds the noise.
  [[nodiscard]] GreyImage render(std::span<const Poses> moments, double gain, std::uint32_t frame) const;

  [[nodiscard]] const Terrain& terrain() const { return terrain_; }
  /// Black where the legs are.
  [[nodiscard]] GreyImage legs_mask() const;

 private:
  void gather_light(const Poses& poses, float time, std::vector<float>& light) const;
  /// How far the downwash has moved the ground at `offset` from below the vehicle.
  [[nodiscard]] Eigen::Vector2f sway(const Eigen::Vector2f& offset, float time) const;
  /// The share of the light that reaches `hit` past a vehicle at `origin`.
  [[nodiscard]] float sunlight(const Eigen::Vector3f& origin, const Eigen::Vector3f& hit,
                               float footprint) const;

  Scene scene_;
  Ground ground_;
  Terrain terrain_;
  // For each pixel.
  std::vector<Eigen::Vector2f> rays_;
  std::vector<float> legs_;  // their brightness, or negative
  std::vector<float> noise_;
};

}  // namespace nadir::pipeline
