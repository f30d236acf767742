#pragma once

#include "observers/sensors.hpp"

namespace nadir::observers {

/// Recognises and counts what a failed read of the bus leaves: a sample that is all zero, or a lone one that
/// is far from the one before.
class ImuGlitches {
 public:
  /// For each finite sample, in order.
  bool rejects(const ImuSample& sample);

  [[nodiscard]] int zeros() const { return zeros_; }
  [[nodiscard]] int spikes() const { return spikes_; }

 private:
  ImuSample last_;  // that was taken
  Eigen::Array2d usual_jumps_ = Eigen::Array2d::Zero();
  int taken_ = 0;
  bool follows_spike_ = false;
  int zeros_ = 0;
  int spikes_ = 0;
};

}  // namespace nadir::observers
