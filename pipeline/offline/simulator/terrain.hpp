#pragma once

#include "pipeline/offline/simulator/scene.hpp"

namespace nadir::pipeline {

/// The ground, which is z = 0 in its own frame, with the boxes and walls on it.
class Terrain {
 public:
  explicit Terrain(const Scene& scene);

  /// How many times `ray` it is from `origin` to the first surface; infinite if there is none.
  [[nodiscard]] float depth(const Eigen::Vector3f& origin, const Eigen::Vector3f& ray) const {
    const float ground = ray.z() < 0 ? -origin.z() / ray.z() : HUGE_VALF;
    return is_flat() ? ground : first_obstacle(origin, ray, ground);
  }
  [[nodiscard]] bool is_flat() const { return box_height_ == 0 && room_ == 0; }

 private:
  [[nodiscard]] float first_obstacle(const Eigen::Vector3f& origin, const Eigen::Vector3f& ray,
                                     float ground) const;
  [[nodiscard]] float height_of_box(const Eigen::Array2i& cell) const;

  float box_height_;
  float box_side_;
  float box_spacing_;
  float box_offset_;
  float box_variety_;
  float room_;
};

}  // namespace nadir::pipeline
