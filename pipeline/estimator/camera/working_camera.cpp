#include "pipeline/estimator/camera/working_camera.hpp"

#include <algorithm>
#include <cmath>

#include "nadir/types.hpp"
#include "observers/linear_algebra.hpp"
#include "observers/scene/sighting.hpp"
#include "pipeline/estimator/camera/validation.hpp"

namespace nadir::pipeline {
namespace {

/// Limits on the working focal length over the binned one. Below the first the image's centre would alias.
constexpr float kWidest = 0.75F;
constexpr float kNarrowest = 2;
constexpr float kZoomStep = 1.01F;

int bin_for(const Camera& camera, int working_width) {
  const auto nearest = static_cast<int>(std::lround(static_cast<double>(camera.width) / working_width));
  return std::clamp(nearest, 1, std::min(camera.width, camera.height) / kernels::kSmallestSide);
}

}  // namespace

WorkingCamera::WorkingCamera(const Camera& camera, int working_width) : camera_(camera) {
  validate(camera);
  const int bin = bin_for(camera, working_width);
  const Eigen::Vector2f centre = ((camera.centre.array() + 0.5) / bin - 0.5).cast<float>();
  const auto focal = static_cast<float>(camera.focal.mean() / bin);
  layout_ =
      kernels::make_layout({camera.width, camera.height}, bin, {kWidest * focal, {centre.x(), centre.y()}});
  for (pixel_ = 1.0 / layout_.pinhole.focal; !sees_whole_border(); pixel_ = 1.0 / layout_.pinhole.focal) {
    layout_.pinhole.focal *= kZoomStep;
    if (layout_.pinhole.focal > kNarrowest * focal) {
      throw InputError("the distortion coefficients fold the image over itself; check them and their model");
    }
  }
  shutter_ = fit_shutter();
}

bool WorkingCamera::sees_whole_border() const {
  constexpr int kSamples = 16;
  const auto right = static_cast<float>(layout_.size().width - 1);
  const auto bottom = static_cast<float>(layout_.size().height - 1);
  const auto is_seen = [&](float x, float y) {
    const kernels::Point seen = binned_from_working({x, y});
    const bool inside = seen.x > -0.5F && seen.x < right + 0.5F && seen.y > -0.5F && seen.y < bottom + 0.5F;
    // Past a fold, rays farther out come back towards the centre.
    const Vector2 ray = normalised({x, y});
    double reached = 0;
    for (int i = 1; i <= kSamples; ++i) {
      const double radius = (camera_.project(ray * i / kSamples) - camera_.centre).norm();
      if (radius <= reached) return false;
      reached = radius;
    }
    return inside;
  };
  for (int i = 0; i <= kSamples; ++i) {
    const float share = static_cast<float>(i) / kSamples;
    if (!is_seen(share * right, 0) || !is_seen(share * right, bottom) || !is_seen(0, share * bottom) ||
        !is_seen(right, share * bottom)) {
      return false;
    }
  }
  return true;
}

kernels::Point WorkingCamera::binned_from_working(kernels::Point pixel) const {
  const Eigen::Vector2f binned =
      ((camera_.project(normalised(pixel)).array() + 0.5) / layout_.bin - 0.5).cast<float>();
  return {binned.x(), binned.y()};
}

kernels::Shutter WorkingCamera::fit_shutter() const {
  constexpr int kTerms = kernels::Shutter::kTerms;
  // Through a narrow lens the terms are alike, and this keeps their coefficients small.
  Matrix<kTerms> information = 1e-6 * Matrix<kTerms>::Identity();
  Vector<kTerms> pull = Vector<kTerms>::Zero();
  for (int tile = 0; tile < grid().count(); ++tile) {
    const Vector2 point = normalised(grid().centre_of(grid().corner(tile)));
    Vector<kTerms> terms;
    std::ranges::copy(kernels::Shutter::terms_at(observers::pair_of<float>(point)), terms.data());
    information += outer(terms);
    pull += terms * (camera_.project(point).y() / (camera_.height - 1) - 0.5);
  }
  return {observers::array_of<float, kTerms>(Cholesky(information).solve(pull))};
}

kernels::Remap WorkingCamera::make_remap() const {
  return kernels::make_remap(layout_, [this](kernels::Point pixel) { return binned_from_working(pixel); });
}

std::array<double, 9> row_by_row(const Matrix3& matrix) {
  std::array<double, 9> elements{};
  Eigen::Map<Matrix3>(elements.data()) = matrix.transpose();
  return elements;
}

}  // namespace nadir::pipeline
