#include "observers/scene/sighting.hpp"

#include <array>

namespace nadir::observers {

// With the seen point in the projective terms the equations are exact, however large the error.

ViewVector SightingModel::d_view(const Vector2& direction) const {
  const double x = sighting_->point.x();
  const double y = sighting_->point.y();
  const double a = w_ * direction.x();
  const double b = w_ * direction.y();
  const double c = -w_ * direction.dot(sighting_->seen);
  const double r = -sighting_->relief;
  const Skew& skew = sighting_->d_seen_d_optics;
  const auto by_optics = [&](int i) { return -direction.dot(skew.col(i)); };
  return ViewVector(std::array<double, kViewSize>{a * x, a * y, a, b * x, b * y, b, c * x, c * y, a * r,
                                                  b * r, c * r, by_optics(0), by_optics(1), by_optics(2)}
                        .data());
}

Matrix<kViewSize, 2> SightingModel::d_view() const {
  Matrix<kViewSize, 2> both;
  both << d_view(Vector2::UnitX()), d_view(Vector2::UnitY());
  return both;
}

Vector2 SightingModel::moved_by(const ViewVector& error) const {
  const double x = sighting_->point.x();
  const double y = sighting_->point.y();
  const double r = sighting_->relief;
  const Vector2 across(error[0] * x + error[1] * y + error[2] - r * error[kEpipole],
                       error[3] * x + error[4] * y + error[5] - r * error[kEpipole + 1]);
  const double nearer = error[6] * x + error[7] * y - r * error[kEpipole + 2];
  const Skew& skew = sighting_->d_seen_d_optics;
  return w_ * (across - nearer * sighting_->seen) - skew.col(0) * error[kOptics] -
         skew.col(1) * error[kOptics + 1] - skew.col(2) * error[kOptics + 2];
}

}  // namespace nadir::observers
