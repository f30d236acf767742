#pragma once

#include <span>
#include <vector>

#include "pipeline/grey_image.hpp"
#include "pipeline/simulator/ground.hpp"

namespace nadir::pipeline {

/// Casts the camera's rays onto the ground, which is z = 0 in its own frame, and onto the boxes on it.
class Renderer {
 public:
  explicit Renderer(const Scene& scene);

  /// Ground from camera at the first, middle and last row.
  using Poses = std::array<Eigen::Isometry3d, 3>;

  /// Averages the views from several moments of the exposure. `frame` seeds the noise.
  [[nodiscard]] GreyImage render(std::span<const Poses> moments, std::uint32_t frame) const;

  /// How many times `ray` it is from `origin` to the first surface; not positive if there is none.
  [[nodiscard]] float depth(const Eigen::Vector3f& origin, const Eigen::Vector3f& ray) const;

 private:
  void gather_light(const Poses& poses, std::vector<float>& light) const;

  Scene scene_;
  Ground ground_;
  std::vector<Eigen::Vector2f> rays_;
  std::vector<float> noise_;
};

}  // namespace nadir::pipeline
