#pragma once

#include <numbers>
#include <vector>

#include "pipeline/offline/simulator/scene.hpp"

namespace nadir::pipeline {

constexpr double kTurn = 2 * std::numbers::pi;  // rad

/// From 0 at 0 to 1 at 1. It is the integral of sin^4, whose first four derivatives vanish at both ends.
double smooth_step(double u);

/// A path of straight legs at constant speed, with smooth changes between them.
class SpeedChanges {
 public:
  /// Empty unless the scene's path is a cruise or a sortie.
  explicit SpeedChanges(const Scene& scene);

  /// From the start, m.
  [[nodiscard]] Vector3 travel(double time) const;
  /// When the last change is over, s.
  [[nodiscard]] double end() const;

 private:
  struct Change {
    double middle = 0;  // s
    double seconds = 0;
    Vector3 velocity;  // that is added
  };

  std::vector<Change> changes_;
};

}  // namespace nadir::pipeline
