#pragma once

#include "pipeline/offline/simulator/multirotor.hpp"
#include "pipeline/offline/simulator/random.hpp"
#include "pipeline/offline/simulator/renderer.hpp"
#include "pipeline/offline/source/source.hpp"

namespace nadir::pipeline {

/// A scene as its sensors give it: frames, an IMU with noise, drifting biases and rotor vibration, and any
/// aids.
class Simulator final : public Source {
 public:
  explicit Simulator(const Scene& scene);

  [[nodiscard]] const Calibration& calibration() const override { return calibration_; }
  [[nodiscard]] std::size_t frame_count() const override { return frames_.size(); }
  [[nodiscard]] Time stamp(std::size_t frame) const override;
  [[nodiscard]] GreyImage image(std::size_t frame) const override;
  std::optional<ImuSample> next_imu() override;
  std::optional<RangeSample> next_range() override;
  std::optional<PressureSample> next_pressure() override;
  std::optional<Truth> truth(std::size_t frame) override;

  /// From the camera at a frame to the surface along a bearing in the camera's axes, m.
  [[nodiscard]] double true_range(std::size_t frame, const Vector3& bearing) const;
  [[nodiscard]] GreyImage legs_mask() const { return renderer_.legs_mask(); }

 private:
  [[nodiscard]] double exposure(std::size_t frame) const;
  [[nodiscard]] double gain(double time) const;
  /// The body's attitude, as the stabilisation lets the camera see it.
  [[nodiscard]] Quaternion world_from_view(double time) const;
  [[nodiscard]] Eigen::Isometry3d ground_from_camera(double time) const;
  [[nodiscard]] double range_at(double time, const Vector3& bearing) const;

  Scene scene_;
  Mount mount_;  // the true one
  Calibration calibration_;
  Multirotor vehicle_;
  Renderer renderer_;
  std::vector<std::uint32_t> frames_;  // the numbers of those that are not lost

  Random random_;
  Vector3 gyroscope_bias_;
  Vector3 accelerometer_bias_;
  Matrix3 gyroscope_gain_ = Matrix3::Identity();
  Matrix3 accelerometer_gain_ = Matrix3::Identity();
  int samples_ = 0;

  Random range_random_;
  int ranges_ = 0;
  Random pressure_random_;
  int pressures_ = 0;
  double weather_ = 0;  // m
};

}  // namespace nadir::pipeline
