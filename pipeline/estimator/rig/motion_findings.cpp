#include "pipeline/estimator/rig/motion_findings.hpp"

#include <fmt/core.h>

#include <Eigen/LU>
#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "pipeline/estimator/rig/imu_findings.hpp"
#include "pipeline/estimator/rig/lag_fit.hpp"
#include "pipeline/estimator/text/joined.hpp"

namespace nadir::pipeline {
namespace {

/// What a rad/s reads as, when it is right and in the usual mistakes.
constexpr std::array kRateUnits{1.0, 1 / kDegree, kDegree, 1000.0};

constexpr double kGainTolerance = 0.1;  // of its logarithm
constexpr double kLargestUnexplained = RotationFit::kLargestUnexplained;
constexpr double kLeastMirroredTurn = 45 * kDegree;

constexpr std::string_view kTurnMore =
    "record 20 s or more of brisk rolling, pitching and yawing over textured ground";

double angle_of(const Matrix3& rotation) { return vector_from_rotation(Quaternion(rotation)).norm(); }

bool is_rotation_wrong(const RotationFit& fit, const Matrix3& stated) {
  const double sigma = std::sqrt(fit.rotation_covariance.trace());
  return !(angle_of(stated.transpose() * fit.gyroscope_from_camera) <
           std::max(kRotationTolerance + sigma, kFaultSigmas * sigma));
}

void check_gain(const RotationFit& fit, FindingList& findings) {
  const double error = std::abs(std::log(fit.gain));
  if (error < std::max(kGainTolerance, kFaultSigmas * fit.gain_sigma)) {
    findings.add_harmless(Severity::kSound, "gyroscope", "its turns are {:.2f} times those in the images",
                          fit.gain);
    return;
  }
  std::string cause = "check its range and the focal length";
  if (is_near(fit.gain, 1 / kDegree)) cause = "it is in deg/s; divide it by 57.3 for rad/s";
  if (is_near(fit.gain, kDegree)) cause = "it was converted from deg/s once too often; multiply it by 57.3";
  if (is_near(fit.gain, 1000)) cause = "it is in mrad/s; divide it by 1000";
  findings.add({Severity::kFault, "gyroscope",
                fmt::format("it reads {:.3g} times the turns in the images: {}", fit.gain, cause),
                error < 0.3 ? error : 1});
}

/// Corrects the mount. `angle` is its error, and `sigma` the fit's.
Finding rotation_fault(const Matrix3& fitted, double angle, double sigma, Mount& mount) {
  const Matrix3 stated = mount.body_from_camera.toRotationMatrix();
  const double tolerance = std::min(angle / 3, 2 * kRotationTolerance + kFaultSigmas * sigma);
  const bool is_inverted = angle_of(stated * fitted) < tolerance;
  const Matrix3 axes = nearest_signed_permutation(fitted * stated.transpose());
  std::string cause;
  if (is_inverted) {
    cause = "; it is inverted, so T_cam_imu and T_imu_cam were confused";
    mount.camera_in_body = mount.body_from_camera.conjugate() * Vector3(-mount.camera_in_body);
  } else if (axes.determinant() > 0 && angle_of(axes.transpose() * fitted * stated.transpose()) < tolerance) {
    cause = fmt::format(", or the IMU's axes are swapped ({})", axes_in_words(axes));
  }
  mount.body_from_camera = Quaternion(fitted).normalized();
  const Matrix3 by_rows = fitted.transpose();
  return {Severity::kFault, "rotation",
          fmt::format("the camera-to-IMU rotation is off by {:.1f} degrees{}. The fitted one, good to {:.1f} "
                      "degrees, is row by row [{}]; nadir check --write FILE saves it",
                      angle / kDegree, cause, 2 * sigma / kDegree,
                      joined(std::span(by_rows.data(), 9), ", ", "{:.4f}")),
          angle < 0.3 ? angle : 1};
}

void check_rotation(const RotationFit& fit, Mount& mount, FindingList& findings) {
  const Matrix3 stated = mount.body_from_camera.toRotationMatrix();
  const Matrix3& fitted = fit.gyroscope_from_camera;
  if (fit.is_mirrored()) {
    findings.add(axes_fault("gyroscope", nearest_signed_permutation(fitted * stated.transpose())));
    return;
  }
  const double angle = angle_of(stated.transpose() * fitted);
  const double sigma = std::sqrt(fit.rotation_covariance.trace());
  if (is_rotation_wrong(fit, stated)) {
    findings.add(rotation_fault(fitted, angle, sigma, mount));
  } else if (std::max(angle, sigma) > kRotationTolerance) {
    findings.add_harmless(Severity::kUnclear, "rotation",
                          "the motion was too slight to tell it to better than {:.0f} degrees; {}",
                          std::max(angle, 2 * sigma) / kDegree, kTurnMore);
  } else {
    findings.add_harmless(Severity::kSound, "rotation",
                          "within {:.1f} degrees of the fitted one, whose sigma is {:.1f}", angle / kDegree,
                          sigma / kDegree);
  }
}

void check_offset(const RotationFit& fit, Time imu_origin, Timing& timing, FindingList& findings) {
  const double seconds = to_seconds(imu_origin + from_seconds(fit.offset));
  const double error = seconds - timing.offset.value_or(0);
  if (std::abs(error) < std::max(kOffsetTolerance, kFaultSigmas * fit.offset_sigma)) {
    if (fit.offset_sigma > kOffsetTolerance) {
      findings.add_harmless(Severity::kUnclear, "time",
                            "the motion was too slight to tell the clocks apart; {}", kTurnMore);
    } else {
      findings.add_harmless(Severity::kSound, "time", "the frames are in step with the IMU, to {:.0f} ms",
                            1e3 * (std::abs(error) + fit.offset_sigma));
    }
    return;
  }
  // Only words that will be read are made, since a late camera is no fault in flight and must not allocate.
  std::string text;
  if (findings.words_harmless()) {
    text = fmt::format("the time offset is {:.0f} ms", 1e3 * seconds);
    text += timing.offset
                ? fmt::format(", and the calibration says {:.0f} ms", 1e3 * *timing.offset)
                : fmt::format(": the frames are stamped that much too {}", seconds > 0 ? "early" : "late");
  }
  if (std::abs(seconds) > kLargestFollowedOffset + kOffsetTolerance) {
    findings.add_harmless(Severity::kFault, "time",
                          "{}, as on a foreign clock; add --shift {:.4f} on top of any shift so far", text,
                          error);
    return;
  }
  timing.offset = seconds;
  findings.add_harmless(Severity::kFault, "time",
                        "{}. Nadir starts best with timeshift_cam_imu: {:.4f}, which --write FILE saves",
                        text, seconds);
}

/// Stripes, legs, a rolling shutter or a wrong lens can make the images' turns fit nearly anything. A fit is
/// believed if it is very sure, or fairly sure with the gain of some unit.
bool is_trusted(const RotationFit& fit) {
  const double sigma = std::sqrt(fit.rotation_covariance.trace()) / kDegree;
  const bool has_unit =
      std::ranges::any_of(kRateUnits, [&](double unit) { return std::abs(std::log(fit.gain / unit)) < 0.1; });
  return fit.unexplained < kLargestUnexplained && (sigma < 2 || (sigma < 8 && has_unit));
}

/// A lag that explains the images clearly better than any time offset, and no worse than another mount or
/// gain.
std::optional<Finding> stabilisation_fault(const RigMarks& log, const Mount& mount, double expected,
                                           const RotationFit& fit) {
  constexpr double kLeastUnexplained = 0.003;  // on a steady circle, a lag fits about as well as an offset
  if (fit.unexplained < kLeastUnexplained) return std::nullopt;
  const LagFit lagging = fit_lag(log, mount.body_from_camera, expected);
  if (!(lagging.unexplained <
        std::min({kLargestUnexplained, lagging.unexplained_without / 3, 1.5 * fit.unexplained})))
    return std::nullopt;
  return Finding{
      Severity::kFault, "rotation",
      fmt::format("the images hold the slow turns and lack the fast ones, with a lag of {:.1f} s. Switch the "
                  "camera's stabilisation off, or take it off its gimbal",
                  lagging.lag),
      1};
}

/// `rate` is the gyroscope's usual reading.
void add_doubts(const std::optional<RotationFit>& fit, double rate, FindingList& findings) {
  constexpr double kFastestUsualRate = 8;  // rad/s
  if (rate > kFastestUsualRate ||
      (fit && fit->unexplained < kLargestUnexplained && is_near(fit->gain, 1 / kDegree)))
    findings.add(
        {Severity::kFault, "gyroscope",
         fmt::format("it reads {:.3g} on average, as if in deg/s; divide it by 57.3 for rad/s", rate), 1});
  const bool is_brisk = fit && rate > 0.1 && (fit->unexplained > 0.05 || std::abs(std::log(fit->gain)) > 0.1);
  if (is_brisk) {
    findings.add_harmless(Severity::kUnclear, "rotation",
                          "the turns in the images fit the gyroscope's too poorly to tell it; {}", kTurnMore);
  } else {
    findings.add_harmless(
        Severity::kUnclear, "rotation",
        "the motion was too slight, or the images too poor, to compare them with the gyroscope; {}",
        kTurnMore);
  }
  if (rate > 0 && rate < 0.1)
    findings.add_harmless(Severity::kAdvice, "motion",
                          "there may be too little for scale; speed up and slow down, or add a rangefinder");
}

}  // namespace

Extrinsics compare_motion(const RigMarks& log, Extrinsics stated, OffsetSearch search,
                          FindingList& findings) {
  if (log.imu.empty()) return stated;
  const UsualReadings usual = usual_readings(log);
  const std::optional<Finding> unit_fault = force_unit_fault(usual);
  if (unit_fault) findings.add(*unit_fault);

  const double expected = stated.timing.offset.value_or(0) - to_seconds(log.imu_origin);
  const std::optional<RotationFit> fit = fit_rotation(log, expected, search);
  if (std::optional<Finding> fault =
          fit ? stabilisation_fault(log, stated.mount, expected, *fit) : std::nullopt) {
    findings.add(std::move(*fault));
    return stated;
  }
  if (!fit || !is_trusted(*fit)) {
    add_doubts(fit, unit_fault ? 0 : usual.rate, findings);
    return stated;
  }
  const Matrix3 as_stated = stated.mount.body_from_camera.toRotationMatrix();
  const bool is_turned = !fit->is_mirrored() && is_rotation_wrong(*fit, as_stated);
  const std::optional<ForceFit> forces =
      unit_fault ? std::nullopt
                 : fit_force(log, is_turned ? fit->gyroscope_from_camera : as_stated, fit->offset);
  // A mirror passes for half a turn and a negated accelerometer. With both "mended" every velocity would be
  // reversed, and nothing could tell any more.
  if (is_turned && forces && forces->correlation < kMirroredCorrelation &&
      angle_of(as_stated.transpose() * fit->gyroscope_from_camera) > kLeastMirroredTurn) {
    findings.add(
        {Severity::kFault, "images",
         "they are mirrored; switch the flip off in the camera or its driver. Leave the rotation and the "
         "accelerometer as they are, unless writing in the images reads the right way round",
         1});
    return stated;
  }
  if (!fit->is_mirrored()) check_gain(*fit, findings);
  check_rotation(*fit, stated.mount, findings);
  check_offset(*fit, log.imu_origin, stated.timing, findings);
  if (forces) add_force_findings(*forces, findings);
  return stated;
}

}  // namespace nadir::pipeline
