#pragma once

#include <vector>

#include "pipeline/offline/simulator/scene.hpp"

namespace nadir::pipeline {

/// A procedural texture that repeats in both directions, filtered for any viewing distance.
class Ground {
 public:
  static constexpr float kMeanGrey = 125;

  /// A `scale` of 0 lays the pattern over itself at sizes for every height from centimetres up.
  Ground(Pattern pattern, double scale, std::uint32_t seed);

  /// m
  [[nodiscard]] double period() const { return period_; }
  /// The filtering for pixels that are `footprint` metres apart.
  [[nodiscard]] float detail(float footprint) const { return std::log2(footprint * texels_per_metre_); }
  /// Grey levels at a place given in metres.
  [[nodiscard]] float brightness(float x, float y, float detail) const;

 private:
  [[nodiscard]] float filtered(float u, float v, float detail) const;

  bool is_layered_;
  double period_;
  float texels_per_metre_;  // of the largest layer
  std::vector<std::vector<float>> levels_;
};

}  // namespace nadir::pipeline
