#pragma once

// What the sensors deliver. All but the frames are stamped on the IMU's clock.

#include <algorithm>
#include <cstdint>
#include <vector>

#include "nadir/types.hpp"

namespace nadir {

/// In the IMU's axes, which are the body's. Any right-handed ones will do.
struct ImuSample {
  Time stamp{};
  Vector3 rate = Vector3::Zero();            ///< rad/s
  Vector3 specific_force = Vector3::Zero();  ///< m/s^2; points up at rest
};

/// Of a rangefinder that sits within a few centimetres of the camera.
struct RangeSample {
  Time stamp{};
  double range = 0;                     ///< m
  Vector3 direction = Vector3::Zero();  ///< of its beam in the IMU's axes; zero for the camera's axis
};

struct PressureSample {
  Time stamp{};
  double pressure = 0;  ///< static, Pa
};

/// What an autopilot says of the vehicle. It holds for two seconds.
struct LandedSample {
  Time stamp{};
  bool is_landed = false;  ///< else it is in the air
};

inline constexpr int kLargestImageSide = 8192;  ///< pixels

/// Borrowed 8-bit pixels, from the top row down.
struct GreyView {
  const std::uint8_t* pixels = nullptr;
  int width = 0;
  int height = 0;
  int stride = 0;  ///< bytes from one row to the next

  [[nodiscard]] const std::uint8_t* row(int y) const {
    return pixels + static_cast<std::ptrdiff_t>(y) * stride;
  }
};

struct GreyImage {
  int width = 0;
  int height = 0;
  std::vector<std::uint8_t> pixels;  ///< rows without padding

  static GreyImage black(int width, int height) {
    return {width, height, std::vector<std::uint8_t>(static_cast<std::size_t>(width) * height)};
  }
  static GreyImage copy_of(GreyView view) {
    GreyImage image = black(view.width, view.height);
    for (int y = 0; y < view.height; ++y)
      std::copy_n(view.row(y), view.width, &image.pixels[static_cast<std::size_t>(y) * view.width]);
    return image;
  }
  [[nodiscard]] GreyView view() const { return {pixels.data(), width, height, width}; }
};

}  // namespace nadir
