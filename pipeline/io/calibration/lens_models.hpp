#pragma once

#include <vector>

#include "nadir/calibration.hpp"

namespace nadir::pipeline {

/// A lens as a file states it.
struct StatedLens {
  enum class Model : std::uint8_t {
    kOpenCv,           ///< k1, k2, p1, p2, and then k3; k4 to k6; s1 to s4; and two tilts
    kEquidistant,      ///< k1 to k4
    kUnified,          ///< xi, k1, k2, p1, p2; also called omni and MEI
    kDoubleSphere,     ///< xi, alpha
    kExtendedUnified,  ///< alpha, beta
    kFieldOfView,      ///< w
  };

  Model model = Model::kOpenCv;
  int width = 0;
  int height = 0;
  Vector2 focal = Vector2::Zero();
  Vector2 centre = Vector2::Zero();
  std::vector<double> parameters;  ///< those that are left out are zero

  /// The pixel at which the ray (x, y, 1) is seen.
  [[nodiscard]] Vector2 project(const Vector2& ray) const;
};

/// The same lens if Camera has its model, and else the Camera that is most like it. Throws InputError if none
/// is near enough, or the lens is impossible.
Camera camera_for(const StatedLens& lens);

}  // namespace nadir::pipeline
