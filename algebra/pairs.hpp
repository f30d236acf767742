#pragma once

// Vectors of two and three for the work on one tile. Unlike Eigen's, they compile for a GPU, and a loop over
// tiles that uses them is vectorised across the tiles. For that, such code chooses values and never branches.

#include <array>

#ifdef __CUDACC__
#define NADIR_HOST_DEVICE __host__ __device__
#else
#define NADIR_HOST_DEVICE
#endif

#ifdef __CUDA_ARCH__
#define NADIR_UNROLL _Pragma("unroll")
#elif defined(__CUDACC__)
#define NADIR_UNROLL
#else
#define NADIR_UNROLL _Pragma("GCC unroll 64")
#endif

namespace nadir::algebra {

/// It is `bound` for NaN.
template <typename Real>
NADIR_HOST_DEVICE Real at_least(Real value, Real bound) {
  return value > bound ? value : bound;
}
template <typename Real>
NADIR_HOST_DEVICE Real squared(Real value) {
  return value * value;
}
/// A truth value among numbers.
NADIR_HOST_DEVICE inline float flag(bool holds) { return holds ? 1.0F : 0.0F; }

template <typename Real>
struct Pair {
  Real x = 0;
  Real y = 0;

  NADIR_HOST_DEVICE Pair operator+(Pair other) const { return {x + other.x, y + other.y}; }
  NADIR_HOST_DEVICE Pair operator-(Pair other) const { return {x - other.x, y - other.y}; }
  NADIR_HOST_DEVICE Pair operator*(Real factor) const { return {x * factor, y * factor}; }
  [[nodiscard]] NADIR_HOST_DEVICE Real dot(Pair other) const { return x * other.x + y * other.y; }
};

template <typename Real>
struct Triple {
  Real x = 0;
  Real y = 0;
  Real z = 0;

  NADIR_HOST_DEVICE Triple operator-(Triple other) const { return {x - other.x, y - other.y, z - other.z}; }
  NADIR_HOST_DEVICE Triple operator*(Real factor) const { return {x * factor, y * factor, z * factor}; }
  [[nodiscard]] NADIR_HOST_DEVICE Real dot(Triple other) const {
    return x * other.x + y * other.y + z * other.z;
  }
  [[nodiscard]] NADIR_HOST_DEVICE Pair<Real> head() const { return {x, y}; }
  [[nodiscard]] NADIR_HOST_DEVICE Pair<Real> projected() const { return head() * (1 / z); }
};

template <typename Real>
NADIR_HOST_DEVICE Triple<Real> ray_of(Pair<Real> point) {
  return {point.x, point.y, 1};
}

/// A 2x2 matrix.
template <typename Real>
struct Symmetric {
  Real xx = 0;
  Real xy = 0;
  Real yy = 0;

  NADIR_HOST_DEVICE Pair<Real> operator*(Pair<Real> v) const {
    return {xx * v.x + xy * v.y, xy * v.x + yy * v.y};
  }
  NADIR_HOST_DEVICE Symmetric operator*(Real factor) const { return {xx * factor, xy * factor, yy * factor}; }
  [[nodiscard]] NADIR_HOST_DEVICE Real trace() const { return xx + yy; }
};

/// A 3x3 matrix.
struct Rows {
  Triple<float> x{1, 0, 0};
  Triple<float> y{0, 1, 0};
  Triple<float> z{0, 0, 1};

  NADIR_HOST_DEVICE Triple<float> operator*(Triple<float> v) const { return {x.dot(v), y.dot(v), z.dot(v)}; }
};

/// Over as many as the first has.
template <std::size_t Count, std::size_t More>
NADIR_HOST_DEVICE float dot(const std::array<float, Count>& a, const std::array<float, More>& b) {
  float sum = 0;
  NADIR_UNROLL
  for (std::size_t i = 0; i < Count; ++i) sum += a[i] * b[i];
  return sum;
}

}  // namespace nadir::algebra
