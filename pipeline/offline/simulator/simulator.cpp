#include "pipeline/offline/simulator/simulator.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace nadir::pipeline {
namespace {

constexpr Time kStart = std::chrono::seconds(1'750'000'000);  // as large as real stamps
constexpr double kFirstExposure = 0.0021;                     // s; between two IMU samples
constexpr double kImuMargin = 0.2;                            // s before the first frame and after the last
constexpr double kGyroscopeBiasSigma = 0.01;                  // rad/s
constexpr double kAccelerometerBiasSigma = 0.08;              // m/s^2
constexpr double kRatePerVibration = 0.02;                    // rad/s per m/s^2
constexpr double kAidHz = 20;

/// A little askew, ahead of and below the IMU.
Mount mount_for(const Scene& scene) {
  return {rotation_from_vector(-scene.camera_pitch * Vector3::UnitY()) *
              rotation_from_vector(Vector3(std::numbers::pi, 0, 0)) *
              rotation_from_vector(Vector3(0.02, 0.04, 1.3)),
          {0.07, 0.02, -0.03}};
}

/// In which a fault of the scene's rig lies.
Vector3 fault_direction(const Scene& scene) { return Random(scene.seed, 8).normal_vector(1).normalized(); }

/// What the user believes of the rig.
Calibration stated_calibration(const Scene& scene) {
  Calibration stated{scene.camera, mount_for(scene), ImuNoise()};
  stated.camera.focal *= 1 + scene.focal_error;
  if (scene.mount_error > 0)
    stated.mount.body_from_camera *= rotation_from_vector(scene.mount_error * fault_direction(scene));
  stated.mount.camera_in_body += scene.arm_error * fault_direction(scene);
  return stated;
}

/// From 0 to 1, the same for the same arguments.
double draw(std::uint32_t seed, std::uint64_t index) {
  std::uint64_t bits = (index + (std::uint64_t{seed} << 40U)) * 0x9E3779B97F4A7C15U;
  bits = (bits ^ bits >> 31U) * 0xBF58476D1CE4E5B9U;
  return static_cast<double>((bits ^ bits >> 29U) >> 11U) / static_cast<double>(1ULL << 53U);
}

}  // namespace

Simulator::Simulator(const Scene& scene)
    : scene_(scene),
      mount_(mount_for(scene)),
      calibration_(stated_calibration(scene)),
      vehicle_(scene),
      renderer_(scene),
      random_(scene.seed, 3),
      gyroscope_bias_(random_.normal_vector(kGyroscopeBiasSigma)),
      accelerometer_bias_(random_.normal_vector(kAccelerometerBiasSigma)),
      range_random_(scene.seed, 4),
      pressure_random_(scene.seed, 5) {
  Random random(scene.seed, 6);
  for (Matrix3* gain : {&gyroscope_gain_, &accelerometer_gain_}) {
    for (double& element : gain->reshaped()) element += random.normal(scene.imu_error);
  }
  for (std::uint32_t number = 0; number < scene.seconds * scene.camera_hz; ++number) {
    if (number == 0 || random.uniform(0, 1) >= scene.lost_frames) frames_.push_back(number);
  }
}

double Simulator::exposure(std::size_t frame) const {
  return kFirstExposure + frames_[frame] / scene_.camera_hz;
}

Time Simulator::stamp(std::size_t frame) const {
  const double jitter = scene_.stamp_jitter * std::numbers::sqrt3 * (2 * draw(scene_.seed, frame) - 1);
  const double chance = draw(scene_.seed + 2, frame);
  const double late = chance < scene_.late_frames ? 0.9 * chance / scene_.late_frames / scene_.camera_hz : 0;
  return kStart + from_seconds(exposure(frame) + scene_.stamp_delay + jitter + late);
}

double Simulator::gain(double time) const {
  constexpr double kDarkness = 0.01;
  constexpr double kStepSeconds = 0.7;
  if (time >= scene_.dark_from && time < scene_.dark_from + scene_.dark_seconds) return kDarkness;
  return std::pow(scene_.exposure_step,
                  std::floor(3 * draw(scene_.seed + 1, std::lround(time / kStepSeconds))) - 1);
}

Quaternion Simulator::world_from_view(double time) const {
  constexpr int kMoments = 16;
  if (scene_.stabilisation == 0) return vehicle_.world_from_body(time);
  // A first-order lag weighs the past exponentially.
  Vector<4> sum = Vector<4>::Zero();
  for (int i = 0; i < kMoments; ++i)
    sum += vehicle_.world_from_body(time + scene_.stabilisation * std::log((i + 0.5) / kMoments)).coeffs();
  return Quaternion(Vector<4>(sum.normalized()));
}

Eigen::Isometry3d Simulator::ground_from_camera(double time) const {
  const Quaternion ground_from_world = rotation_from_vector(scene_.slope * Vector3::UnitY());
  const Eigen::Isometry3d world_from_body = rigid_motion(world_from_view(time), vehicle_.position(time));
  Eigen::Isometry3d body_from_camera = rigid_motion(mount_.body_from_camera, mount_.camera_in_body);
  if (scene_.mount_slip > 0 && time > scene_.mishap_time)
    body_from_camera.rotate(rotation_from_vector(scene_.mount_slip * fault_direction(scene_)));
  return ground_from_world * world_from_body * body_from_camera;
}

GreyImage Simulator::image(std::size_t frame) const {
  // Enough moments to put them about a pixel apart in the image.
  constexpr double kMostMoments = 6;
  const double middle = exposure(frame);
  const Eigen::Isometry3d opening = ground_from_camera(middle - scene_.shutter / 2);
  const Eigen::Isometry3d move = opening.inverse() * ground_from_camera(middle + scene_.shutter / 2);
  const double blur = scene_.camera.focal.x() * (move.translation().norm() / opening.translation().z() +
                                                 (move.linear().col(2) - Vector3::UnitZ()).norm());
  const auto count = static_cast<int>(std::clamp(std::ceil(blur), 1.0, kMostMoments));

  std::vector<Renderer::Poses> moments;
  for (int i = 0; i < count; ++i) {
    const double time = middle + ((i + 0.5) / count - 0.5) * scene_.shutter;
    moments.push_back({ground_from_camera(time - scene_.readout / 2), ground_from_camera(time),
                       ground_from_camera(time + scene_.readout / 2)});
  }
  return renderer_.render(moments, gain(middle), frames_[frame]);
}

double Simulator::range_at(double time, const Vector3& bearing) const {
  const Eigen::Isometry3d camera = ground_from_camera(time);
  return renderer_.terrain().depth(camera.translation().cast<float>(),
                                   (camera.linear() * bearing.normalized()).cast<float>());
}

double Simulator::true_range(std::size_t frame, const Vector3& bearing) const {
  return range_at(exposure(frame), bearing);
}

std::optional<ImuSample> Simulator::next_imu() {
  const double time = samples_ / scene_.imu_hz - kImuMargin;
  if (time > scene_.seconds + kImuMargin) return std::nullopt;
  const ImuNoise& noise = calibration_.imu;
  const double root_rate = std::sqrt(scene_.imu_hz);
  gyroscope_bias_ += random_.normal_vector(scene_.imu_noise * noise.gyroscope_walk / root_rate);
  accelerometer_bias_ += random_.normal_vector(scene_.imu_noise * noise.accelerometer_walk / root_rate);
  // The rotors' tones, as they alias at the IMU's rate, in radians per sample.
  const Vector3 vibration = scene_.vibration * (Vector3(1.93, 2.31, 2.67) * samples_++).array().sin();

  ImuSample exact = vehicle_.imu(time);
  if (scene_.bias_step > 0 && time > scene_.mishap_time)
    exact.specific_force += scene_.bias_step * fault_direction(scene_);
  const Vector3 rate = gyroscope_gain_ * exact.rate + gyroscope_bias_ +
                       kRatePerVibration * vibration.reverse() +
                       random_.normal_vector(scene_.imu_noise * noise.gyroscope * root_rate);
  const Vector3 force = accelerometer_gain_ * exact.specific_force + accelerometer_bias_ + vibration +
                        random_.normal_vector(scene_.imu_noise * noise.accelerometer * root_rate);
  return ImuSample{kStart + from_seconds(time), rate,
                   force.cwiseMax(-scene_.largest_force).cwiseMin(scene_.largest_force)};
}

std::optional<RangeSample> Simulator::next_range() {
  constexpr double kFarthest = 40;  // m
  constexpr double kWildShare = 0.05;
  const Vector3 down = -Vector3::UnitZ();
  while (scene_.rangefinder && ranges_ < scene_.seconds * kAidHz) {
    const double time = ranges_++ / kAidHz;
    double range = range_at(time, mount_.body_from_camera.conjugate() * down);
    range += range_random_.normal(0.01 + 0.005 * range);
    if (range_random_.uniform(0, 1) < kWildShare) range *= range_random_.uniform(0.1, 2);
    if (range > 0.1 && range < kFarthest)
      return RangeSample{kStart + from_seconds(time), scene_.range_gain * range, down};
  }
  return std::nullopt;
}

std::optional<PressureSample> Simulator::next_pressure() {
  constexpr double kScaleHeight = 8500;  // m; a day 2 % warmer than the standard one
  if (!scene_.barometer || pressures_ >= scene_.seconds * kAidHz) return std::nullopt;
  const double time = pressures_++ / kAidHz;
  weather_ += pressure_random_.normal(0.03 / std::sqrt(kAidHz));
  const double height = vehicle_.position(time).z() + weather_ + pressure_random_.normal(0.2);
  return PressureSample{kStart + from_seconds(time), 96'000 * std::exp(-height / kScaleHeight)};
}

std::optional<Truth> Simulator::truth(std::size_t frame) {
  const double time = exposure(frame);
  const Quaternion attitude = vehicle_.world_from_body(time);
  const Eigen::Isometry3d camera = ground_from_camera(time);
  Truth truth{vehicle_.position(time), attitude, attitude.conjugate() * vehicle_.velocity(time)};
  // Where something else may fill the view, no one plane is the true one.
  const bool is_ground = scene_.room == 0 && scene_.hill_height == 0 &&
                         (scene_.box_height == 0 || scene_.box_side < scene_.box_spacing / 2);
  if (is_ground) {
    truth.distance = camera.translation().z();
    truth.normal = -camera.linear().row(2).transpose();
  }
  return truth;
}

}  // namespace nadir::pipeline
