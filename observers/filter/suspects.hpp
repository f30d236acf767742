#pragma once

// Integrity by solution separation, as a GNSS receiver has it.

#include <array>
#include <cstdint>
#include <numeric>
#include <optional>

#include "observers/filter/filter_state.hpp"

namespace nadir::observers {

/// What the filter takes on trust.
enum class Suspect : std::uint8_t {
  kMount,
  kLens,
  kGyroscopeGain,
  kAccelerometerGain,
  kLeverArm,
  kRangefinder
};
inline constexpr std::array kSuspects{Suspect::kMount,         Suspect::kLens,
                                      Suspect::kGyroscopeGain, Suspect::kAccelerometerGain,
                                      Suspect::kLeverArm,      Suspect::kRangefinder};

/// The error of each suspect is a few constant states, whose narrow prior is the trust in it. A prior is a
/// measurement, and one of negative variance takes it back. So the solution that does not trust a suspect
/// follows from the filter's own, and so does the chance that it is the right one. No second filter is
/// needed.
///
/// Priors that were wide from the start would let the filter's early errors settle in states that the motion
/// hardly shows.
class Suspects {
 public:
  static constexpr int kMostStates = 9;

  /// The solution with a wider prior for one suspect, less the filter's.
  struct Separation {
    Suspect suspect = Suspect::kMount;
    StateVector step;
    Matrix<kStateSize, kMostStates> spread;  ///< its outer product is the covariance that is added
    double log_odds = 0;                     ///< that this solution is the right one
  };

  /// `stated` has the calibration.
  explicit Suspects(FilterState stated);

  /// Their states are constant, so no noise may be added to them.
  static void leave_out(StateVector& error);
  static void set_priors(StateMatrix& covariance);
  /// What the solutions without each suspect add to the covariance of something with that derivative, each by
  /// its chance.
  [[nodiscard]] Matrix<4> added_covariance(const Matrix<4, kStateSize>& d_state, const FilterState& state,
                                           const StateMatrix& covariance) const;
  /// Nothing if the prior is as wide as it gets.
  [[nodiscard]] std::optional<Separation> separation(Suspect suspect, const FilterState& state,
                                                     const StateMatrix& covariance) const;
  /// The filter has taken the separation.
  void distrust(Suspect suspect) { ++levels_.at(static_cast<std::size_t>(suspect)); }
  void forgive(Suspect suspect) { levels_.at(static_cast<std::size_t>(suspect)) = 0; }
  /// Of the prior, for each of its states.
  [[nodiscard]] double sigma(Suspect suspect) const;
  /// How often the suspect's prior has been widened.
  [[nodiscard]] int level(Suspect suspect) const { return levels_.at(static_cast<std::size_t>(suspect)); }
  [[nodiscard]] int total_level() const { return std::accumulate(levels_.begin(), levels_.end(), 0); }

 private:
  FilterState stated_;
  std::array<int, kSuspects.size()> levels_{};
};

}  // namespace nadir::observers
