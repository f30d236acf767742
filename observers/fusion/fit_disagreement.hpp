#pragma once

#include <algorithm>
#include <cmath>

#include "observers/start_up/unscaled_path.hpp"
#include "observers/tolerances.hpp"

namespace nadir::observers {

/// How far the filter's scale has lastingly been from the start-up's fits. A rough fit is too vague to check
/// the filter by, but many of them on the same side are not.
class FitDisagreement {
 public:
  /// Relative. A fit that is this close confirms the filter, since all fits may share such an error.
  static constexpr double kAgreement = kFairScale / 2;

  /// `seconds` have passed. It forgets over a few of the fit's windows.
  void fade(double seconds) {
    const double kept = std::exp(-seconds / (3 * UnscaledPath::kLongestWindow));
    information_ *= kept;
    sum_ *= kept;
  }

  /// `ratio` is of the two scales, and `sigma` the fit's relative one. The fit stands for `seconds`.
  void add(double ratio, double sigma, double seconds) {
    // Fits within one window share their data, and so count as one.
    const double weight = seconds / UnscaledPath::kLongestWindow / square(sigma);
    information_ += weight;
    sum_ += weight * std::log(ratio);
  }

  /// The relative difference that the fits' own errors do not explain.
  [[nodiscard]] double value() const {
    if (!(information_ > 0)) return 0;
    return std::sqrt(std::max(square(sum_ / information_) - 1 / information_ - square(kAgreement), 0.0));
  }

 private:
  double information_ = 0;
  double sum_ = 0;
};

}  // namespace nadir::observers
