#include "bench/loop/payload.hpp"

#include <algorithm>
#include <cmath>

namespace nadir::bench {
namespace {

constexpr double kAperture = 0.0015;  // m

pipeline::Scene scene_for(const Conditions& conditions) {
  constexpr std::array kPatterns{pipeline::Pattern::kLeaves, pipeline::Pattern::kMeadow,
                                 pipeline::Pattern::kGravel};
  return {.pattern = kPatterns.at(conditions.seed % kPatterns.size()),
          .ground_scale = 0,
          .camera = pipeline::wide_camera(conditions.image_width, conditions.image_width * 3 / 4),
          .aperture = kAperture,
          .seed = conditions.seed};
}

/// The image's top is towards the nose.
Mount camera_mount() { return {rotation_from_vector(90 * kDegree * Vector3::UnitZ()), {0.05, 0, 0.03}}; }

}  // namespace

Payload::Payload(const Conditions& conditions)
    : conditions_(conditions),
      calibration_{scene_for(conditions).camera, camera_mount()},
      renderer_(scene_for(conditions)),
      random_(conditions.seed, 11),
      gyroscope_bias_(random_.normal_vector(0.005)),
      accelerometer_bias_(random_.normal_vector(0.05)) {}

Quadcopter Payload::landed_vehicle() const {
  return {conditions_.landed_height + calibration_.mount.camera_in_body.z(), conditions_.wind,
          conditions_.seed};
}

ImuSample Payload::imu(const Quadcopter::State& state, double seconds) {
  constexpr double kShaking = 2;       // m/s^2
  constexpr double kRocking = 0.05;    // rad/s
  constexpr double kQuietShare = 0.3;  // of the default densities, with the rotors still
  const ImuNoise& noise = calibration_.imu;
  time_ += seconds;
  gyroscope_bias_ += random_.normal_vector(noise.gyroscope_walk * std::sqrt(seconds));
  accelerometer_bias_ += random_.normal_vector(noise.accelerometer_walk * std::sqrt(seconds));
  const Vector3 hum = state.thrust * (Vector3(550, 580, 610) * time_).array().sin();
  const double white = std::max(conditions_.imu_noise * state.thrust, kQuietShare) / std::sqrt(seconds);
  return {{},
          state.rate + gyroscope_bias_ + kRocking * hum + random_.normal_vector(white * noise.gyroscope),
          state.specific_force + accelerometer_bias_ + kShaking * hum +
              random_.normal_vector(white * noise.accelerometer)};
}

double Payload::pressure_height(const Quadcopter::State& state, double seconds) {
  constexpr double kWeatherWalk = 0.02;  // m/sqrt(s)
  constexpr double kNoise = 0.02;        // m sqrt(s)
  constexpr double kGroundEffect = 0.8;  // m, at the weight's thrust
  constexpr double kCushion = 0.3;       // m, over which that fades
  weather_ += random_.normal(kWeatherWalk * std::sqrt(seconds));
  const double height = -state.position.z();
  return height + weather_ - kGroundEffect * state.thrust * std::exp(-height / kCushion) +
         random_.normal(kNoise / std::sqrt(seconds));
}

GreyImage Payload::image(const Quadcopter::State& state, std::uint32_t frame, bool is_covered) const {
  const Mount& mount = calibration_.mount;
  const Eigen::Isometry3d ground_from_camera =
      rigid_motion(upside_down() * state.world_from_body * mount.body_from_camera,
                   upside_down() * (state.position + state.world_from_body * mount.camera_in_body));
  const std::array<pipeline::Renderer::Poses, 1> poses{
      {{ground_from_camera, ground_from_camera, ground_from_camera}}};
  return renderer_.render(poses, is_covered ? 0.01 : 1, frame);
}

double Payload::distance(const Quadcopter::State& state) const {
  return -(state.position + state.world_from_body * calibration_.mount.camera_in_body).z();
}

double pressure_at(double height) { return 101'325 * std::pow(1 - height / 44'330, 5.25588); }

}  // namespace nadir::bench
