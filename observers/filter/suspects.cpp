#include "observers/filter/suspects.hpp"

#include <cmath>
#include <utility>

#include "observers/linear_algebra.hpp"
#include "observers/tolerances.hpp"

namespace nadir::observers {
namespace {

struct Trust {
  int first = 0;  // slot
  int count = 0;
  double sigma = 0;   // of each state, on a rig that is well calibrated
  double factor = 0;  // by which a faulty one is worse
  int levels = 0;     // how often that can be so
  double odds = 0;    // of a fault, before the flight has shown anything
  double gross = 0;   // an error that noise in the derivatives cannot feign
};

constexpr std::array<Trust, kSuspects.size()> kTrusts{{
    {slot::kMount, 3, 0.005, 6, 2, 0.05, 0.03},  // rad
    {slot::kOptics + optics::kFocal, 2, 0.003, 8, 1, 0.05, 1},
    {slot::kGyroscopeGain, 9, 0.002, 5, 1, 0.05, 1},
    {slot::kAccelerometerGain, 6, 0.004, 4, 3, 0.05, 1},
    {slot::kLeverArm, 3, 0.008, 50, 1, 0.005, 0.15},  // m
    {slot::kRangeGain, 1, 0.01, 20, 2, 0.2, 0.02},
}};

const Trust& trust_in(Suspect suspect) { return kTrusts.at(static_cast<std::size_t>(suspect)); }

}  // namespace

Suspects::Suspects(FilterState stated) : stated_(std::move(stated)) {}

double Suspects::sigma(Suspect suspect) const {
  return trust_in(suspect).sigma * std::pow(trust_in(suspect).factor, level(suspect));
}

void Suspects::leave_out(StateVector& error) {
  for (const Trust& trust : kTrusts) error.segment(trust.first, trust.count).setZero();
}

void Suspects::set_priors(StateMatrix& covariance) {
  for (const Suspect suspect : kSuspects) {
    const Trust& trust = trust_in(suspect);
    covariance.diagonal().segment(trust.first, trust.count).setConstant(square(trust.sigma));
  }
}

std::optional<Suspects::Separation> Suspects::separation(Suspect suspect, const FilterState& state,
                                                         const StateMatrix& covariance) const {
  const auto& [first, count, good, factor, levels, odds, gross] = trust_in(suspect);
  if (level(suspect) >= levels) return std::nullopt;
  // The measurement that takes the prior back has minus the square of this for its variance.
  const double unit = sigma(suspect) / std::sqrt(1 - 1 / square(factor));
  Matrix<kMostStates> learned = Matrix<kMostStates>::Identity();  // the share of that variance
  learned.topLeftCorner(count, count) -= covariance.block(first, first, count, count) / square(unit);
  const Cholesky root(learned);
  // Rounding must not make the other solution less sure than its own prior.
  if (!Cholesky<kMostStates>(learned - Matrix<kMostStates>::Identity() * (0.5 / square(factor)))
           .is_positive_definite())
    return std::nullopt;

  Matrix<1, kMostStates> errors = Matrix<1, kMostStates>::Zero();
  errors.head(count) = state.minus(stated_).segment(first, count) / unit;
  // Noise in a derivative biases a state that the motion hardly shows, so small errors are no evidence.
  const double size = std::max(errors.norm(), root.solve_rows(errors).norm() * unit / gross);
  // The filter's other steps nudge a state that the flight has not shown at all, and that is no evidence
  // either.
  const double unlearned =
      (root.whiten_rows(Matrix<1, kMostStates>(root.solve_rows(errors).normalized())).squaredNorm() - 1) /
      (square(factor) - 1);
  errors = root.whiten_rows(errors);
  const double significance =
      errors.norm() * std::max(1 - 1 / size, 0.0) * std::clamp(1 - unlearned, 0.0, 1.0);
  Matrix<kStateSize, kMostStates> spread = Matrix<kStateSize, kMostStates>::Zero();
  spread.leftCols(count) = covariance.middleCols(first, count) / unit;
  spread = root.whiten_rows(spread);
  // The Bayes factor is the mean, under the filter's solution, of the one prior over the other.
  const double evidence = (square(significance) - root.log_determinant()) / 2 - count * std::log(factor);
  return Separation{suspect, times_transposed(spread, errors) * (size > 1 ? 1 : 0), spread,
                    std::log(odds) + evidence};
}

Matrix<4> Suspects::added_covariance(const Matrix<4, kStateSize>& d_state, const FilterState& state,
                                     const StateMatrix& covariance) const {
  Matrix<4> sum = Matrix<4>::Zero();
  for (const Suspect suspect : kSuspects) {
    if (const std::optional<Separation> other = separation(suspect, state, covariance))
      sum += (outer(times(d_state, other->spread)) + outer(times(d_state, other->step))) /
             (1 + std::exp(-other->log_odds));
  }
  return sum;
}

}  // namespace nadir::observers
