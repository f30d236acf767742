#include "pipeline/offline/calibrator/comparison.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "pipeline/estimator/camera/tolerances.hpp"
#include "pipeline/offline/calibrator/first_guesses.hpp"

namespace nadir::pipeline {
namespace {

void replace(RigReport& survey, Finding finding) {
  std::erase_if(survey.findings, [&](const Finding& one) { return one.subject == finding.subject; });
  survey.findings.push_back(std::move(finding));
}

bool has(const RigReport& survey, std::string_view subject, Severity severity) {
  return std::ranges::any_of(survey.findings, [&](const Finding& one) {
    return one.subject == subject && one.severity == severity;
  });
}

void blame_lens(RigReport& survey, const Calibration& stated, const RigFit& fit, double difference) {
  constexpr std::array<std::string_view, 6> kFollowers{"rotation",      "time",   "gyroscope",
                                                       "accelerometer", "motion", "lever arm"};
  std::erase_if(survey.findings,
                [&](const Finding& one) { return std::ranges::count(kFollowers, one.subject) > 0; });
  const Camera& fitted = fit.calibration.camera;
  const double ratio = fitted.focal.mean() / stated.camera.focal.mean();
  std::string_view cause = "the distortion is wrong, or the images are rectified already";
  if (std::abs(ratio - 1) > difference / 2)
    cause = ratio > 1 ? "the sensor mode may be a crop, or the lens another"
                      : "the sensor mode or the lens may be another";
  survey.findings.push_back(
      {Severity::kFault, "lens",
       fmt::format(
           "it is {:.0f} % off. The fitted focal length is {:.1f} pixels, for {:.1f} degrees across, and the "
           "calibration's {:.1f}, for {:.1f}: {}. Run nadir calibrate",
           100 * difference, fitted.focal.x(), field_of_view(fitted), stated.camera.focal.x(),
           field_of_view(stated.camera), cause)});
  survey.corrected.camera = fitted;
  survey.corrected.mount = {fit.calibration.mount.body_from_camera, stated.mount.camera_in_body};
  survey.corrected.timing = fit.calibration.timing;
}

void revise_rotation(RigReport& survey, const Calibration& stated, const RigFit& fit) {
  if (kFaultSigmas * fit.rotation_sigma > 2 * kRotationTolerance) return;
  const double angle = fit.calibration.mount.body_from_camera.angularDistance(stated.mount.body_from_camera);
  if (angle < std::max(kRotationTolerance, kFaultSigmas * fit.rotation_sigma)) {
    survey.corrected.mount.body_from_camera = stated.mount.body_from_camera;
    replace(survey, {Severity::kSound, "rotation",
                     fmt::format("within {:.1f} degrees of the fitted one, whose sigma is {:.1f}",
                                 angle / kDegree, fit.rotation_sigma / kDegree)});
  } else if (!has(survey, "rotation", Severity::kFault)) {
    survey.corrected.mount.body_from_camera = fit.calibration.mount.body_from_camera;
    replace(survey, {Severity::kFault, "rotation",
                     fmt::format("the camera-to-IMU rotation is off by {:.1f} degrees; nadir check --write "
                                 "FILE saves the fitted one",
                                 angle / kDegree)});
  }
}

void revise_time(RigReport& survey, const Calibration& stated, const RigFit& fit) {
  const double sigma = fit.sigmas[rig::kOffset];
  if (kFaultSigmas * sigma > kOffsetTolerance || fit.shift != Time()) return;
  const double offset = fit.calibration.timing.offset.value_or(0);
  const double error = std::abs(offset - stated.timing.offset.value_or(0));
  if (error < kOffsetTolerance) {
    survey.corrected.timing = stated.timing;
    replace(survey,
            {Severity::kSound, "time",
             fmt::format("the frames are in step with the IMU, to {:.0f} ms", 1e3 * (error + sigma))});
  } else if (!has(survey, "time", Severity::kFault)) {
    survey.corrected.timing.offset = offset;
    replace(survey, {Severity::kFault, "time",
                     fmt::format("the time offset is {:.0f} ms. Nadir starts best with timeshift_cam_imu: "
                                 "{:.4f}, which --write FILE saves",
                                 1e3 * offset, offset)});
  }
}

}  // namespace

double field_of_view(const Camera& camera) {
  const auto angle = [&](double x) { return std::atan(camera.unproject({x, camera.centre.y()}).x()); };
  return (angle(camera.width - 0.5) - angle(-0.5)) / kDegree;
}

double lens_difference(const Camera& camera, const Camera& other) {
  // The estimator crops what lies beyond 60 degrees, and a calibration need not hold there.
  constexpr double kWidestUsedRay = 1.7;
  double errors = 0;
  double radii = 1e-9;
  for (const Vector2& ray : sample_rays(camera)) {
    if (ray.norm() > kWidestUsedRay) continue;
    const Vector2 place = camera.project(ray) - camera.centre;
    errors += (other.project(ray) - other.centre - place).squaredNorm();
    radii += place.squaredNorm();
  }
  return std::sqrt(errors / radii);
}

bool is_worth_fitting(const RigReport& survey) {
  return std::ranges::count(survey.findings, std::string_view("rotation"), &Finding::subject) > 0;
}

void revise_survey(RigReport& survey, const Calibration& stated, const RigFit& fit) {
  if (!fit.culprit.empty()) replace(survey, {Severity::kFault, fit.culprit, fit.advice});
  if (fit.verdict != RigFit::Verdict::kFailed) {
    const double difference = lens_difference(fit.calibration.camera, stated.camera);
    const double reach = kFaultSigmas * fit.sigmas[rig::kFocal];
    if (difference > std::max(kLensTolerance, reach)) {
      blame_lens(survey, stated, fit, difference);
    } else {
      if (reach < 2 * kLensTolerance)
        replace(survey, {Severity::kSound, "lens",
                         fmt::format("within {:.1f} % of the fitted one, whose sigma is {:.1f} %",
                                     100 * difference, 100 * fit.sigmas[rig::kFocal])});
      revise_rotation(survey, stated, fit);
      revise_time(survey, stated, fit);
    }
  }
  std::ranges::stable_sort(survey.findings, std::greater(), &Finding::severity);
}

}  // namespace nadir::pipeline
