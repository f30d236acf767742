#pragma once

#include "pipeline/simulator/multirotor.hpp"
#include "pipeline/simulator/random.hpp"
#include "pipeline/simulator/renderer.hpp"
#include "pipeline/source.hpp"

namespace nadir::pipeline {

/// A scene as its sensors give it: frames, and an IMU with noise, drifting biases and rotor vibration.
class Simulator final : public Source {
 public:
  explicit Simulator(const Scene& scene);

  [[nodiscard]] const Calibration& calibration() const override { return calibration_; }
  [[nodiscard]] std::size_t frame_count() const override;
  [[nodiscard]] Time stamp(std::size_t frame) const override;
  [[nodiscard]] GreyImage image(std::size_t frame) const override;
  std::optional<ImuSample> next_imu() override;
  std::optional<Truth> truth(std::size_t frame) override;

  /// From the camera at a frame to the surface along a bearing in the camera's axes, m.
  [[nodiscard]] double true_range(std::size_t frame, const Vector3& bearing) const;

 private:
  [[nodiscard]] double exposure(std::size_t frame) const;
  [[nodiscard]] Eigen::Isometry3d ground_from_camera(double time) const;

  Scene scene_;
  Calibration calibration_;
  Multirotor vehicle_;
  Renderer renderer_;
  Random random_;
  Vector3 gyroscope_bias_;
  Vector3 accelerometer_bias_;
  int samples_ = 0;
};

}  // namespace nadir::pipeline
