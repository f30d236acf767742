#include "tests/support/flight.hpp"

#include <algorithm>

#include "pipeline/offline/simulator/simulator.hpp"
#include "pipeline/offline/source/feeder.hpp"

namespace nadir::test {
namespace {

struct Spoiler {
  Estimator* estimator;
  const Faults* faults;
  Time start;

  void add_imu(ImuSample sample) const {
    if (!faults->imu || faults->imu(to_seconds(sample.stamp - start), sample)) estimator->add_imu(sample);
  }
  void add_range(RangeSample sample) const {
    if (!faults->range || faults->range(to_seconds(sample.stamp - start), sample))
      estimator->add_range(sample);
  }
  void add_pressure(PressureSample sample) const {
    if (!faults->pressure || faults->pressure(to_seconds(sample.stamp - start), sample))
      estimator->add_pressure(sample);
  }
  void add_landed(const LandedSample& sample) const { estimator->add_landed(sample); }
};

}  // namespace

pipeline::Scene quick_scene(std::string_view name, double seconds) {
  pipeline::Scene scene = pipeline::scene_named(name);
  scene.seconds = seconds;
  return scene.camera.width > 160 ? at_half_size(scene) : scene;
}

pipeline::Errors Flight::errors(double from, double to) const {
  pipeline::Errors errors;
  for (const Row& row : rows) {
    if (row.time >= from && row.time < to) errors.add(row.estimate, row.truth);
  }
  return errors;
}

double Flight::share(Status status, double from, double to) const {
  double inside = 0;
  double matching = 0;
  for (const Row& row : rows) {
    if (row.time < from || row.time >= to) continue;
    ++inside;
    matching += row.estimate.status == status ? 1 : 0;
  }
  return matching / inside;
}

const Estimate& Flight::at(double time) const {
  return rows.at(std::ranges::lower_bound(rows, time, {}, &Row::time) - rows.begin()).estimate;
}

Flight fly(const pipeline::Scene& scene, const Settings& settings, const Faults& faults) {
  pipeline::Simulator simulator(scene);
  Calibration calibration = simulator.calibration();
  if (faults.calibration) faults.calibration(calibration);
  Estimator estimator(calibration, settings);
  const auto since_start = [&](Time stamp) { return to_seconds(stamp - simulator.stamp(0)); };
  Flight flight;
  pipeline::Feeder feeder(simulator);
  Spoiler spoiler{&estimator, &faults, simulator.stamp(0)};

  for (std::size_t frame = 0; frame < simulator.frame_count(); ++frame) {
    const Time stamp = simulator.stamp(frame);
    feeder.feed(spoiler, stamp);
    if (faults.is_landed) estimator.add_landed({stamp, *faults.is_landed});
    GreyImage image = simulator.image(frame);
    const bool arrives = !faults.frame || faults.frame(since_start(stamp), image);
    flight.rows.push_back(
        {since_start(stamp),
         arrives ? estimator.add_frame(stamp, image.view()) : estimator.add_missing_frame(stamp),
         simulator.truth(frame).value()});
  }
  return flight;
}

}  // namespace nadir::test
