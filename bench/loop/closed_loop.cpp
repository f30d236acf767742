#include "bench/loop/closed_loop.hpp"

#include <algorithm>
#include <cmath>
#include <deque>

#include "bench/loop/controller.hpp"
#include "nadir/estimator.hpp"
#include "observers/time.hpp"

namespace nadir::bench {
namespace {

constexpr double kStep = 0.001;  // s
// In steps.
constexpr int kImuPeriod = 5;
constexpr int kPressurePeriod = 50;
constexpr int kFramePeriod = 33;

/// A Butterworth filter, as both autopilots have on their IMU.
class LowPass {
 public:
  LowPass(double hertz, Vector3 first) : turn_rate_(2 * std::numbers::pi * hertz), value_(std::move(first)) {}

  const Vector3& next(const Vector3& input) {
    slope_ += kStep * turn_rate_ * (turn_rate_ * (input - value_) - std::numbers::sqrt2 * slope_);
    return value_ += kStep * slope_;
  }

 private:
  double turn_rate_;
  Vector3 value_;
  Vector3 slope_ = Vector3::Zero();
};

class Loop {
 public:
  Loop(const Sortie& sortie, const std::function<void(const LoopMoment&)>& on_frame)
      : sortie_(&sortie),
        on_frame_(&on_frame),
        payload_(sortie.conditions),
        vehicle_(payload_.landed_vehicle()),
        estimator_(payload_.calibration()),
        rate_(sortie.imu_cutoff, Vector3::Zero()),
        force_(sortie.imu_cutoff, vehicle_.state().specific_force),
        random_(sortie.conditions.seed, 12) {}

  LegScore fly(const Leg& leg) {
    const Quadcopter::State& state = vehicle_.state();
    LegScore score(leg.name, time(), state);
    const double first_spool = spool_;
    while (score.seconds() < leg.seconds && !(leg.ends_on_ground && state.touches_ground)) {
      ++steps_;
      score.add_truth(time(), state);
      spool_ = std::lerp(first_spool, leg.spool, std::min(score.seconds() / leg.seconds, 1.0));
      const Quaternion body_from_world = state.world_from_body.conjugate();
      const Vector3 climb = body_from_world * Vector3(0, 0, state.velocity.z());
      vehicle_.step(controller_.step(state, leg.velocity, leg.is_covered ? climb : velocity_, spool_, kStep),
                    kStep);
      sense(leg);
      if (steps_ % kImuPeriod != 0) continue;
      const Estimate estimate = estimator_.estimate_at(from_seconds(time()));
      velocity_ = is_usable(estimate.status) ? std::optional(estimate.velocity) : std::nullopt;
      if (velocity_) score.add_estimate((*velocity_ - body_from_world * state.velocity).norm());
    }
    return score;
  }

 private:
  struct Exposure {
    Time stamp{};
    GreyImage image;
    LoopMoment moment;
  };

  [[nodiscard]] double time() const { return steps_ * kStep; }

  void sense(const Leg& leg) {
    const Quadcopter::State& state = vehicle_.state();
    const Time now = from_seconds(time());
    const ImuSample raw = payload_.imu(state, kStep);
    const ImuSample sample{now, rate_.next(raw.rate), force_.next(raw.specific_force)};
    if (random_.uniform(0, 1) < sortie_->stalls * kStep)
      stalled_until_ = time() + random_.uniform(0.015, 0.06);
    if (time() > stalled_until_ && steps_ % kImuPeriod == 0) estimator_.add_imu(sample);
    if (sortie_->has_barometer && steps_ % kPressurePeriod == 0)
      estimator_.add_pressure({now, pressure_at(payload_.pressure_height(state, kPressurePeriod * kStep))});
    if (steps_ % kFramePeriod == 0) {
      waiting_.push_back(
          {now + from_seconds(sortie_->stamp_delay),
           payload_.image(state, steps_ / kFramePeriod, leg.is_covered),
           {time(), &leg, {}, state.world_from_body.conjugate() * state.velocity, payload_.distance(state)}});
    }
    if (waiting_.empty() || time() <= stalled_until_) return;
    auto& [stamp, image, moment] = waiting_.front();
    if (now < std::max(stamp, estimator_.imu_horizon(stamp))) return;
    moment.estimate = estimator_.add_frame(stamp, image.view());
    if (*on_frame_) (*on_frame_)(moment);
    waiting_.pop_front();
  }

  const Sortie* sortie_;
  const std::function<void(const LoopMoment&)>* on_frame_;
  Payload payload_;
  Quadcopter vehicle_;
  Controller controller_;
  Estimator estimator_;
  LowPass rate_;
  LowPass force_;
  pipeline::Random random_;
  std::deque<Exposure> waiting_;
  std::optional<Vector3> velocity_;
  int steps_ = 0;
  double spool_ = 0;
  double stalled_until_ = 0;  // s
};

}  // namespace

std::vector<LegScore> fly_closed_loop(const Sortie& sortie,
                                      const std::function<void(const LoopMoment&)>& on_frame) {
  Loop loop(sortie, on_frame);
  std::vector<LegScore> scores;
  scores.reserve(sortie.legs.size());
  for (const Leg& leg : sortie.legs) scores.push_back(loop.fly(leg));
  return scores;
}

Sortie random_hop(std::uint32_t seed) {
  pipeline::Random random(seed, 13);
  const auto spread = [&](double low, double high) {
    return low * std::pow(high / low, random.uniform(0, 1));
  };
  const double climb = spread(0.15, 2);
  const double height = std::min(random.uniform(1, 3), 6 * climb);
  const Vector3 still = Vector3::Zero();
  return {.conditions = {spread(0.04, 0.2), random.uniform(0, 1) < 0.5 ? 0 : random.uniform(0, 3),
                         spread(0.5, 3), 160, seed},
          .legs = {{"boot", 1.5, still, 0},
                   {"wait", random.uniform(0.5, 2), still, 0},
                   {"spool up", spread(0.5, 3)},
                   {"climb", height / climb, {0, 0, -climb}},
                   {"hover", 3},
                   {.name = "descend",
                    .seconds = 20,
                    .velocity = {0, 0, random.uniform(0.3, 0.7)},
                    .ends_on_ground = true},
                   {"spool down", 0.7, still, 0},
                   {"landed", 2, still, 0}},
          .imu_cutoff = spread(20, 60),
          .stamp_delay = random.uniform(0, 0.05),
          .has_barometer = random.uniform(0, 1) < 0.7};
}

}  // namespace nadir::bench
