#pragma once

#include "pipeline/offline/simulator/scene.hpp"

namespace nadir::pipeline {

/// The ground, which is z = 0 in its own frame, with the hills, boxes, crowns and walls on it.
class Terrain {
 public:
  explicit Terrain(const Scene& scene);

  /// How many times `ray` it is from `origin` to the first surface; infinite if there is none.
  [[nodiscard]] float depth(const Eigen::Vector3f& origin, const Eigen::Vector3f& ray) const {
    if (hill_height_ > 0) return first_hill(origin, ray);
    const float ground = ray.z() < 0 ? -origin.z() / ray.z() : HUGE_VALF;
    return is_flat() ? ground : first_obstacle(origin, ray, ground);
  }
  [[nodiscard]] bool is_flat() const { return box_height_ == 0 && room_ == 0 && hill_height_ == 0; }

 private:
  [[nodiscard]] float first_obstacle(const Eigen::Vector3f& origin, const Eigen::Vector3f& ray,
                                     float ground) const;
  [[nodiscard]] float first_hill(const Eigen::Vector3f& origin, const Eigen::Vector3f& ray) const;
  [[nodiscard]] float height_of_box(const Eigen::Array2i& cell) const;

  float box_height_;
  float box_side_;
  float box_spacing_;
  float box_offset_;
  float box_variety_;
  bool crowns_;
  float hill_height_;
  float hill_spacing_;
  float room_;
};

}  // namespace nadir::pipeline
