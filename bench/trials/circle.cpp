#include "bench/trials/circle.hpp"

#include "observers/range/bearing_slam.hpp"
#include "observers/sensors.hpp"
#include "observers/velocity/direction_ekf.hpp"
#include "observers/velocity/position_observer.hpp"
#include "observers/velocity/speed_kalman.hpp"

#include "pipeline/offline/simulator/random.hpp"

namespace nadir::bench {
namespace {

using observers::MagnitudeObserver;

constexpr double kRadius = 2;

constexpr MagnitudeObserver::Gains kMagnitudeGains{0.7, 8};
constexpr double kPositionGain = 0.4;
constexpr observers::KalmanTuning kKalman{0.018, 120};
constexpr observers::KalmanTuning kExogenous{0.018, 20};
constexpr observers::KalmanTuning kExtended{0.018, 20};

/// From a coarse search on other seeds. A tighter circle turns the velocity faster.
observers::BearingSlam::Gains cascade_gains(const CascadeSetUp& set_up) {
  if (set_up.published_gains) return observers::BearingSlam::Gains::published();
  if (set_up.radius < 1.5) return {{1.3, 35}, {3.2, 3.3}};
  return {{0.85, 27}, {20, 44}};
}

/// The body's x points along the velocity and its z up.
class Sensors {
 public:
  Sensors(double radius, double variance, std::uint32_t seed)
      : random_(seed, 0), turn_rate_(kCircleSpeed / radius), scale_(std::sqrt(variance)) {}

  observers::InertialStep step() {
    const Vector3 force(0, kCircleSpeed * turn_rate_, kGravity);
    const Vector3 gravity = rotation_from_vector(noise(0.0116)) * Vector3(0, 0, -kGravity);
    return {kCircleStep, Vector3(0, 0, turn_rate_) + noise(0.02), force + noise(0.02) + gravity};
  }
  observers::SeenMotion motion() {
    return {.divergence = direction(Vector3::UnitX(), kDirectionSigma),
            .sigma = kDirectionSigma,
            .seconds = kCircleStep};
  }
  Vector3 direction(const Vector3& vector, double sigma) {
    return (vector.normalized() + vector.normalized().cross(noise(sigma))).normalized();
  }

 private:
  static constexpr double kDirectionSigma = 0.106;  // rad

  Vector3 noise(double sigma) { return random_.normal_vector(scale_ * sigma); }

  pipeline::Random random_;
  double turn_rate_;
  double scale_;
};

double start_sigma(const Vector3& start) { return std::max(start.norm(), 1.0); }

}  // namespace

const std::vector<CircleObserver>& circle_observers() {
  using namespace observers;
  static const std::vector<CircleObserver> all{
      {"mo", 0.046, 0.192,
       [](const Vector3& v) { return std::make_unique<MagnitudeObserver>(kMagnitudeGains, v); }},
      {"xkf", 0.051, 0.414,
       [](const Vector3& v) {
         return std::make_unique<ExogenousKalman>(kMagnitudeGains, kExogenous, v, start_sigma(v));
       }},
      {"kf", 0.061, 0.638,
       [](const Vector3& v) { return std::make_unique<SpeedKalman>(kKalman, v, start_sigma(v)); }},
      {"direction-ekf", 0.067, 2.592,
       [](const Vector3& v) { return std::make_unique<DirectionEkf>(kExtended, v, start_sigma(v)); }},
      {"po", 0.076, 0.324,
       [](const Vector3& v) { return std::make_unique<PositionObserver>(kPositionGain, v); }}};
  return all;
}

std::vector<double> speed_errors(observers::VelocityObserver& observer, double variance, double seconds,
                                 std::uint32_t seed) {
  Sensors sensors(kRadius, variance, seed);
  std::vector<double> errors(std::lround(seconds / kCircleStep));
  for (double& error : errors) {
    observer.propagate(sensors.step());
    observer.correct(sensors.motion());
    error = observer.opinion().velocity.norm() - kCircleSpeed;
  }
  return errors;
}

double settled_speed_error(const CircleObserver& kind, double variance, std::uint32_t seed) {
  const std::vector<double> errors = speed_errors(*kind.make({2 * kCircleSpeed, 0, 0}), variance, 60, seed);
  double sum = 0;
  const std::size_t first = errors.size() / 3;
  for (std::size_t i = first; i < errors.size(); ++i) sum += square(errors[i]);
  return std::sqrt(sum / static_cast<double>(errors.size() - first));
}

CascadeRun run_cascade(const CascadeSetUp& set_up, std::uint32_t seed) {
  // The corners of a tetrahedron, whose centroid is the circle's centre.
  const std::array<Vector3, 4> landmarks{{{2, 2, 2}, {2, -2, -2}, {-2, 2, -2}, {-2, -2, 2}}};
  const auto world_from_body = [&](double time) {
    return rotation_from_vector(Vector3(0, 0, kCircleSpeed / set_up.radius * time));
  };
  const Vector3 centre_from_body(0, set_up.radius, 0);
  const auto towards = [&](std::size_t i, double time) -> Vector3 {
    return world_from_body(time).conjugate() * landmarks.at(i) + centre_from_body;
  };

  Sensors sensors(set_up.radius, set_up.variance, seed);
  std::array<Vector3, 4> vectors;
  for (std::size_t i = 0; i < vectors.size(); ++i) vectors[i] = 2 * towards(i, 0);
  observers::BearingSlam slam(cascade_gains(set_up), {2 * kCircleSpeed, 0, 0}, vectors);
  CascadeRun run{std::vector<std::array<double, 4>>(std::lround(40 / kCircleStep))};
  double time = 0;
  for (std::array<double, 4>& errors : run.range_errors) {
    time += kCircleStep;
    for (std::size_t i = 0; i < vectors.size(); ++i)
      vectors[i] = sensors.direction(towards(i, time), 0.00314);
    slam.propagate(sensors.step());
    slam.correct(sensors.motion(), vectors);
    for (std::size_t i = 0; i < errors.size(); ++i)
      errors[i] = slam.landmark(i).norm() / towards(i, time).norm() - 1;
  }
  run.position_error =
      (slam.position(world_from_body(time)) + world_from_body(time) * centre_from_body).norm();
  return run;
}

}  // namespace nadir::bench
