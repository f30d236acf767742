#include "pipeline/offline/simulator/terrain.hpp"

#include <algorithm>
#include <cmath>

namespace nadir::pipeline {

Terrain::Terrain(const Scene& scene)
    : box_height_(static_cast<float>(scene.box_height)),
      box_side_(static_cast<float>(scene.box_side)),
      box_spacing_(static_cast<float>(scene.box_spacing)),
      box_offset_(static_cast<float>(scene.box_offset)),
      box_variety_(static_cast<float>(scene.box_variety)),
      room_(static_cast<float>(scene.room)) {}

float Terrain::height_of_box(const Eigen::Array2i& cell) const {
  std::uint32_t hash =
      static_cast<std::uint32_t>(cell.x()) * 0x9E3779B1U + static_cast<std::uint32_t>(cell.y()) * 0x85EBCA77U;
  hash = (hash ^ hash >> 15U) * 0x2C1B3C6DU;
  return box_height_ * (1 - box_variety_ * static_cast<float>(hash >> 16U) / 65536);
}

float Terrain::first_obstacle(const Eigen::Vector3f& origin, const Eigen::Vector3f& ray, float ground) const {
  constexpr int kMostCells = 40;
  const Eigen::Array2f start = origin.head<2>();
  const Eigen::Array2f side(std::copysign(1.0F, ray.x()), std::copysign(1.0F, ray.y()));
  const Eigen::Array2f per_metre = side / ray.head<2>().array().abs().max(1e-9F);
  const float end = room_ > 0 ? std::min(ground, ((side * room_ - start) * per_metre).minCoeff()) : ground;
  // The camera is above the boxes, so the walk through their grid begins at the highest tops.
  const float tops = (box_height_ - origin.z()) / ray.z();
  if (box_height_ == 0 || ray.z() >= 0 || tops > std::min(end, 1e3F * origin.z())) return end;

  Eigen::Array2i cell =
      ((start + tops * ray.head<2>().array() - box_offset_) / box_spacing_).rint().cast<int>();
  for (int i = 0; i < kMostCells; ++i) {
    const Eigen::Array2f to_centre = box_offset_ + box_spacing_ * cell.cast<float>() - start;
    const float enter = std::max(((to_centre - side * box_side_ / 2) * per_metre).maxCoeff(),
                                 (height_of_box(cell) - origin.z()) / ray.z());
    if (enter <= std::min(((to_centre + side * box_side_ / 2) * per_metre).minCoeff(), end)) return enter;
    int axis = 0;
    if (((to_centre + side * box_spacing_ / 2) * per_metre).minCoeff(&axis) > end) break;
    cell[axis] += static_cast<int>(side[axis]);
  }
  return end;
}

}  // namespace nadir::pipeline
