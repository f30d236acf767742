#pragma once

#include <memory>

#include "pipeline/estimator/camera/frame.hpp"

namespace nadir::pipeline {

/// Keeps a grey image alive, wherever it lies: in the camera's buffer, our own, or the CUDA device's.
class HeldImage {
 public:
  HeldImage() = default;
  HeldImage(const HeldImage&) = delete;
  HeldImage(HeldImage&&) = delete;
  HeldImage& operator=(const HeldImage&) = delete;
  HeldImage& operator=(HeldImage&&) = delete;
  virtual ~HeldImage() = default;

  [[nodiscard]] virtual Frame frame() const = 0;
  /// Its probe_rows, on the host.
  [[nodiscard]] virtual GreyView probe() const { return probe_rows(frame().pixels); }
  [[nodiscard]] virtual GreyImage copy() const { return GreyImage::copy_of(frame().pixels); }
};

class OwnedImage final : public HeldImage {
 public:
  explicit OwnedImage(GreyImage image) : image_(std::move(image)) {}
  [[nodiscard]] Frame frame() const override { return {image_.view()}; }

 private:
  GreyImage image_;
};

}  // namespace nadir::pipeline
