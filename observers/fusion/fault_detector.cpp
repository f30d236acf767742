#include "observers/fusion/fault_detector.hpp"

#include <algorithm>
#include <cmath>

#include "observers/tolerances.hpp"

namespace nadir::observers {
namespace {

constexpr int kScaleFailures = 2;        // any one observer can be wrong
constexpr double kNormalGate = 0.15;     // rad
constexpr double kUsualInnovation = 16;  // the most that a sound filter has over real ground
constexpr double kLargestTestRatio = 4;  // of one innovation, so that one wild frame is not enough

constexpr double kWarningSeconds = 0.09;
constexpr double kFaultSeconds = 0.45;

/// Positive when the source's lengths are the longer ones.
double test_ratio(const ScaleCheck& check, double scale_sigma) {
  return std::log(check.ratio) / (kFairScale + 3 * std::hypot(check.sigma, scale_sigma));
}

/// How far off the filter is by the mildest of the checks that fail the same way; zero without enough.
double scale_error(const ConsistencyChecks& checks) {
  double error = 0;
  for (const double side : {-1.0, 1.0}) {
    int failures = 0;
    double mildest = HUGE_VAL;
    for (const ScaleCheck& check : {checks.nlo, checks.velocity, checks.icl}) {
      if (!(side * test_ratio(check, checks.scale_sigma) > 1)) continue;
      ++failures;
      mildest = std::min(mildest, std::abs(check.ratio - 1));
    }
    if (failures >= kScaleFailures) error = std::max(error, mildest);
  }
  return error;
}

}  // namespace

void FaultDetector::update(const ConsistencyChecks& checks, double seconds) {
  if (!std::isnan(checks.innovation)) {
    const double innovation = std::min(checks.innovation, kLargestTestRatio * kViewGate);
    mean_innovation_ += std::min(seconds / kSwingSeconds, 0.2) * (innovation - mean_innovation_);
  }
  const bool fails_alone = mean_innovation_ / kViewGate > 1 || checks.normal_error / kNormalGate > 1 ||
                           checks.offset_error > kOffsetGate;
  suspected_error_ = std::max(scale_error(checks), fails_alone ? kRoughScale : 0);
  doubt_ = std::max(suspected_error_, doubt_ * std::exp(-seconds / kMemorySeconds));
  failing_seconds_ = std::max(failing_seconds_ + (is_failing() ? seconds : -seconds), 0.0);
}

double FaultDetector::sigma_factor() const {
  return std::sqrt(std::max(mean_innovation_ / kUsualInnovation, 1.0));
}

bool FaultDetector::has_warning() const { return failing_seconds_ > kWarningSeconds; }
bool FaultDetector::has_fault() const { return failing_seconds_ > kFaultSeconds; }

}  // namespace nadir::observers
