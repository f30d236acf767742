#include "pipeline/offline/calibrator/first_guesses.hpp"

#include "observers/linear_algebra.hpp"
#include "pipeline/offline/calibrator/inertial_links.hpp"
#include "pipeline/offline/calibrator/reprojection.hpp"

namespace nadir::pipeline {

BundleState turning_in_place(const Bundle& bundle, const RigState& rig) {
  BundleState state{rig, std::vector<KeyframeState>(bundle.tracks->keyframes.size()),
                    std::vector<double>(bundle.tracks->tracks.size(), 1)};
  place_keyframes(bundle.tracks->keyframes, bundle.imu, state);
  const std::vector<observers::Preintegration> links = preintegrate_links(bundle.imu, state);
  state.keyframes[0].world_from_body.setIdentity();
  for (std::size_t i = 0; i < links.size(); ++i)
    state.keyframes[i + 1].world_from_body = state.keyframes[i].world_from_body * links[i].start_from_end;
  return state;
}

double give_scale(std::span<const ImuSample> imu, BundleState& state) {
  constexpr std::size_t kSpan = 3;   // links
  constexpr double kUsualRange = 2;  // m; for a path that tells nothing
  constexpr double kLeastCorrelation = 0.2;
  const std::vector<observers::Preintegration> links = preintegrate_links(imu, state);
  std::vector<KeyframeState>& bodies = state.keyframes;
  // Mean accelerations, each the change from one span to the next, in which an error of the tilt cancels.
  std::vector<Matrix<3, 2>> accelerations;
  Vector3 gravity = Vector3::Zero();
  for (std::size_t first = 0; first + kSpan < bodies.size(); ++first) {
    Matrix<3, 2> both;
    both << bodies[first + kSpan].velocity - bodies[first].velocity, Vector3::Zero();
    for (std::size_t i = first; i < first + kSpan; ++i)
      both.col(1) += bodies[i].world_from_body * links[i].velocity;
    accelerations.emplace_back(both / (to_seconds(bodies[first + kSpan].time - bodies[first].time) + 1e-6));
    gravity -= accelerations.back().col(1);
  }
  Matrix2 sums = 1e-12 * Matrix2::Identity();
  for (std::size_t i = kSpan; i < accelerations.size(); ++i)
    sums += outer(transposed<3, 2>(accelerations[i] - accelerations[i - kSpan]));
  const double correlation = sums(0, 1) / std::sqrt(sums(0, 0) * sums(1, 1));
  const double scale = correlation > kLeastCorrelation ? std::sqrt(sums(1, 1) / sums(0, 0)) : kUsualRange;

  state.rig.gravity = kGravity * gravity.normalized();
  for (KeyframeState& body : bodies) {
    body.position *= scale;
    body.velocity *= scale;
  }
  for (double& inverse_range : state.inverse_ranges) inverse_range /= scale;
  return correlation;
}

std::vector<Vector2> sample_rays(const Camera& camera) {
  constexpr int kSide = 12;
  std::vector<Vector2> rays;
  for (int y = 0; y < kSide; ++y) {
    for (int x = 0; x < kSide; ++x) {
      if (const auto ray =
              ray_of(camera, Vector2((x + 0.5) * camera.width, (y + 0.5) * camera.height) / kSide))
        rays.push_back(*ray);
    }
  }
  return rays;
}

Camera as_model(const Camera& camera, LensModel model) {
  if (camera.lens == model) return camera;
  // The pixel is linear in the first two coefficients of either model.
  Camera other{camera.width, camera.height, camera.focal, camera.centre, model};
  Matrix2 information = Matrix2::Zero();
  Vector2 pull = Vector2::Zero();
  for (const Vector2& ray : sample_rays(camera)) {
    Matrix2 slopes;
    for (int i = 0; i < 2; ++i)
      slopes.row(i) = lens_plus(other, Vector<rig::kLensSize>::Unit(rig::kDistortion + i)).project(ray) -
                      other.project(ray);
    information += outer(slopes);
    pull += times(slopes, Vector2(camera.project(ray) - other.project(ray)));
  }
  const Vector2 coefficients = Cholesky(information).solve(pull);
  other.distortion = {coefficients[0], coefficients[1]};
  return other;
}

}  // namespace nadir::pipeline
