#include "host/output/airframe.hpp"

#include <algorithm>
#include <cmath>

namespace nadir::host {

AirframeState AirframeState::of(const pipeline::Present& present, const Quaternion& airframe_from_imu) {
  constexpr double kLeastCosine = 0.5;  // a plane that slants more is a wall, not the ground
  const Estimate& estimate = present.estimate;
  const Quaternion airframe_from_camera = airframe_from_imu * present.mount.body_from_camera;
  const auto cosine_of = [&](const Vector3& normal) {
    const double cosine = (airframe_from_camera * normal).z();
    return cosine > kLeastCosine ? cosine : kUnknown;
  };
  const double stretch = estimate.distance > 0 ? 1 / cosine_of(estimate.normal) : kUnknown;
  return {
      estimate.stamp,
      estimate.status,
      upside_down() * estimate.position,
      upside_down() * estimate.world_from_body * airframe_from_imu.conjugate(),
      airframe_from_imu * estimate.velocity,
      (airframe_from_imu.toRotationMatrix().cwiseAbs2() * estimate.velocity_sigma.cwiseAbs2()).cwiseSqrt(),
      airframe_from_imu * present.rate,
      present.tilt_sigma,
      airframe_from_imu * present.mount.camera_in_body,
      stretch * estimate.distance,
      stretch * estimate.distance_sigma,
      estimate.resets,
      airframe_from_camera * present.unscaled.velocity * cosine_of(present.unscaled.normal),
      !present.sees_scene,
      flight_doubt(estimate),
      estimate.position_sigma,
      estimate.heading_sigma};
}

int AirframeState::quality() const {
  return static_cast<int>(std::ceil(50 - 15 * doubt)) + (status == Status::kTracking ? 50 : 0);
}

}  // namespace nadir::host
