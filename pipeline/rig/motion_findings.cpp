#include "pipeline/rig/motion_findings.hpp"

#include <fmt/format.h>

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>

#include "pipeline/recording/calibration_parts.hpp"
#include "pipeline/rig/force_fit.hpp"

namespace nadir::pipeline {
namespace {

constexpr double kDegrees = 180 / std::numbers::pi;

// A fault must be beyond both its tolerance and this many sigmas.
constexpr double kSigmas = 4;
constexpr double kRotationTolerance = 3 / kDegrees;
constexpr double kGainTolerance = 0.3;        // of its logarithm
constexpr double kOffsetTolerance = 0.015;    // s
constexpr double kLargestUnexplained = 0.25;  // for the two sensors to be said to show the same motion
constexpr double kLargestFollowedOffset = 0.15;

constexpr std::string_view kTurnMore =
    "record 20 s or more of brisk rolling, pitching and yawing over textured ground";

double angle_of(const Matrix3& rotation) { return vector_from_rotation(Quaternion(rotation)).norm(); }

bool is_near(double value, double expected) { return std::abs(std::log(value / expected)) < kGainTolerance; }

/// Such as "x is y, y is x and z is -z".
std::string axes_in_words(const Matrix3& read_from_true) {
  std::vector<std::string> parts;
  for (int row = 0; row < 3; ++row) {
    Eigen::Index column = 0;
    read_from_true.row(row).cwiseAbs().maxCoeff(&column);
    const bool is_negated = read_from_true(row, column) < 0;
    if (column != row || is_negated)
      parts.push_back(fmt::format("{} holds {}{}", "xyz"[row], is_negated ? "-" : "", "xyz"[column]));
  }
  return fmt::format("{}", fmt::join(parts, ", "));
}

Finding axes_fault(std::string_view sensor, const Matrix3& read_from_true) {
  if (read_from_true.isApprox(-Matrix3::Identity()))
    return {Verdict::kFault, sensor, "it is negated; multiply it by -1", 1};
  return {
      Verdict::kFault, sensor,
      fmt::format("its axes are {}: {}; put them right in the file or the driver",
                  read_from_true.isDiagonal() ? "partly negated" : "swapped", axes_in_words(read_from_true)),
      1};
}

/// Medians, and of a quarter second's mean for the force, so that vibration does not count.
std::pair<double, double> usual_rate_and_force(const std::vector<ImuMark>& imu) {
  std::vector<double> rates;
  std::vector<double> forces;
  for (auto first = imu.begin(); first != imu.end();) {
    const auto end =
        std::find_if(first, imu.end(), [&](const ImuMark& mark) { return mark.time > first->time + 0.25; });
    ImuMark sum;
    for (auto mark = first; mark != end; ++mark) sum = {0, sum.rate + mark->rate, sum.force + mark->force};
    rates.push_back(sum.rate.norm() / static_cast<double>(end - first));
    forces.push_back(sum.force.norm() / static_cast<double>(end - first));
    first = end;
  }
  std::ranges::sort(rates);
  std::ranges::sort(forces);
  return {rates[rates.size() / 2], forces[forces.size() / 2]};
}

std::optional<Finding> force_unit_fault(double force, double rate) {
  if (force > 0.7 * kGravity && force < 2.2 * kGravity) return std::nullopt;
  std::string cause =
      fmt::format("it must include gravity, in m/s^2; the factor would be {:.3g}", kGravity / force);
  if (force < 0.5) cause = "it must include gravity, which a \"linear acceleration\" has had taken out";
  if (is_near(force, 1)) cause = "it is in g; multiply it by 9.81 for m/s^2";
  if (is_near(force, 1000)) cause = "it is in mg; multiply it by 0.00981 for m/s^2";
  if (force < kGravity / 2 && std::abs(rate / kGravity - 1) < 0.1)
    cause = "its columns are swapped with the gyroscope's, which come first";
  return Finding{Verdict::kFault, "accelerometer",
                 fmt::format("it reads {:.3g} on average, not 9.81: {}", force, cause), 1};
}

Finding gain_finding(const RotationFit& fit) {
  const double error = std::abs(std::log(fit.gain));
  if (error < std::max(kGainTolerance, kSigmas * fit.gain_sigma))
    return {Verdict::kSound, "gyroscope", "its turns are those in the images"};
  std::string cause = "check its range and the focal length";
  if (is_near(fit.gain, kDegrees)) cause = "it is in deg/s; divide it by 57.3 for rad/s";
  if (is_near(fit.gain, 1 / kDegrees))
    cause = "it was converted from deg/s once too often; multiply it by 57.3";
  if (is_near(fit.gain, 1000)) cause = "it is in mrad/s; divide it by 1000";
  return {Verdict::kFault, "gyroscope",
          fmt::format("it reads {:.3g} times the turns in the images: {}", fit.gain, cause), 1};
}

Finding rotation_finding(const RotationFit& fit, Mount& mount) {
  const Matrix3 stated = mount.body_from_camera.toRotationMatrix();
  const Matrix3& fitted = fit.gyroscope_from_camera;
  if (fit.is_mirrored())
    return axes_fault("gyroscope", nearest_signed_permutation(fitted * stated.transpose()));

  const Vector3 error = vector_from_rotation(Quaternion(Matrix3(stated.transpose() * fitted)));
  const double angle = error.norm();
  const double sigma = std::sqrt(fit.rotation_covariance.trace());
  // One axis may be far less sure than the others, so a gross error about those counts even then.
  const double length = std::sqrt(error.dot(fit.rotation_covariance.inverse() * error));
  if (angle < kRotationTolerance || length < (angle > 3 * sigma ? kSigmas : 4 * kSigmas)) {
    if (sigma > kRotationTolerance)
      return {Verdict::kUnknown, "rotation",
              fmt::format("the motion was too slight to tell it to better than {:.0f} degrees; {}",
                          2 * sigma * kDegrees, kTurnMore)};
    return {Verdict::kSound, "rotation",
            fmt::format("within {:.1f} degrees of the fitted one, whose sigma is {:.1f}", angle * kDegrees,
                        sigma * kDegrees)};
  }

  const double tolerance = std::min(angle / 3, 2 * kRotationTolerance + kSigmas * sigma);
  const bool is_inverted = angle_of(stated * fitted) < tolerance;
  const Matrix3 axes = nearest_signed_permutation(fitted * stated.transpose());
  std::string cause;
  if (is_inverted) {
    cause = "; it is inverted, so T_cam_imu and T_imu_cam were confused";
    mount = mount_of(pose_of(mount).inverse());
  } else if (axes.determinant() > 0 && angle_of(axes.transpose() * fitted * stated.transpose()) < tolerance) {
    cause = fmt::format(", or the IMU's axes are swapped ({})", axes_in_words(axes));
  }
  mount.body_from_camera = Quaternion(fitted).normalized();
  const Matrix3 by_rows = fitted.transpose();
  return {Verdict::kFault, "rotation",
          fmt::format("the camera-to-IMU rotation is off by {:.1f} degrees{}. The fitted one, good to {:.1f} "
                      "degrees, is row by row "
                      "[{:.4f}]; nadir check --write FILE saves it",
                      angle * kDegrees, cause, 2 * sigma * kDegrees,
                      fmt::join(std::span(by_rows.data(), 9), ", ")),
          angle < 0.3 ? angle : 1};
}

Finding offset_finding(const RotationFit& fit, Time imu_origin, Timing& timing) {
  const Time offset = imu_origin + from_seconds(fit.offset);
  const double seconds = to_seconds(offset);
  if (std::abs(seconds - timing.offset.value_or(0)) <
      std::max(kOffsetTolerance, kSigmas * fit.offset_sigma)) {
    if (fit.offset_sigma > kOffsetTolerance)
      return {Verdict::kUnknown, "time",
              fmt::format("the motion was too slight to tell the clocks apart; {}", kTurnMore)};
    return {Verdict::kSound, "time",
            fmt::format("the frames are in step with the IMU, to {:.0f} ms",
                        1e3 * (std::abs(seconds - timing.offset.value_or(0)) + fit.offset_sigma))};
  }
  const std::string text =
      fmt::format("the time offset is {:.0f} ms: the frames are stamped that much too {}", 1e3 * seconds,
                  seconds > 0 ? "early" : "late");
  if (std::abs(seconds) > kLargestFollowedOffset + kOffsetTolerance)
    return {Verdict::kFault, "time",
            fmt::format("{}, or on a foreign clock; add --shift {:.4f}", text, seconds)};
  timing.offset = seconds;
  return {Verdict::kFault, "time",
          fmt::format("{}. Nadir finds this by itself, but starts sooner with timeshift_cam_imu: {:.4f}, "
                      "which --write FILE saves",
                      text, seconds)};
}

void add_force_findings(const ForceFit& fit, Findings& findings) {
  constexpr double kClear = 0.85;
  constexpr double kLeastAcceleration = 0.05;  // m/s^2
  if (fit.best_correlation > kClear && 1 - fit.correlation > 3 * (1 - fit.best_correlation) + 0.1) {
    const bool is_negated = 1 + fit.correlation < 2 * (1 - fit.best_correlation) + 0.02;
    findings.push_back(axes_fault("accelerometer", is_negated ? Matrix3(-Matrix3::Identity())
                                                              : Matrix3(fit.true_from_read.transpose())));
  } else if (fit.correlation > 0.5) {
    findings.push_back({Verdict::kSound, "accelerometer",
                        "it reads gravity, and its accelerations are those in the images"});
  } else {
    findings.push_back({Verdict::kUnknown, "accelerometer",
                        "it reads gravity, but the motion was too slight to tell its axes and sign"});
  }
  if (fit.acceleration < kLeastAcceleration)
    findings.push_back({Verdict::kAdvice, "motion",
                        fmt::format("too little for scale: the acceleration varies by {:.2f} m/s^2; speed up "
                                    "and slow down, or add a rangefinder",
                                    fit.acceleration)});
}

}  // namespace

MotionFindings compare_motion(const RigLog& log, Time imu_origin, const Calibration& calibration,
                              OffsetSearch search) {
  MotionFindings result{{}, calibration};
  Findings& findings = result.findings;
  if (log.imu.empty()) return result;
  const auto [rate, force] = usual_rate_and_force(log.imu);
  const std::optional<Finding> unit_fault = force_unit_fault(force, rate);
  if (unit_fault) findings.push_back(*unit_fault);

  const double expected = calibration.timing.offset.value_or(0) - to_seconds(imu_origin);
  const std::optional<RotationFit> fit = fit_rotation(log, expected, search);
  if (!fit || fit->unexplained > kLargestUnexplained) {
    constexpr double kFastestUsualRate = 8;  // rad/s
    if (rate > kFastestUsualRate && !unit_fault)
      findings.push_back(
          {Verdict::kFault, "gyroscope",
           fmt::format("it reads {:.3g} on average, as if in deg/s; divide it by 57.3 for rad/s", rate), 1});
    findings.push_back(
        {Verdict::kUnknown, "rotation",
         fmt::format(
             "the motion was too slight, or the images too poor, to compare them with the gyroscope; {}",
             kTurnMore)});
    if (rate < 0.1)
      findings.push_back({Verdict::kAdvice, "motion",
                          "there may be too little for scale; speed up and slow down, or add a rangefinder"});
    return result;
  }
  findings.push_back(gain_finding(*fit));
  findings.push_back(rotation_finding(*fit, result.corrected.mount));
  findings.push_back(offset_finding(*fit, imu_origin, result.corrected.timing));
  const Matrix3 imu_from_camera = result.corrected.mount.body_from_camera.toRotationMatrix();
  if (const std::optional<ForceFit> forces = fit_force(log, imu_from_camera, fit->offset);
      forces && !unit_fault)
    add_force_findings(*forces, findings);
  return result;
}

}  // namespace nadir::pipeline
