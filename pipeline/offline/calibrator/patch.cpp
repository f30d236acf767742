#include "pipeline/offline/calibrator/patch.hpp"

#include <Eigen/LU>
#include <cmath>
#include <numbers>

#include "observers/linear_algebra.hpp"

namespace nadir::pipeline {
namespace {

using Eigen::Matrix2f;
using Eigen::Vector2f;

constexpr int kMostSteps = 8;

template <int Reach>
using Square = Eigen::Array<float, 2 * Reach + 1, 2 * Reach + 1>;

template <int Reach>
Square<Reach> square_around(const Plane& plane, const Vector2f& centre,
                            const Matrix2f& shape = Matrix2f::Identity()) {
  Square<Reach> pixels;
  for (int y = 0; y <= 2 * Reach; ++y) {
    Vector2f point = centre + shape * Vector2f(-Reach, y - Reach);
    for (int x = 0; x <= 2 * Reach; ++x, point += shape.col(0)) pixels(x, y) = plane.at(point.x(), point.y());
  }
  return pixels;
}

/// A square's brightness about its mean, and its gradients.
template <int Reach>
struct Window {
  static constexpr int kSide = 2 * Reach + 1;
  Square<Reach> value;
  Square<Reach> d_x;
  Square<Reach> d_y;

  Window(const Plane& plane, const Vector2f& centre) {
    const Square<Reach + 1> wide = square_around<Reach + 1>(plane, centre);
    const auto part = [&](int x, int y) -> Square<Reach> { return wide.template block<kSide, kSide>(x, y); };
    value = part(1, 1);
    d_x = (part(2, 1) - part(0, 1)) / 2;
    d_y = (part(1, 2) - part(1, 0)) / 2;
    for (Square<Reach>* one : {&value, &d_x, &d_y}) *one -= one->mean();
  }
  [[nodiscard]] Matrix2f moments() const {
    const float cross = (d_x * d_y).sum();
    return Matrix2f{{d_x.square().sum(), cross}, {cross, d_y.square().sum()}};
  }
};

/// Where the window at `from` has gone, starting from `to`. Both are in that level's pixels.
Vector2f shifted(const Plane& before, const Plane& now, const Vector2f& from, const Vector2f& to) {
  constexpr int kWindowReach = 4;
  constexpr float kSettled = 0.1F;
  const Window<kWindowReach> window(before, from);
  const Matrix2f moments = window.moments();
  // Damped, so that it does not slide along an edge.
  const Matrix2f inverse = (moments + (0.01F * moments.trace() + 1) * Matrix2f::Identity()).inverse();
  Vector2f place = to;
  for (int i = 0; i < kMostSteps; ++i) {
    const Square<kWindowReach> error = square_around<kWindowReach>(now, place) - window.value;
    const Vector2f step = inverse * Vector2f((error * window.d_x).sum(), (error * window.d_y).sum());
    place -= step;
    if (step.norm() < kSettled) return (place - to).norm() < kWindowReach ? place : to;
  }
  return to;
}

}  // namespace

float Patch::texture_at(const Plane& plane, const Vector2f& centre) {
  const Matrix2f moments = Window<4>(plane, centre).moments() / Square<4>::SizeAtCompileTime;
  return moments.trace() / 2 - std::hypot((moments(0, 0) - moments(1, 1)) / 2, moments(0, 1));
}

Patch::Patch(const Plane& plane, const Vector2f& centre) : centre_(centre) {
  const Window<kReach> window(plane, centre);
  const float length = window.value.matrix().norm() + 1e-3F;
  look_ = window.value.reshaped() / length;
  Matrix<kPixels, 6> d_look;
  for (int y = 0, i = 0; y < kSide; ++y) {
    for (int x = 0; x < kSide; ++x, ++i) {
      const Vector2 gradient = Vector2(window.d_x(x, y), window.d_y(x, y)) / length;
      for (int row = 0; row < 2; ++row) {
        d_look(i, row) = gradient[row];
        d_look(i, 2 + row) = gradient[row] * (x - kReach);
        d_look(i, 4 + row) = gradient[row] * (y - kReach);
      }
    }
  }
  // A change of the gain or the offset does not show in a look.
  const Vector<kPixels> unit = look_.cast<double>();
  for (auto column : d_look.colwise())
    column -= unit * unit.dot(column) + Vector<kPixels>::Constant(column.mean());
  Matrix<6> information = outer(transposed(d_look));
  information.diagonal() *= 1.01;
  const Cholesky<6> factor(information);
  steps_ = factor.solve_rows(d_look).cast<float>();
  sigma_per_residual_ = static_cast<float>(std::sqrt(factor.inverse().diagonal().head<2>().sum() / kPixels));
}

bool Patch::follow(const Pyramid& before, const Pyramid& now, const Vector2f& flow, int coarsest_level) {
  Vector2f place = centre_ + flow;
  for (int level = coarsest_level; level > 0; --level) {
    const auto scale = static_cast<float>(1 << level);
    place = scale * shifted(before.at(level), now.at(level), centre_ / scale, place / scale);
  }
  return align(now[0], place);
}

bool Patch::align(const Plane& plane, Vector2f centre) {
  constexpr float kSettled = 0.02F;         // pixels
  constexpr float kLargestResidual = 0.5F;  // of a look's length
  constexpr float kLargestStretch = 1.5F;
  Matrix2f shape = shape_;
  for (int i = 0; i < 2 * kMostSteps; ++i) {
    Look error = square_around<kReach>(plane, centre, shape).reshaped();
    error.array() -= error.mean();
    error = error / (error.norm() + 1e-3F) - look_;
    Eigen::Matrix<float, 2, 3> step;
    for (int k = 0; k < 6; ++k) step(k) = steps_.col(k).dot(error);
    shape = shape * (Matrix2f::Identity() + step.rightCols<2>()).inverse();
    centre -= shape * step.col(0);
    if (!(step.col(0).norm() + step.rightCols<2>().norm() < kSettled)) continue;

    const Eigen::Array2f reach = kReach * shape.cwiseAbs().rowwise().sum();
    const float stretch = std::max(shape.norm(), shape.inverse().norm()) / std::numbers::sqrt2_v<float>;
    if ((centre.array() < reach + 1).any() || (centre.array() + reach + 2 > plane.size()).any() ||
        error.norm() > kLargestResidual || stretch > kLargestStretch)
      return false;
    flow_ = centre - centre_;
    centre_ = centre;
    shape_ = shape;
    sigma_ = sigma_per_residual_ * error.norm();
    return true;
  }
  return false;
}

}  // namespace nadir::pipeline
