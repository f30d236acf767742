#include "pipeline/offline/calibrator/stages.hpp"

#include <algorithm>
#include <cmath>

#include "pipeline/estimator/camera/tolerances.hpp"
#include "pipeline/offline/calibrator/first_guesses.hpp"

namespace nadir::pipeline {
namespace {

constexpr int kMostSteps = 25;
/// Of a fit that is taken to have found the right minimum, both in sigmas.
constexpr double kLargestMedianError = 4;
constexpr double kLargestTurnMisfit = 4;
constexpr double kLargestGainError = 0.04;
/// Other tools know the radial-tangential model best, so it is kept unless its residual is this much larger.
constexpr double kClearlyWorse = 1.02;

constexpr double kFixed = 1e-7;
constexpr double kGainSigma = 0.003;
constexpr double kFreeGainSigma = 0.2;

/// What holds for any rig.
void set_priors(Bundle& bundle, const RigState& start, const RigHints& hints) {
  const Camera& camera = start.camera;
  const bool is_radial = camera.lens == LensModel::kRadialTangential;
  bundle.prior = {{camera.width, camera.height, Vector2::Constant(camera.focal.x()),
                   Vector2(camera.width - 1, camera.height - 1) / 2, camera.lens},
                  {start.mount.body_from_camera},
                  start.offset};
  if (bundle.is_metric)
    bundle.prior.mount.camera_in_body = hints.lever.value_or(hints.mount.value_or(Mount()).camera_in_body);
  RigVector& sigmas = bundle.prior_sigmas;
  sigmas[rig::kFocal] = 1;
  // Pixels are square unless they clearly are not, as in analogue video.
  const bool is_square = bundle.is_metric && std::abs(camera.focal.y() / camera.focal.x() - 1) < 0.03;
  sigmas[rig::kAspect] = is_square ? 0.002 : 0.05;
  sigmas.segment<2>(rig::kCentre).setConstant(0.04 * camera.width);
  sigmas.segment<4>(rig::kDistortion) =
      is_radial ? Vector<4>(0.5, 0.3, 0.001, 0.001) : Vector<4>(0.5, 0.2, 0.03, 0.01);
  sigmas.segment<3>(rig::kRotation).setConstant(1);
  sigmas.segment<3>(rig::kLever).setConstant(bundle.is_metric && !hints.lever ? 0.1 : kFixed);
  sigmas[rig::kOffset] = 0.05;
  sigmas[rig::kReadout] = 0.02;
  sigmas[rig::kDrift] = 0.01;
  sigmas.segment<3>(rig::kGyroscopeBias).setConstant(0.05);
  sigmas[rig::kGyroscopeGain] = kGainSigma;
  sigmas.segment<3>(rig::kAccelerometerBias).setConstant(0.3);
  sigmas.segment<3>(rig::kGravity).setConstant(1e3);
}

std::vector<RigState> starts_for(const Evidence& evidence) {
  const int width = evidence.tracks->width;
  const int height = evidence.tracks->height;
  const auto& [offset, body_from_camera, focal, rival] = evidence.sweep;
  const auto lens = [&](double factor) {
    // From 160 to 30 degrees across, and halfway between a fisheye and a pinhole.
    const double length = std::clamp(factor * focal, 0.36 * width, 1.9 * width);
    return Camera{
        width, height, Vector2::Constant(length), Vector2(width - 1, height - 1) / 2, LensModel::kEquidistant,
        {0.15}};
  };
  std::vector<RigState> starts;
  const RigHints& hints = *evidence.hints;
  if (hints.camera || hints.mount) {
    starts.push_back(
        {hints.camera ? as_model(hints.camera->resized(width, height), LensModel::kEquidistant) : lens(1),
         {hints.mount ? hints.mount->body_from_camera : body_from_camera},
         offset});
    // One that is far from the sweeps' is wrong.
    if (starts[0].mount.body_from_camera.angularDistance(body_from_camera) > 1) starts.clear();
  }
  for (const double factor : {1.0, 0.6, 1.6}) starts.push_back({lens(factor), {body_from_camera}, offset});
  return starts;
}

/// The rig is held at first, or it would take up the moves that the path lacks.
BundleState with_first_path(Bundle bundle, const RigState& rig, const std::function<void()>& on_step) {
  constexpr int kSteps = 3;
  bundle.prior = rig;
  bundle.prior_sigmas.setConstant(kFixed);
  return adjust(bundle, turning_in_place(bundle, rig), kSteps, on_step).state;
}

bool is_gain_strained(const BundleFit& fit) {
  return std::abs(fit.state.rig.gyroscope_gain - 1) > kFaultSigmas * kGainSigma;
}

double badness(const BundleFit& fit) {
  return std::max(fit.median_error / kLargestMedianError, fit.turn_misfit / kLargestTurnMisfit);
}

}  // namespace

Solution solve_in_stages(const Evidence& evidence, const std::function<void()>& on_step) {
  // Vibration and the sampling add to the noise that shows in the means.
  const ImuNoise noise{.gyroscope = 2 * std::max(evidence.noise.gyroscope, ImuNoise().gyroscope),
                       .accelerometer = 2 * std::max(evidence.noise.accelerometer, ImuNoise().accelerometer)};
  Bundle bundle{evidence.tracks, evidence.imu, noise};
  const auto adjusted = [&](BundleState state, bool frees_gain = false) {
    set_priors(bundle, state.rig, *evidence.hints);
    if (frees_gain) bundle.prior_sigmas[rig::kGyroscopeGain] = kFreeGainSigma;
    return adjust(bundle, std::move(state), kMostSteps, on_step);
  };

  Solution solution;
  BundleFit& fit = solution.fit;
  for (const RigState& start : starts_for(evidence)) {
    BundleFit next = adjusted(with_first_path(bundle, start, on_step));
    if (fit.state.keyframes.empty() || badness(next) < badness(fit)) fit = std::move(next);
    if (badness(fit) < 0.5) break;
  }
  // A stretch of the path can keep the shape that it took under the guessed lens and no bias.
  if (BundleFit again = adjusted(with_first_path(bundle, fit.state.rig, on_step));
      badness(again) < badness(fit))
    fit = std::move(again);
  const bool needs_free_gain = !(badness(fit) < 1) || is_gain_strained(fit);
  if (needs_free_gain) fit = adjusted(std::move(fit.state), true);
  if (!(badness(fit) < 1)) return solution;

  solution.correlation = give_scale(evidence.imu, fit.state);
  if (solution.correlation < kMirroredCorrelation) {
    solution.end = Solution::End::kMirrored;
    return solution;
  }
  bundle.is_metric = true;
  // Without the accelerometer, a move can pass for a part of a turn, so the gain is judged only now.
  if (needs_free_gain) {
    fit = adjusted(std::move(fit.state), true);
    const double reach = kFaultSigmas * std::sqrt(fit.covariance(rig::kGyroscopeGain, rig::kGyroscopeGain));
    if (fit.is_settled && badness(fit) < 1 && reach < kLargestGainError &&
        std::abs(fit.state.rig.gyroscope_gain - 1) > kLargestGainError) {
      solution.end = Solution::End::kWrongGain;
      return solution;
    }
  }
  fit = adjusted(std::move(fit.state));
  BundleState radial = fit.state;
  radial.rig.camera = as_model(radial.rig.camera, LensModel::kRadialTangential);
  // A polynomial that folds before the corners leaves them out, and would be judged without them.
  const std::size_t reach = sample_rays(fit.state.rig.camera).size();
  if (sample_rays(radial.rig.camera).size() >= reach) {
    BundleFit other = adjusted(std::move(radial));
    if (other.median_error < kClearlyWorse * fit.median_error &&
        sample_rays(other.state.rig.camera).size() >= reach)
      fit = std::move(other);
  }
  if (badness(fit) < 1) solution.end = Solution::End::kMetric;
  return solution;
}

}  // namespace nadir::pipeline
