#pragma once

#include <algorithm>
#include <array>

#include "nadir/samples.hpp"

namespace nadir::pipeline {

/// Smoothed brightness, indexed by x and then y.
class Plane {
 public:
  Plane() = default;
  /// Smooths them.
  explicit Plane(const Eigen::ArrayXXf& pixels);

  [[nodiscard]] Plane halved() const;
  [[nodiscard]] Eigen::Array2f size() const { return {pixels_.rows(), pixels_.cols()}; }
  /// Bilinear. Beyond the border, and for NaN, it gives the border's value.
  [[nodiscard]] float at(float x, float y) const {
    x = std::max(0.0F, std::min(x, last_.x()));
    y = std::max(0.0F, std::min(y, last_.y()));
    const auto u = static_cast<int>(x);
    const auto v = static_cast<int>(y);
    const float* upper = &pixels_(u, v);
    const float* lower = upper + pixels_.rows();
    const float right = x - static_cast<float>(u);
    const float top = upper[0] + right * (upper[1] - upper[0]);
    return top + (y - static_cast<float>(v)) * (lower[0] + right * (lower[1] - lower[0]) - top);
  }

 private:
  Eigen::ArrayXXf pixels_;
  Eigen::Array2f last_ = Eigen::Array2f::Zero();
};

/// A frame as it comes, with its distortion, since the lens is not known yet. A point p of one level is at
/// p / 2 in the next.
using Pyramid = std::array<Plane, 4>;

/// `bin` pixels a side are averaged into one.
Pyramid pyramid_of(GreyView frame, int bin);

}  // namespace nadir::pipeline
