#include "bench/trials/corruption.hpp"

#include <cmath>
#include <numbers>

namespace nadir::bench {
namespace {

constexpr double kEarliest = 4;  // s; the filter has settled by then
constexpr double kSpread = 1;

/// The covariance is left as sure as it was, but scaled with the inverse distance.
void corrupt(observers::Filter& filter, Corruption corruption, double heading) {
  observers::FilterState state = filter.state();
  observers::StateMatrix covariance = filter.covariance();
  const Vector2 way(std::cos(heading), std::sin(heading));
  if (corruption == Corruption::kTilt) {
    state.up = state.up.plus(10 * kDegree * way);
  } else if (corruption == Corruption::kNormal) {
    state.normal = state.normal.plus(30 * kDegree * way);
  } else {
    const double factor = corruption == Corruption::kTenTimesNearer ? 10 : 0.1;
    // The camera stays where the images put it, so that they do not give the fault away at once.
    state.position -=
        (factor - 1) * state.inverse_distance * (state.key_from_body * filter.mount().camera_in_body);
    state.inverse_distance *= factor;
    covariance.row(observers::slot::kInverseDistance) *= factor;
    covariance.col(observers::slot::kInverseDistance) *= factor;
  }
  filter.reset(state, covariance);
}

void switch_off(EnabledChecks enabled, observers::ConsistencyChecks& checks) {
  if (!enabled.nlo) checks.nlo = {};
  if (!enabled.velocity) checks.velocity = {};
  if (!enabled.icl) checks.icl = {};
  if (!enabled.unscaled) checks.offset_error = checks.normal_error = kUnknown;
  if (!enabled.innovations) checks.innovation = checks.bias = checks.inflation = kUnknown;
}

}  // namespace

pipeline::Scene excited_scene(std::uint32_t seed) {
  using pipeline::Path;
  using pipeline::Pattern;
  pipeline::Random random(seed, 100);
  const double height = random.uniform(1, 4);
  return at_half_size(
      pipeline::Scene{.path = std::array{Path::kCircle, Path::kShuttle, Path::kEight}.at(seed % 3),
                      .height = height,
                      .reach = random.uniform(0.6, 1) * std::sqrt(height) * 0.7,
                      .period = random.uniform(4, 6),
                      .pattern = std::array{Pattern::kLeaves, Pattern::kMeadow}.at(seed % 2),
                      .ground_scale = height / 1.5,
                      .seed = seed});
}

Recovery corrupt_flight(std::uint32_t seed, Corruption corruption, EnabledChecks enabled) {
  pipeline::Random random(seed, 101);
  const double when = kEarliest + random.uniform(0, kSpread);
  pipeline::Simulator simulator(excited_scene(seed));
  pipeline::Engine engine(simulator.calibration(), {}, {});
  Recovery recovery;
  double corrupted = kUnknown;
  pipeline::Rms speed;
  const auto on_frame = [&](const Moment& now) {
    const bool tracking = now.fused.status == Status::kTracking;
    speed.add(now.truth.velocity.norm());
    if (std::isnan(corrupted)) {
      if (now.time < when) return true;
      recovery.was_tracking = tracking;
      if (tracking) corrupt(engine.fusion().filter().value(), corruption, random.uniform(0, 360 * kDegree));
      corrupted = now.time;
      return tracking;
    }
    const double since = now.time - corrupted;
    if (!tracking) recovery.flagged = std::fmin(recovery.flagged, since);
    // A shuttle stops at each end, so the velocity is held against the flight's speed and not the moment's.
    const bool right = tracking && std::abs(now.fused.distance / now.truth.distance - 1) < 0.05 &&
                       (now.fused.velocity - now.truth.velocity).norm() < 0.05 * speed.value();
    recovery.recovered = right ? std::fmin(recovery.recovered, since) : kUnknown;
    return since < Recovery::kWatchedSeconds;
  };
  fly(simulator, engine, on_frame,
      [&](observers::ConsistencyChecks& checks) { switch_off(enabled, checks); });
  return recovery;
}

}  // namespace nadir::bench
