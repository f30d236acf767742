#include "pipeline/offline/calibrator/reprojection.hpp"

#include <Eigen/LU>

#include "observers/linear_algebra.hpp"

namespace nadir::pipeline {
namespace {

constexpr double kWidestRay = 8;  // the tangent of 83 degrees

/// A pixel's derivatives by the ray and by the lens.
struct Slopes {
  Matrix2 d_ray;
  Matrix<2, rig::kLensSize> d_lens;

  Slopes(const Reprojection::Lenses& lenses, const Vector2& ray, const Vector2& pixel) {
    constexpr double kNudge = Reprojection::Lenses::kNudge;
    for (int i = 0; i < 2; ++i)
      d_ray.col(i) = (lenses.camera.project(ray + kNudge * Vector2::Unit(i)) - pixel) / kNudge;
    for (int i = 0; i < rig::kLensSize; ++i)
      d_lens.col(i) = (lenses.nudged.at(i).project(ray) - pixel) / kNudge;
  }
};

}  // namespace

std::optional<Vector2> ray_of(const Camera& camera, const Vector2& pixel) {
  const Vector2 ray = camera.unproject(pixel);
  // Past a fold, rays farther out come back towards the centre.
  const bool is_seen = ray.norm() < kWidestRay && (camera.project(ray) - pixel).norm() < 1e-3 &&
                       (camera.project(1.01 * ray) - pixel).dot(ray) >= 0 &&
                       (pixel - camera.centre).dot(ray) >= 0;
  return is_seen ? std::optional(ray) : std::nullopt;
}

Reprojection::Lenses::Lenses(const Camera& lens) : camera(lens) {
  for (int i = 0; i < rig::kLensSize; ++i)
    nudged.at(i) = lens_plus(lens, kNudge * Vector<rig::kLensSize>::Unit(i));
}

Reprojection::Reprojection(const BundleState& state, const Lenses& lenses, const Tracks& tracks,
                           std::size_t track)
    : state_(&state),
      lenses_(&lenses),
      tracks_(&tracks),
      track_(&tracks.tracks[track]),
      inverse_range_(state.inverse_ranges[track]),
      first_(exposure(0)) {
  const std::optional<Vector2> ray = ray_of(lenses.camera, track_->places[0]);
  if (!ray) return;
  const Vector3 unit = ray->homogeneous().normalized();
  direction_ = times(first_.world_from_camera, unit);
  const Slopes slopes(lenses, *ray, lenses.camera.project(*ray));
  const Matrix<3, 2> d_unit = (Matrix3::Identity() - outer(unit)).leftCols<2>() * unit.z();
  d_direction_ =
      -times(times(times(first_.world_from_camera, d_unit), Matrix2(slopes.d_ray.inverse())), slopes.d_lens);
}

Reprojection::Exposure Reprojection::exposure(int index) const {
  const RigState& rig = state_->rig;
  const int keyframe = track_->first_keyframe + index;
  const KeyframeState& body = state_->keyframes[keyframe];
  const double row = track_->places[index].y() / (tracks_->height - 1) - 0.5;
  const double lead = rig.exposure(tracks_->keyframes, keyframe) + row * rig.readout - to_seconds(body.time);
  const Vector3 rate = rig.gyroscope_gain * body.rate - rig.gyroscope_bias;
  const Quaternion attitude =
      body.world_from_body * rotation_from_vector(lead * (rate + lead / 2 * body.rate_change));
  const Matrix3 world_from_body = attitude.toRotationMatrix();
  const Vector3 arm = times(world_from_body, rig.mount.camera_in_body);
  return {world_from_body,
          (attitude * rig.mount.body_from_camera).toRotationMatrix(),
          arm,
          body.position + lead * body.velocity + arm,
          times(world_from_body, Vector3(rate + lead * body.rate_change)),
          body.velocity,
          row,
          RigState::progress(tracks_->keyframes, keyframe)};
}

std::optional<Vector2> Reprojection::residual(int index, Jacobian* jacobian) const {
  if (!direction_) return std::nullopt;
  const Exposure later = exposure(index);
  const Vector3 baseline = first_.centre - later.centre;
  const Vector3 sight = *direction_ + inverse_range_ * baseline;
  const Matrix3 camera_from_world = transposed(later.world_from_camera);
  const Vector3 point = times(camera_from_world, sight);
  if (!(kWidestRay * point.z() > point.head<2>().norm())) return std::nullopt;
  const Vector2 ray = point.hnormalized();
  const Vector2 pixel = lenses_->camera.project(ray);
  if (jacobian == nullptr) return pixel - track_->places[index];

  const Slopes slopes(*lenses_, ray, pixel);
  const Matrix<2, 3> d_point = Matrix<2, 3>{{1, 0, -ray.x()}, {0, 1, -ray.y()}} / point.z();
  const Matrix<2, 3> d_sight = times(times(slopes.d_ray, d_point), camera_from_world);
  const auto d_turn = [&](const Vector3& vector) { return times(d_sight, skew(vector)); };
  const Matrix<2, 3> d_first = d_turn(-*direction_ - inverse_range_ * first_.arm);
  const Matrix<2, 3> d_later = d_turn(sight + inverse_range_ * later.arm);
  const Matrix<2, 3> d_position = inverse_range_ * d_sight;
  const Vector2 d_first_time = times(d_first, first_.rate) + times(d_position, first_.velocity);
  const Vector2 d_later_time = times(d_later, later.rate) - times(d_position, later.velocity);
  *jacobian << d_first, d_position, d_later, -d_position, slopes.d_lens + times(d_sight, d_direction_),
      times(d_turn(sight), later.world_from_body) - times(d_turn(*direction_), first_.world_from_body),
      times(d_position, Matrix3(first_.world_from_body - later.world_from_body)), d_first_time + d_later_time,
      first_.row * d_first_time + later.row * d_later_time,
      first_.progress * d_first_time + later.progress * d_later_time, times(d_sight, baseline);
  return pixel - track_->places[index];
}

}  // namespace nadir::pipeline
