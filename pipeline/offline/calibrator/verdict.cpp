#include "pipeline/offline/calibrator/verdict.hpp"

#include <fmt/core.h>

#include <cmath>

#include "nadir/settings.hpp"
#include "observers/median.hpp"
#include "pipeline/estimator/camera/tolerances.hpp"
#include "pipeline/estimator/camera/validation.hpp"
#include "pipeline/estimator/camera/working_camera.hpp"
#include "pipeline/offline/calibrator/reprojection.hpp"

namespace nadir::pipeline {
namespace {

/// The errors that are the same all through a recording, such as the lens model's, show in no residual.
constexpr double kSigmaFactor = 1.3;
/// A fit that still moves when its steps are used up is in a long valley.
constexpr double kUnsettledFactor = 5;
/// Rad. Noise in a gyroscope is a turn that the images lack, and pulls the focal length, however long the
/// recording.
constexpr double kLastingTurnError = 0.02 * kDegree;
/// How far an IMU's own axes are from square, rad.
constexpr double kAxisSigma = 0.0015;

// The largest sigmas of a calibration that is written.
constexpr double kFocalSigmaLimit = 0.0065;
constexpr double kRotationSigmaLimit = 0.5 * kDegree;
constexpr double kOffsetSigmaLimit = 0.003;  // s
constexpr double kLeverSigmaLimit = 0.02;    // m; beyond it, the lever arm is left as it was
/// With less, a mirrored image could pass.
constexpr double kLeastCorrelation = 0.4;
constexpr double kLargestPushMisfit = 5;

constexpr std::array<std::string_view, 3> kTurns{
    "swing it left and right, by a quarter of its view each way",
    "tilt it forward and back, by a quarter of its view each way",
    "roll it about the lens's axis, by 30 degrees each way"};
constexpr std::string_view kCheck = "nadir check may name the cause";

/// Each as a share of what is ample.
Vector3 turns_shown(const Tracks& tracks) {
  Vector3 sum = Vector3::Zero();
  for (const Sweep& sweep : tracks.sweeps) sum += sweep.motion.cwiseAbs();
  return sum.cwiseQuotient(Vector3(4.0 * tracks.width, 4.0 * tracks.width, 6));
}

std::string_view least_turn(const Tracks& tracks) {
  Eigen::Index least = 0;
  turns_shown(tracks).minCoeff(&least);
  return kTurns.at(least);
}

/// The RMS angle through which the camera's axis turns within a track's life, rad.
double usual_swing(const BundleState& state) {
  constexpr std::size_t kApart = Track::kLongest / 2;
  const Vector3 axis = state.rig.mount.body_from_camera * Vector3::UnitZ();
  double sum = 0;
  for (std::size_t i = kApart; i < state.keyframes.size(); ++i)
    sum += (state.keyframes[i].world_from_body * axis - state.keyframes[i - kApart].world_from_body * axis)
               .squaredNorm();
  return std::sqrt(sum / static_cast<double>(state.keyframes.size()));
}

std::string why_it_stopped(const Solution& solution) {
  if (solution.end == Solution::End::kMirrored)
    return "the images are mirrored, or the accelerometer is negated. Writing in the images must read the "
           "right "
           "way round, and at rest the accelerometer must read 9.81 upwards";
  if (solution.end == Solution::End::kWrongGain)
    return fmt::format("the gyroscope reads {:.2f} times the turns in the images; check its range",
                       1 / solution.fit.state.rig.gyroscope_gain);
  return fmt::format(
      "no calibration makes the images fit the gyroscope. Switch stabilisation and autofocus off, and "
      "fix the camera firmly to the IMU; {}",
      kCheck);
}

std::vector<PlaceError> errors_of(const BundleState& state, const Tracks& tracks) {
  const Reprojection::Lenses lenses(state.rig.camera);
  std::vector<PlaceError> errors;
  for (std::size_t i = 0; i < tracks.tracks.size(); ++i) {
    const Reprojection reprojection(state, lenses, tracks, i);
    for (int index = 1; index < std::ssize(tracks.tracks[i].places); ++index) {
      if (const std::optional<Vector2> residual = reprojection.residual(index))
        errors.push_back({tracks.tracks[i].places[index], *residual});
    }
  }
  return errors;
}

std::string missing_motion(const RigFit& fit, double correlation, const Tracks& tracks) {
  if (!(fit.sigmas[rig::kFocal] < kFocalSigmaLimit))
    return fmt::format("the focal length is known only to {:.1f} %; {}, for longer",
                       100 * fit.sigmas[rig::kFocal], least_turn(tracks));
  if (!(fit.rotation_sigma < kRotationSigmaLimit))
    return fmt::format("the rotation is known only to {:.1f} degrees; {}, for longer",
                       fit.rotation_sigma / kDegree, least_turn(tracks));
  if (!(fit.sigmas[rig::kOffset] < kOffsetSigmaLimit))
    return fmt::format("the time offset is known only to {:.0f} ms; turn it to and fro more briskly",
                       1e3 * fit.sigmas[rig::kOffset]);
  if (correlation < kLeastCorrelation)
    return "the images show too little of the accelerometer's motion to rule a mirror out; move it briskly "
           "to and fro, within 2 m of what it sees";
  return "";
}

}  // namespace

std::string_view missing_turn(const Tracks& tracks) {
  return turns_shown(tracks).minCoeff() < 1 ? least_turn(tracks) : "";
}

std::optional<std::string> unit_fault(std::span<const ImuSample> imu) {
  constexpr double kFastestUsualRate = 8;  // rad/s
  std::vector<double> rates;
  std::vector<double> forces;
  for (const ImuSample& sample : imu) {
    rates.push_back(sample.rate.norm());
    forces.push_back(sample.specific_force.norm());
  }
  const double rate = median_of(rates);
  const double force = median_of(forces);
  if (rate < kFastestUsualRate && force > 0.7 * kGravity && force < 2.2 * kGravity) return std::nullopt;
  return fmt::format(
      "the gyroscope usually reads {:.3g} and the accelerometer {:.3g}; expected rad/s, and m/s^2 with "
      "gravity; {}",
      rate, force, kCheck);
}

std::string why_no_start(const Tracks& tracks) {
  double followed = 0;
  for (const Sweep& sweep : tracks.sweeps) followed += sweep.end - sweep.start;
  if (tracks.keyframes.back() < 5) return "the recording is too short; wave the rig for 20 s or more";
  if (followed < tracks.keyframes.back() / 2)
    return "the images cannot be followed; point the camera at something textured, add light, and move it "
           "more slowly";
  if (!missing_turn(tracks).empty()) return fmt::format("the motion is too slight; {}", missing_turn(tracks));
  return fmt::format("the motion in the images is not in the gyroscope's readings; {}", kCheck);
}

RigFit judge(const Solution& solution, const Tracks& fitted, const Tracks& all, const RigHints& hints) {
  const RigState& state = solution.fit.state.rig;
  RigFit fit{.calibration = {state.camera, state.mount, {}, {.readout = state.readout}},
             .sigmas = kSigmaFactor * solution.fit.covariance.diagonal().cwiseSqrt(),
             .median_error = solution.fit.median_pixels,
             .errors = errors_of(solution.fit.state, fitted)};
  if (!solution.fit.is_settled) fit.sigmas *= kUnsettledFactor;
  fit.sigmas[rig::kFocal] =
      std::hypot(fit.sigmas[rig::kFocal], kLastingTurnError / usual_swing(solution.fit.state));
  for (double& sigma : fit.sigmas.segment<3>(rig::kRotation)) sigma = std::hypot(sigma, kAxisSigma);
  fit.rotation_sigma = fit.sigmas.segment<3>(rig::kRotation).norm();
  if (solution.end != Solution::End::kMetric) {
    if (solution.end == Solution::End::kWrongGain) fit.culprit = "gyroscope";
    fit.advice = why_it_stopped(solution);
    return fit;
  }
  if (solution.fit.push_misfit > kLargestPushMisfit) {
    fit.advice = fmt::format("the accelerometer does not fit the motion in the images; {}", kCheck);
    return fit;
  }
  if (std::abs(state.drift) > std::max(kOffsetTolerance, kFaultSigmas * fit.sigmas[rig::kDrift])) {
    fit.culprit = "time";
    fit.advice = drift_in_words(-state.drift / (fitted.keyframes.back() - fitted.keyframes.front()));
    return fit;
  }
  fit.has_lever = !hints.lever && fit.sigmas.segment<3>(rig::kLever).maxCoeff() < kLeverSigmaLimit;
  if (!fit.has_lever)
    fit.calibration.mount.camera_in_body = hints.lever.value_or(hints.mount.value_or(Mount()).camera_in_body);
  fit.advice = missing_motion(fit, solution.correlation, all);
  fit.verdict = fit.advice.empty() ? RigFit::Verdict::kDetermined : RigFit::Verdict::kLacksMotion;
  try {
    validate(fit.calibration.mount);
    validate(fit.calibration.timing);
    static_cast<void>(WorkingCamera(state.camera, Settings().working_width));
  } catch (const InputError& error) {
    if (fit.advice.empty()) fit.advice = fmt::format("the fit is no possible rig: {}", error.what());
    fit.verdict = RigFit::Verdict::kFailed;
  }
  return fit;
}

}  // namespace nadir::pipeline
