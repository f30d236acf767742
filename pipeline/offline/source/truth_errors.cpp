#include "pipeline/offline/source/truth_errors.hpp"

#include <algorithm>

namespace nadir::pipeline {
namespace {

double angle_between(const Vector3& a, const Vector3& b) { return std::atan2(a.cross(b).norm(), a.dot(b)); }

}  // namespace

Eigen::Isometry3d align_heading(const Estimate& estimate, const Truth& truth) {
  const Quaternion turn = truth.world_from_body * estimate.world_from_body.conjugate();
  const Quaternion heading = Quaternion(turn.w(), 0, 0, turn.z()).normalized();
  return rigid_motion(heading, truth.position - heading * estimate.position);
}

void Errors::add(const Estimate& estimate, const Truth& truth) {
  if (!is_usable(estimate.status)) return;
  if (rows_++ == 0) {
    truth_from_estimate_ = align_heading(estimate, truth);
    last_position_ = truth.position;
  }
  drift_ = std::max(drift_, (truth_from_estimate_ * estimate.position - truth.position).norm());
  path_length_ += (truth.position - last_position_).norm();
  last_position_ = truth.position;

  const Vector3 velocity = estimate.velocity - truth.velocity;
  const double distance = estimate.distance - truth.distance;
  normalised_.add(std::sqrt(velocity.cwiseQuotient(estimate.velocity_sigma).squaredNorm() / 3));
  log_sigmas_ += std::log(estimate.velocity_sigma.prod()) / 3;
  velocity_.add(velocity.norm());
  distance_.add(distance / truth.distance);
  metres_.add(distance);
  normal_.add(angle_between(estimate.normal, truth.normal));
  tilt_.add(angle_between(estimate.world_from_body.conjugate() * Vector3::UnitZ(),
                          truth.world_from_body.conjugate() * Vector3::UnitZ()));

  const bool outside = (velocity.array().abs() > 3 * estimate.velocity_sigma.array()).any() ||
                       std::abs(distance) > 3 * estimate.distance_sigma;
  outside_ += outside ? 1 : 0;
  misleading_ += velocity.norm() > 0.3 && velocity.norm() > 5 * estimate.velocity_sigma.norm() ? 1 : 0;
}

}  // namespace nadir::pipeline
