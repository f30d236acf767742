#include "bench/trials/flight.hpp"

#include <algorithm>
#include <cmath>

#include "pipeline/offline/source/feeder.hpp"

namespace nadir::bench {
namespace {

Estimate step(pipeline::Engine& engine, Time stamp, const GreyImage& image, const Tampering& tamper) {
  const pipeline::Frame frame{image.view()};
  if (!tamper) return engine.step(stamp, frame);
  const bool has_image = engine.prepare(frame);
  const auto prediction = engine.predict(stamp);
  const auto correction = engine.correct(prediction, engine.measure(prediction, has_image));
  auto checks = engine.check(correction);
  tamper(checks);
  return engine.report(prediction, correction, checks);
}

}  // namespace

void fly(pipeline::Simulator& simulator, pipeline::Engine& engine,
         const std::function<bool(const Moment&)>& on_frame, const Tampering& tamper) {
  pipeline::Feeder feeder(simulator);
  for (std::size_t frame = 0; frame < simulator.frame_count(); ++frame) {
    const Time stamp = simulator.stamp(frame);
    feeder.feed(engine, stamp);
    const Estimate fused = step(engine, stamp, simulator.image(frame), tamper);
    if (!on_frame({frame, to_seconds(stamp - simulator.stamp(0)), fused, simulator.truth(frame).value()}))
      return;
  }
}

Outcome score_flight(const pipeline::Scene& scene, std::span<const EstimatorChoice> estimators,
                     double settled) {
  pipeline::Simulator simulator(scene);
  pipeline::Engine engine(simulator.calibration(), {}, estimators);
  Outcome outcome{std::vector<pipeline::Errors>(estimators.size())};
  pipeline::Rms speed;

  int frames = 0;
  fly(simulator, engine, [&](const Moment& now) {
    if (now.fused.status == Status::kTracking)
      outcome.first_tracking = std::fmin(outcome.first_tracking, now.time);
    outcome.resets = now.fused.resets;
    outcome.whole.add(now.fused, now.truth);
    if (now.time < settled) return true;
    for (std::size_t i = 0; i < estimators.size(); ++i) {
      outcome.settled[i].add(engine.as_seen_by(estimators[i], now.fused), now.truth);
    }
    speed.add(now.truth.velocity.norm());

    ++frames;
    return true;
  });
  outcome.usable_share = static_cast<double>(outcome.settled.front().rows()) / frames;
  outcome.speed = speed.value();

  return outcome;
}

std::vector<double> point_errors(const pipeline::Scene& scene) {
  pipeline::Simulator simulator(scene);
  pipeline::Engine engine(simulator.calibration(), {}, {});
  const Mount& mount = simulator.calibration().mount;
  std::vector<double> errors;
  fly(simulator, engine, [&](const Moment& now) {
    for (const Vector3& point : engine.points().finished()) {
      const Vector3 in_body = now.fused.world_from_body.conjugate() * (point - now.fused.position);
      const Vector3 in_camera = mount.body_from_camera.conjugate() * (in_body - mount.camera_in_body);
      errors.push_back(std::abs(in_camera.norm() / simulator.true_range(now.frame, in_camera) - 1));
    }
    return true;
  });
  return errors;
}

double percentile(std::vector<double> values, double share) {
  if (values.empty()) return kUnknown;
  std::ranges::replace_if(values, [](double value) { return std::isnan(value); }, HUGE_VAL);
  std::ranges::sort(values);
  return values[std::lround(share * static_cast<double>(values.size() - 1))];
}

}  // namespace nadir::bench
