#include "pipeline/simulator/simulator.hpp"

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

/// Looking down, a little askew, ahead of and below the IMU.
Mount downward_mount() {
  return {
      rotation_from_vector(Vector3(std::numbers::pi, 0, 0)) * rotation_from_vector(Vector3(0.02, 0.04, 1.3)),
      {0.07, 0.02, -0.03}};
}

}  // namespace

Simulator::Simulator(const Scene& scene)
    : scene_(scene),
      calibration_{scene.camera, downward_mount(), ImuNoise()},
      vehicle_(scene),
      renderer_(scene),
      random_(scene.seed, 3),
      gyroscope_bias_(random_.normal_vector(kGyroscopeBiasSigma)),
      accelerometer_bias_(random_.normal_vector(kAccelerometerBiasSigma)) {}

std::size_t Simulator::frame_count() const {
  return static_cast<std::size_t>(std::ceil(scene_.seconds * scene_.camera_hz));
}

double Simulator::exposure(std::size_t frame) const {
  return kFirstExposure + static_cast<double>(frame) / scene_.camera_hz;
}

Time Simulator::stamp(std::size_t frame) const {
  return kStart + from_seconds(exposure(frame) + scene_.stamp_delay);
}

Eigen::Isometry3d Simulator::ground_from_camera(double time) const {
  const Quaternion ground_from_world = rotation_from_vector(scene_.slope * Vector3::UnitY());
  const Eigen::Isometry3d world_from_body =
      Eigen::Translation3d(vehicle_.position(time)) * vehicle_.world_from_body(time);
  const Eigen::Isometry3d body_from_camera =
      Eigen::Translation3d(calibration_.mount.camera_in_body) * calibration_.mount.body_from_camera;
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
  return renderer_.render(moments, static_cast<std::uint32_t>(frame));
}

double Simulator::true_range(std::size_t frame, const Vector3& bearing) const {
  const Eigen::Isometry3d camera = ground_from_camera(exposure(frame));
  return renderer_.depth(camera.translation().cast<float>(),
                         (camera.linear() * bearing.normalized()).cast<float>());
}

std::optional<ImuSample> Simulator::next_imu() {
  const double time = samples_ / scene_.imu_hz - kImuMargin;
  if (time > scene_.seconds + kImuMargin) return std::nullopt;
  const ImuNoise& noise = calibration_.imu;
  const double root_rate = std::sqrt(scene_.imu_hz);
  gyroscope_bias_ += random_.normal_vector(noise.gyroscope_walk / root_rate);
  accelerometer_bias_ += random_.normal_vector(noise.accelerometer_walk / root_rate);
  // The rotors' tones, as they alias at the IMU's rate, in radians per sample.
  const Vector3 vibration = scene_.vibration * (Vector3(1.93, 2.31, 2.67) * samples_++).array().sin();

  ImuSample sample = vehicle_.imu(time);
  sample.stamp = kStart + from_seconds(time);
  sample.rate += gyroscope_bias_ + kRatePerVibration * vibration.reverse() +
                 random_.normal_vector(noise.gyroscope * root_rate);
  sample.specific_force +=
      accelerometer_bias_ + vibration + random_.normal_vector(noise.accelerometer * root_rate);
  return sample;
}

std::optional<Truth> Simulator::truth(std::size_t frame) {
  const double time = exposure(frame);
  const Quaternion attitude = vehicle_.world_from_body(time);
  const Eigen::Isometry3d camera = ground_from_camera(time);
  return Truth{vehicle_.position(time), attitude, attitude.conjugate() * vehicle_.velocity(time),
               camera.translation().z(), -camera.linear().row(2).transpose()};
}

}  // namespace nadir::pipeline
