#include "pipeline/offline/calibrator/bundle.hpp"

#include <algorithm>

#include "observers/median.hpp"
#include "pipeline/offline/calibrator/inertial_links.hpp"
#include "pipeline/offline/calibrator/normal_equations.hpp"
#include "pipeline/offline/calibrator/reprojection.hpp"

namespace nadir::pipeline {
namespace {

constexpr double kLeastDamping = 1e-11;
/// What is counted for a place that the lens could not have seen, in widths of the image.
constexpr double kUnseenError = 0.25;
constexpr double kMostDamping = 10;
/// A step that lowers the cost by less than this share ends the fit.
constexpr double kSettledGain = 2e-4;
constexpr double kSettledFocalStep = 1e-4;  // relative

/// A state's residuals.
struct Errors {
  std::vector<double> places;  // in their tracks' sigmas
  std::vector<double> pixels;
  Vector3 links =
      Vector3::Zero();  // the sums of the squares of the turns', the positions' and the velocities'

  Errors(const Bundle& bundle, const BundleState& state) {
    const Reprojection::Lenses lenses(state.rig.camera);
    for (std::size_t i = 0; i < bundle.tracks->tracks.size(); ++i) {
      const Track& track = bundle.tracks->tracks[i];
      const Reprojection reprojection(state, lenses, *bundle.tracks, i);
      for (int index = 1; index < std::ssize(track.places); ++index) {
        const std::optional<Vector2> residual = reprojection.residual(index);
        pixels.push_back(residual ? residual->norm() : kUnseenError * bundle.tracks->width);
        places.push_back(pixels.back() / track.sigma);
      }
    }
    const std::vector<observers::Preintegration> steps = preintegrate_links(bundle.imu, state);
    for (std::size_t i = 0; i < steps.size(); ++i) {
      const Vector<9> link = link_residual(state, i, steps[i], bundle.noise, bundle.is_metric).value;
      links += Matrix3(link.data()).colwise().squaredNorm().transpose();
    }
  }
};

double cost_of(const Bundle& bundle, const BundleState& state, const Errors& errors, const Loss& loss) {
  double cost =
      errors.links.sum() + state.rig.minus(bundle.prior).cwiseQuotient(bundle.prior_sigmas).squaredNorm();
  for (const double error : errors.places) cost += loss.cost(error);
  for (const double inverse_range : state.inverse_ranges)
    cost += square((inverse_range - loss.usual_inverse_range) / loss.range_sigma);
  return cost + (bundle.is_metric ? square((state.rig.gravity.norm() - kGravity) / kGravitySigma) : 0);
}

Loss loss_for(const Bundle& bundle, const BundleState& state, Errors& errors) {
  constexpr double kLeastSpread = 0.3;
  const double spread = std::max(median_of(errors.places), kLeastSpread);
  if (!bundle.is_metric) return {spread, 1, 1};
  std::vector<double> inverse_ranges = state.inverse_ranges;
  const double usual = median_of(inverse_ranges);
  return {spread, usual, 10 * std::abs(usual) + 1e-3};
}

}  // namespace

BundleFit adjust(const Bundle& bundle, BundleState state, int most_steps,
                 const std::function<void()>& on_step) {
  double damping = bundle.is_metric ? kLeastDamping : 1e-7;
  double focal_step = 0;
  for (bool is_settled = false;; --most_steps) {
    place_keyframes(bundle.tracks->keyframes, bundle.imu, state);
    Errors errors(bundle, state);
    const Loss loss = loss_for(bundle, state, errors);
    const NormalEquations equations(bundle, state, loss);
    if (is_settled || most_steps == 0) {
      const std::optional<Matrix<rig::kSize>> covariance = equations.covariance();
      if (!covariance) return {std::move(state)};
      const Vector3 misfits = (errors.links / (3 * static_cast<double>(state.keyframes.size()))).cwiseSqrt();
      return {std::move(state),
              median_of(errors.places),
              median_of(errors.pixels),
              misfits[0],
              misfits[2],
              is_settled || std::abs(focal_step) < kSettledFocalStep,
              *covariance};
    }
    const double cost = cost_of(bundle, state, errors, loss);
    is_settled = true;
    while (damping < kMostDamping) {
      std::optional<BundleState> next = equations.stepped(damping);
      const double gain = next ? 1 - cost_of(bundle, *next, Errors(bundle, *next), loss) / cost : 0;
      if (!next || !(gain > -kSettledGain)) {
        damping *= 100;
        continue;
      }
      focal_step = next->rig.minus(state.rig)[rig::kFocal];
      state = std::move(*next);
      is_settled = gain < kSettledGain;
      damping = std::max(damping / 10, kLeastDamping);
      break;
    }
    on_step();
  }
}

}  // namespace nadir::pipeline
