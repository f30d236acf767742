#pragma once

#include "bench/loop/quadcopter.hpp"
#include "nadir/samples.hpp"
#include "pipeline/offline/simulator/renderer.hpp"

namespace nadir::bench {

/// The vehicle, and the day on which it flies.
struct Conditions {
  double landed_height = 0.08;  ///< the camera's, m
  double wind = 0;              ///< m/s
  double imu_noise = 1;         ///< over the default densities, while the rotors carry the weight
  int image_width = 320;
  std::uint32_t seed = 1;
};

/// The sensors on a Quadcopter: an IMU and a barometer at its centre, and a camera that looks down.
class Payload {
 public:
  explicit Payload(const Conditions& conditions);

  [[nodiscard]] const Calibration& calibration() const { return calibration_; }
  /// One that stands on the ground, with the camera at its landed height.
  [[nodiscard]] Quadcopter landed_vehicle() const;

  /// The next sample, `seconds` after the last. Its stamp is left at zero.
  ImuSample imu(const Quadcopter::State& state, double seconds);
  /// The height that the next pressure stands for, with the weather and the downwash in it, m.
  double pressure_height(const Quadcopter::State& state, double seconds);
  /// It may be called on another thread. `frame` seeds the noise.
  [[nodiscard]] GreyImage image(const Quadcopter::State& state, std::uint32_t frame, bool is_covered) const;
  /// From the camera to the ground, m.
  [[nodiscard]] double distance(const Quadcopter::State& state) const;

 private:
  Conditions conditions_;
  Calibration calibration_;
  pipeline::Renderer renderer_;
  pipeline::Random random_;
  Vector3 gyroscope_bias_;
  Vector3 accelerometer_bias_;
  double time_ = 0;     // s
  double weather_ = 0;  // m
};

/// In the standard atmosphere, Pa.
double pressure_at(double height);

}  // namespace nadir::bench
