#pragma once

#include <cstdint>
#include <random>

#include "observers/geometry.hpp"

namespace nadir::pipeline {

/// Seeded noise. Each `stream` of a seed is independent of the others.
class Random {
 public:
  Random(std::uint32_t seed, std::uint32_t stream) : engine_((std::uint64_t{seed} << 32U) | stream) {}

  double uniform(double low, double high) { return std::uniform_real_distribution(low, high)(engine_); }
  double normal(double sigma) { return sigma * normal_(engine_); }
  Vector3 normal_vector(double sigma) { return Vector3{normal(sigma), normal(sigma), normal(sigma)}; }
  std::uint64_t bits() { return engine_(); }

 private:
  std::mt19937_64 engine_;
  std::normal_distribution<double> normal_;
};

}  // namespace nadir::pipeline
