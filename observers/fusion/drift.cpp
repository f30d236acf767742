#include "observers/fusion/drift.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "observers/geometry.hpp"
#include "observers/tolerances.hpp"

namespace nadir::observers {
namespace {

constexpr double kErrorSeconds = 10;
constexpr double kUnseenSpeed = 2;  // m/s that a vehicle may gain or lose without an estimate
// Of the heading, rad/s.
constexpr double kSeenTurn = 5e-4;
constexpr double kUnfeltTurn = 0.5;  // without the IMU

}  // namespace

void Drift::Integral::add(double sigma, double seconds) {
  const double settled = sigma * kErrorSeconds;
  const double change = (settled - covariance) * -std::expm1(-seconds / kErrorSeconds);
  variance += 2 * sigma * (settled * seconds - change * kErrorSeconds);
  covariance += change;
}

void Drift::add(const Estimate& estimate) {
  const bool is_known = is_usable(estimate.status) && estimate.velocity_sigma.allFinite();
  if (!stamp_ && !is_known) return;
  const double seconds = std::max(
      to_seconds(estimate.stamp - std::exchange(stamp_, estimate.stamp).value_or(estimate.stamp)), 0.0);
  double turn = estimate.inlier_share > 0 ? kSeenTurn : kLeastRateSigma;
  if (estimate.reason == Reason::kNoImu) turn = kUnfeltTurn;
  heading_.add(estimate.reason == Reason::kAtRest ? 0 : turn, seconds);
  // Without an estimate the position stands still, and all the travel is error.
  position_.add(is_known ? estimate.velocity_sigma.maxCoeff() : std::hypot(velocity_.norm(), kUnseenSpeed),
                seconds);
  if (!is_known) return;
  velocity_ = (estimate.world_from_body * estimate.velocity).head<2>();
  const Vector2 step = velocity_ * seconds;
  by_heading_variance_ += step.dot(2 * by_heading_ + square(heading_sigma()) * step);
  by_heading_ += square(heading_sigma()) * step;
}

double Drift::position_sigma() const {
  return std::sqrt(std::max(position_.variance, 0.0) + std::max(by_heading_variance_, 0.0));
}

double Drift::heading_sigma() const {
  return std::min(std::sqrt(std::max(heading_.variance, 0.0)), std::numbers::pi);
}

}  // namespace nadir::observers
