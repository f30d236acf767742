#pragma once

#include <span>
#include <vector>

#include "nadir/calibration.hpp"
#include "pipeline/offline/simulator/scene.hpp"

namespace nadir::pipeline {

/// A simulated flight rendered beforehand, so that the estimator can be timed alone.
class Footage {
 public:
  /// A scene without gusts repeats after each lap, and then only one lap is rendered.
  explicit Footage(const Scene& scene);

  [[nodiscard]] const Calibration& calibration() const { return calibration_; }
  [[nodiscard]] std::size_t size() const { return stamps_.size(); }
  /// After so many frames the images repeat.
  [[nodiscard]] std::size_t lap() const { return images_.size(); }
  [[nodiscard]] const GreyImage& image(std::size_t frame) const { return images_[frame % images_.size()]; }
  [[nodiscard]] Time stamp(std::size_t frame) const { return stamps_[frame]; }
  /// Those that come between the frame before and this one.
  [[nodiscard]] std::span<const ImuSample> samples_before(std::size_t frame) const;

 private:
  Calibration calibration_;
  std::vector<ImuSample> imu_;
  std::vector<Time> stamps_;
  std::vector<GreyImage> images_;
};

}  // namespace nadir::pipeline
