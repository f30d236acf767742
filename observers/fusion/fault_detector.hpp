#pragma once

#include "observers/fusion/consistency_checks.hpp"

namespace nadir::observers {

/// Turns the consistency checks into test ratios, which fail above 1, and a lasting failure into a fault.
/// The observers see the same pixels and IMU as the filter, so they only check it and are never fused.
class FaultDetector {
 public:
  void update(const ConsistencyChecks& checks, double seconds);

  /// A check fails at this frame.
  [[nodiscard]] bool is_failing() const { return suspected_error_ > 0; }
  /// The checks have failed for long enough to tell the user.
  [[nodiscard]] bool has_warning() const;
  /// They have for long enough to reset the filter.
  [[nodiscard]] bool has_fault() const;
  /// The factor on the filter's sigmas that its innovations call for, at least 1.
  [[nodiscard]] double sigma_factor() const;
  /// The relative error that the failing checks point to. It fades once they pass.
  [[nodiscard]] double suspected_error() const { return doubt_; }

 private:
  double mean_innovation_ = 0;
  double suspected_error_ = 0;
  double doubt_ = 0;
  double failing_seconds_ = 0;
};

}  // namespace nadir::observers
