#pragma once

#include <optional>
#include <string>

#include "bench/loop/quadcopter.hpp"
#include "pipeline/offline/source/truth_errors.hpp"

namespace nadir::bench {

/// How one leg of a flight went.
class LegScore {
 public:
  /// `time` is in seconds, on any one clock.
  LegScore(std::string name, double time, const Quadcopter::State& state);

  /// For each step of the simulation.
  void add_truth(double time, const Quadcopter::State& state);
  /// For each estimate that the autopilot gets, with its error in m/s.
  void add_estimate(double error);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] double seconds() const { return now_ - begun_; }
  /// The longest time without an estimate, s.
  [[nodiscard]] double longest_gap() const { return longest_gap_; }
  [[nodiscard]] double rms_error() const { return errors_.value(); }
  [[nodiscard]] double worst_error() const { return worst_error_; }
  /// The vehicle's largest horizontal distance from where the leg began, m.
  [[nodiscard]] double reach() const { return reach_; }

 private:
  std::string name_;
  double begun_;
  double now_;
  double estimated_;
  Vector3 start_;
  double longest_gap_ = 0;
  pipeline::Rms errors_;
  double worst_error_ = 0;
  double reach_ = 0;
};

}  // namespace nadir::bench
