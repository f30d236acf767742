#include "tests/support/rig.hpp"

#include <algorithm>

#include "nadir/estimator.hpp"
#include "pipeline/estimator/rig_warnings.hpp"
#include "pipeline/offline/calibrator/comparison.hpp"
#include "pipeline/offline/simulator/simulator.hpp"
#include "tests/support/flight.hpp"

namespace nadir::test {
namespace {

/// `sink` is an Estimator or a Calibrator. `on_frame` adds each frame to it.
template <typename Sink, typename OnFrame>
void play(const Rig& rig, Sink& sink, const OnFrame& on_frame) {
  for (const ImuSample& sample : rig.imu) sink.add_imu(sample);
  for (std::size_t i = 0; i < rig.frames.size(); ++i)
    on_frame(i, rig.frames[i].first, rig.frames[i].second.view());
}

}  // namespace

pipeline::Scene lively() {
  pipeline::Scene scene = quick_scene("late", 10);
  scene.stamp_delay = 0;
  scene.camera_pitch = 0.5;
  return scene;
}

Rig::Rig(const pipeline::Scene& scene) {
  pipeline::Simulator simulator(scene);
  calibration = simulator.calibration();
  while (const std::optional<ImuSample> sample = simulator.next_imu()) imu.push_back(*sample);
  for (std::size_t i = 0; i < simulator.frame_count(); ++i) {
    frames.emplace_back(simulator.stamp(i), simulator.image(i));
    velocities.push_back(simulator.truth(i).value().velocity);
  }
}

Rig Rig::with_imu(const Matrix3& gyroscope, const Matrix3& accelerometer) const {
  Rig rig = *this;
  for (ImuSample& sample : rig.imu)
    sample = {sample.stamp, gyroscope * sample.rate, accelerometer * sample.specific_force};
  return rig;
}

Rig Rig::with_images(const std::function<void(std::size_t, GreyImage&)>& change) const {
  Rig rig = *this;
  for (std::size_t i = 0; i < frames.size(); ++i) change(i, rig.frames[i].second);
  return rig;
}

Rig Rig::mirrored() const {
  return with_images([](std::size_t, GreyImage& image) {
    for (auto row = image.pixels.begin(); row != image.pixels.end(); row += image.width)
      std::reverse(row, row + image.width);
  });
}

Rig Rig::turned(double degrees, const Vector3& axis) const {
  Rig rig = *this;
  rig.calibration.mount.body_from_camera *= rotation_from_vector(degrees * kDegree * axis.normalized());
  return rig;
}

Rig Rig::late_by(Time delay) const {
  Rig rig = *this;
  for (auto& frame : rig.frames) frame.first += delay;
  return rig;
}

RigReport Rig::survey() const {
  Estimator estimator(calibration, {}, {.rig_survey = true});
  play(*this, estimator, [&](std::size_t, Time stamp, GreyView image) { estimator.add_frame(stamp, image); });
  return estimator.survey_rig();
}

pipeline::RigFit Rig::calibrated(pipeline::RigHints hints) const {
  pipeline::Calibrator calibrator(std::move(hints));
  play(*this, calibrator,
       [&](std::size_t, Time stamp, GreyView image) { calibrator.add_frame(stamp, image); });
  return calibrator.solve();
}

RigReport Rig::checked() const {
  RigReport report = survey();
  if (pipeline::is_worth_fitting(report))
    pipeline::revise_survey(report, calibration,
                            calibrated({calibration.camera, calibration.mount, calibration.timing}));
  return report;
}

std::string Rig::lines_of(const RigReport& report, Severity severity) {
  std::string text;
  for (const Finding& finding : report.findings) {
    if (finding.severity == severity) text += std::string(finding.subject) + ": " + finding.text + '\n';
  }
  return text;
}

std::pair<std::string, int> Rig::watched() const {
  Estimator estimator(calibration);
  pipeline::RigWarnings warnings;
  std::pair<std::string, int> outcome;
  play(*this, estimator, [&](std::size_t i, Time stamp, GreyView image) {
    const Estimate estimate = estimator.add_frame(stamp, image);
    outcome.second += 2 * i >= frames.size() && estimate.status == Status::kTracking ? 1 : 0;
    for (const std::string& warning : warnings.take_new(estimator)) outcome.first += warning;
  });
  return outcome;
}

double Rig::flown_error() const {
  Estimator estimator(calibration);
  double worst = 0;
  play(*this, estimator, [&](std::size_t i, Time stamp, GreyView image) {
    const Estimate estimate = estimator.add_frame(stamp, image);
    if (2 * i >= frames.size())
      worst =
          std::max(worst, estimate.status == Status::kTracking ? (estimate.velocity - velocities[i]).norm()
                                                               : HUGE_VAL);
  });
  return worst;
}

}  // namespace nadir::test
