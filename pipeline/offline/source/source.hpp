#pragma once

#include <cstddef>
#include <optional>

#include "nadir/calibration.hpp"
#include "nadir/checkpoint.hpp"
#include "nadir/estimate.hpp"
#include "nadir/samples.hpp"
#include "observers/sensors.hpp"

namespace nadir::pipeline {

/// With the conventions of Estimate.
struct Truth {
  Vector3 position = Vector3::Zero();
  Quaternion world_from_body = Quaternion::Identity();
  Vector3 velocity = Vector3::Zero();
  double distance = kUnknown;
  Vector3 normal = Vector3::Constant(kUnknown);
};

/// A flight that can be played once, from start to end: a recording or a simulation.
class Source {
 public:
  Source() = default;
  Source(const Source&) = delete;
  Source(Source&&) = delete;
  Source& operator=(const Source&) = delete;
  Source& operator=(Source&&) = delete;
  virtual ~Source() = default;

  [[nodiscard]] virtual const Calibration& calibration() const = 0;
  [[nodiscard]] virtual std::size_t frame_count() const = 0;
  [[nodiscard]] virtual Time stamp(std::size_t frame) const = 0;
  /// May be called from any thread. Throws InputError for an image that is missing or corrupt.
  [[nodiscard]] virtual GreyImage image(std::size_t frame) const = 0;

  virtual std::optional<ImuSample> next_imu() = 0;
  virtual std::optional<RangeSample> next_range() = 0;
  virtual std::optional<PressureSample> next_pressure() = 0;
  virtual std::optional<LandedSample> next_landed() { return std::nullopt; }
  /// What the estimator was resumed from.
  [[nodiscard]] virtual std::optional<Checkpoint> checkpoint() const { return std::nullopt; }
  /// Frames must be asked for in order.
  virtual std::optional<Truth> truth(std::size_t frame) = 0;
  virtual std::optional<Vector3> autopilot_velocity(std::size_t /*frame*/) { return std::nullopt; }
};

}  // namespace nadir::pipeline
