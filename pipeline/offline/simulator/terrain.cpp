#include "pipeline/offline/simulator/terrain.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace nadir::pipeline {
namespace {

/// Like a sine of one turn per unit, and several times quicker. Its steepest slope is 6.2.
float wave(float turns) {
  const float x = 2 * (turns - static_cast<float>(static_cast<int>(turns + 4096.5F) - 4096));
  return x * (1 - x * x) * (3.1F - 1.5F * x * x);
}

/// How many times `ray` it is to a ball; infinite if it misses.
float to_ball(const Eigen::Vector3f& to_centre, float radius, const Eigen::Vector3f& ray) {
  const float nearest = to_centre.dot(ray) / ray.squaredNorm();
  const float inside = radius * radius - (to_centre - nearest * ray).squaredNorm();
  return inside > 0 ? nearest - std::sqrt(inside / ray.squaredNorm()) : HUGE_VALF;
}

}  // namespace

Terrain::Terrain(const Scene& scene)
    : box_height_(static_cast<float>(scene.box_height)),
      box_side_(static_cast<float>(scene.box_side)),
      box_spacing_(static_cast<float>(scene.box_spacing)),
      box_offset_(static_cast<float>(scene.box_offset)),
      box_variety_(static_cast<float>(scene.box_variety)),
      crowns_(scene.crowns),
      hill_height_(static_cast<float>(scene.hill_height)),
      hill_spacing_(static_cast<float>(scene.hill_spacing)),
      room_(static_cast<float>(scene.room)) {}

float Terrain::first_hill(const Eigen::Vector3f& origin, const Eigen::Vector3f& ray) const {
  constexpr int kMostSteps = 40;
  if (ray.z() >= 0) return HUGE_VALF;
  const float per_metre = 1 / hill_spacing_;
  const auto turns = [&](const Eigen::Vector3f& way) {
    return std::array{per_metre * (way.x() + 0.3F * way.y()), per_metre * (1.3F * way.y() - 0.7F * way.x())};
  };
  const std::array first = turns(origin);
  const std::array rates = turns(ray);
  const auto clearance = [&](float along) {
    return origin.z() + along * ray.z() -
           hill_height_ * (0.6F * wave(first[0] + 0.1F + along * rates[0]) +
                           0.4F * wave(first[1] + 0.3F + along * rates[1]));
  };
  // No step can pass through a hill, as the clearance never shrinks faster than this.
  const float fastest = 7.6F * hill_height_ * per_metre * ray.head<2>().norm() - ray.z();
  float along = std::max((hill_height_ - origin.z()) / ray.z(), 0.0F);
  float gap = clearance(along);
  for (int i = 0; i < kMostSteps; ++i) {
    const float step = gap * (1 / fastest);
    const float next = clearance(along + step);
    along += step;
    if (next < 1e-3F * origin.z()) return along + (gap > next ? step * next / (gap - next) : 0);
    gap = next;
  }
  return HUGE_VALF;  // haze
}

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
    const float top = height_of_box(cell) - origin.z();
    const float enter =
        crowns_ ? to_ball({to_centre.x(), to_centre.y(), top - box_side_ / 2}, box_side_ / 2, ray)
                : std::max(((to_centre - side * box_side_ / 2) * per_metre).maxCoeff(), top / ray.z());
    if (enter <= std::min(((to_centre + side * box_side_ / 2) * per_metre).minCoeff(), end)) return enter;
    int axis = 0;
    if (((to_centre + side * box_spacing_ / 2) * per_metre).minCoeff(&axis) > end) break;
    cell[axis] += static_cast<int>(side[axis]);
  }
  return end;
}

}  // namespace nadir::pipeline
