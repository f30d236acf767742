#pragma once

#include <vector>

#include "pipeline/simulator/scene.hpp"

namespace nadir::pipeline {

/// A procedural texture that repeats in both directions, filtered for any viewing distance.
class Ground {
 public:
  Ground(Pattern pattern, double scale, std::uint32_t seed);

  /// The filtering for pixels that are `footprint` metres apart; its whole part is a level of detail.
  [[nodiscard]] float detail(double footprint) const;
  /// Grey levels at a place given in metres.
  [[nodiscard]] float brightness(float x, float y, float detail) const;

 private:
  float texels_per_metre_;
  std::vector<std::vector<float>> levels_;
};

}  // namespace nadir::pipeline
