#pragma once

#include <array>
#include <cstdint>

#include "observers/imu.hpp"
#include "pipeline/grey_image.hpp"

namespace nadir {

enum class LensModel : std::uint8_t {
  kRadialTangential,  ///< k1, k2, p1, p2, k3
  kEquidistant,       ///< k1 to k4
};

/// Pixel centres lie on integers. The camera looks along z, with x to the right and y down.
struct Camera {
  int width = 0;
  int height = 0;
  Vector2 focal = Vector2::Zero();   ///< pixels
  Vector2 centre = Vector2::Zero();  ///< pixels
  LensModel lens = LensModel::kRadialTangential;
  std::array<double, 5> distortion{};

  /// The pixel at which the ray (x, y, 1) is seen.
  [[nodiscard]] Vector2 project(const Vector2& ray) const;
  /// The same lens for images of another size. Throws InputError unless that is a pure resize.
  [[nodiscard]] Camera resized(int new_width, int new_height) const;
  /// The inverse of project, for a pixel that sees less than 90 degrees off the axis.
  [[nodiscard]] Vector2 unproject(const Vector2& pixel) const;
};

struct Calibration {
  Camera camera;
  Mount mount;
  ImuNoise imu;
  Timing timing;
  /// Optional, of the frames' shape at any size: dark where something is fixed in the image.
  GreyImage mask;
};

/// Each throws InputError, naming the first impossible value.
void validate(const Camera& camera);
void validate(const Mount& mount);
void validate(const ImuNoise& noise);
void validate(const Timing& timing);

}  // namespace nadir
