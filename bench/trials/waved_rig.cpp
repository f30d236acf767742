#include "bench/trials/waved_rig.hpp"

#include <cmath>

#include "nadir/estimator.hpp"
#include "pipeline/offline/simulator/simulator.hpp"

namespace nadir::bench {
namespace {

Camera random_lens(pipeline::Random& random) {
  constexpr int kWidth = 320;
  constexpr int kHeight = 240;
  const double half_view = random.uniform(40, 150) * kDegree / 2;
  Camera camera{kWidth, kHeight, Vector2::Ones()};
  if (half_view > random.uniform(40, 50) * kDegree) {
    camera.lens = LensModel::kEquidistant;
    camera.distortion = {random.uniform(-0.03, 0.05), random.uniform(-0.005, 0.01), random.normal(0.0005)};
  } else {
    const double barrel = random.uniform(-0.3, 0.05);
    camera.distortion = {barrel, random.uniform(0.8, 1.3) * square(barrel), random.normal(4e-4),
                         random.normal(4e-4)};
  }
  camera.focal =
      Vector2(1, 1 + random.normal(0.002)) * kWidth / 2 / camera.project({std::tan(half_view), 0}).x();
  camera.centre = Vector2(kWidth - 1, kHeight - 1) / 2 + random.normal_vector(0.012 * kWidth).head<2>();
  return camera;
}

ImuSample turned(const ImuSample& sample, const Quaternion& imu_from_body) {
  return {sample.stamp, imu_from_body * sample.rate, imu_from_body * sample.specific_force};
}

}  // namespace

WavedRig::WavedRig(std::uint32_t seed) : scene(pipeline::scene_named("waved")) {
  constexpr std::array kPatterns{pipeline::Pattern::kLeaves, pipeline::Pattern::kMeadow,
                                 pipeline::Pattern::kGravel};
  pipeline::Random random(seed, 14);
  scene.seed = seed;
  scene.camera = random_lens(random);
  scene.seconds = random.uniform(20, 30);
  scene.camera_hz = random.uniform(20, 30);
  scene.height = random.uniform(0.9, 1.6);
  scene.gusts = random.uniform(0.07, 0.16);
  scene.waving = random.uniform(0.2, 0.45);
  scene.pattern = kPatterns.at(seed % kPatterns.size());
  scene.stamp_delay = random.uniform(-0.02, 0.1);
  scene.readout = random.uniform(0, 1) < 0.4 ? 0 : random.uniform(0.005, 0.03);
  scene.shutter = random.uniform(0, 0.005);
  scene.vibration = 0;
  scene.imu_noise = random.uniform(0.5, 3);
  scene.imu_error = random.uniform(0, 0.003);
  if (random.uniform(0, 1) < 0.3) {
    scene.room = random.uniform(2, 4);
    scene.camera_pitch = random.uniform(0.5, 1.4);
  }
  imu_from_body = Quaternion(
      Vector<4>{random.normal(1), random.normal(1), random.normal(1), random.normal(1)}.normalized());
}

CalibrationTrial calibrate(const WavedRig& rig) {
  pipeline::Simulator simulator(rig.scene);
  pipeline::Calibrator calibrator({});
  while (const std::optional<ImuSample> sample = simulator.next_imu())
    calibrator.add_imu(turned(*sample, rig.imu_from_body));
  for (std::size_t frame = 0; frame < simulator.frame_count(); ++frame)
    calibrator.add_frame(simulator.stamp(frame), simulator.image(frame).view());

  CalibrationTrial trial{calibrator.solve()};
  const auto& [camera, mount, noise, timing, mask, correction] = trial.fit.calibration;
  const Mount& true_mount = simulator.calibration().mount;
  trial.focal_error = camera.focal.x() / rig.scene.camera.focal.x() - 1;
  trial.rotation_error =
      mount.body_from_camera.angularDistance(rig.imu_from_body * true_mount.body_from_camera);
  trial.lever_error = (mount.camera_in_body - rig.imu_from_body * true_mount.camera_in_body).norm();
  trial.offset_error = timing.offset.value_or(0) + rig.scene.stamp_delay;
  trial.readout_error = timing.readout.value_or(0) - rig.scene.readout;
  return trial;
}

double fly_calibrated(const WavedRig& rig, const Calibration& calibration) {
  constexpr double kSettled = 4;  // s
  pipeline::Scene scene = rig.scene;
  scene.path = pipeline::Path::kCircle;
  scene.height = 1.5;
  scene.gusts = 0.02;
  scene.waving = 0;
  scene.seconds = 10;
  pipeline::Simulator simulator(scene);
  Estimator estimator(calibration);
  while (const std::optional<ImuSample> sample = simulator.next_imu())
    estimator.add_imu(turned(*sample, rig.imu_from_body));
  double squares = 0;
  double count = 0;
  for (std::size_t frame = 0; frame < simulator.frame_count(); ++frame) {
    const Estimate estimate = estimator.add_frame(simulator.stamp(frame), simulator.image(frame).view());
    if (to_seconds(estimate.stamp - simulator.stamp(0)) < kSettled) continue;
    if (!is_usable(estimate.status)) return HUGE_VAL;
    squares +=
        (estimate.velocity - rig.imu_from_body * simulator.truth(frame).value().velocity).squaredNorm();
    ++count;
  }
  return std::sqrt(squares / count);
}

}  // namespace nadir::bench
