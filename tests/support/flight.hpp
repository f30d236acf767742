#pragma once

#include <functional>
#include <vector>

#include "nadir/settings.hpp"
#include "pipeline/offline/simulator/scene.hpp"
#include "pipeline/offline/source/truth_errors.hpp"

namespace nadir::test {

/// A built-in scene, rendered small to keep the tests quick.
pipeline::Scene quick_scene(std::string_view name, double seconds);

/// Ways to spoil a flight. Each gets the seconds since the first frame, and returns false to drop its
/// argument.
struct Faults {
  std::function<bool(double, GreyImage&)> frame;
  std::function<bool(double, ImuSample&)> imu;
  std::function<bool(double, RangeSample&)> range;
  std::function<bool(double, PressureSample&)> pressure;
  std::function<void(Calibration&)> calibration;
  std::optional<bool> is_landed;  ///< what an autopilot says throughout
};

struct Flight {
  struct Row {
    double time = 0;
    Estimate estimate;
    pipeline::Truth truth;
  };
  std::vector<Row> rows;

  [[nodiscard]] pipeline::Errors errors(double from, double to = 1e9) const;
  [[nodiscard]] double share(Status status, double from, double to = 1e9) const;
  [[nodiscard]] const Estimate& at(double time) const;
};

Flight fly(const pipeline::Scene& scene, const Settings& settings = {}, const Faults& faults = {});

}  // namespace nadir::test
