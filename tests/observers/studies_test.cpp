// The observers without images: quick versions of the studies, and their singular points.

#include "bench/trials/board.hpp"
#include "bench/trials/circle.hpp"
#include "observers/range/icl_observer.hpp"
#include "observers/velocity/homography_observer.hpp"
#include "observers/velocity/magnitude_observer.hpp"
#include "tests/support/maths.hpp"

namespace nadir::observers {
namespace {

using bench::kCircleSpeed;

TEST(VelocityObservers, MeetThePapersErrorsOnItsCircle) {
  constexpr int kRuns = 60;
  for (const bench::CircleObserver& kind : bench::circle_observers()) {
    Vector2 mean = Vector2::Zero();
    for (int seed = 1; seed <= kRuns; ++seed) {
      mean += Vector2(settled_speed_error(kind, 1, seed), settled_speed_error(kind, 3, seed)) / kRuns;
    }
    EXPECT_LE(mean[0], kind.published_error) << kind.name;
    EXPECT_LE(mean[1], kind.published_tripled_error) << kind.name;
  }
}

TEST(VelocityObservers, ConvergeExponentiallyFromSpeedsWrongAHundredfold) {
  for (const bench::CircleObserver& kind : bench::circle_observers()) {
    if (kind.name == "direction-ekf") continue;  // it promises nothing
    for (const double factor : {100.0, 0.01}) {
      const std::vector<double> errors =
          bench::speed_errors(*kind.make({factor * kCircleSpeed, 0, 0}), 0, 150, 0);
      EXPECT_LT(std::abs(errors[errors.size() / 2]), 2e-2) << kind.name << " " << factor;
      EXPECT_LT(std::abs(errors.back()), 1e-4) << kind.name << " " << factor;
    }
  }
}

TEST(VelocityObservers, TheSecondOrderRuleSetsTheRateOfConvergence) {
  const auto error_at_ten_seconds = [](double stiffness) {
    MagnitudeObserver observer(MagnitudeObserver::Gains::second_order(stiffness), {0.7, 0, 0});
    return std::abs(bench::speed_errors(observer, 0, 10, 0).back());
  };
  EXPECT_LT(error_at_ten_seconds(8), error_at_ten_seconds(0.5) / 2);
}

TEST(VelocityObservers, IgnoreTheDirectionAtRestAndSurviveAReversal) {
  for (const bench::CircleObserver& kind : bench::circle_observers()) {
    const auto observer = kind.make({0.5, 0, 0});
    for (int i = 1; i <= 80; ++i) {
      observer->propagate({0.025, Vector3::Zero(), {-0.5, 0.002, 0}});
      observer->correct({.divergence = {0, 0, 0.01}, .sigma = 0.01, .seconds = 0.025});
    }
    EXPECT_LT((observer->opinion().velocity - Vector3(-0.5, 0, 0)).norm(), 0.06) << kind.name;
  }
}

TEST(HomographyObserver, FindsTheDistanceFromAStraightShuttle) {
  for (const double guess : {0.2, 20.0}) {
    HomographyObserver observer(2, {1 / guess});
    for (int i = 1; i <= 1200; ++i) {
      observer.propagate({0.025, Vector3::Zero(), {std::cos((i - 0.5) * 0.025), 0, 0}});
      observer.correct({.divergence = {std::sin(i * 0.025) / 2, 0, 0}, .seconds = 0.025});
    }
    EXPECT_NEAR(observer.opinion().distance, 2, 1e-3);
  }
}

TEST(Cascade, FindsTheRangesAndThePosition) {
  const bench::CascadeRun run = bench::run_cascade({.variance = 0}, 0);
  for (const double error : run.range_errors.back()) EXPECT_LT(std::abs(error), 0.05);
  EXPECT_LT(run.position_error, 0.1);
}

TEST(Icl, MeetsThePapersErrorsBeforeItsBoard) {
  constexpr int kRuns = 6;
  Vector3 mean = Vector3::Zero();
  for (int seed = 1; seed <= kRuns; ++seed) {
    const bench::BoardRun run = bench::run_board(seed);
    mean += Vector3(run.depth_error[0], run.depth_error[1], run.position_error) / kRuns;
    // Before it has learned, only the extended law converges.
    const bench::PerEstimator& before =
        run.depth_errors.at(std::lround(run.learned / bench::kBoardStep) - 15);
    EXPECT_NEAR(before[0], run.depth_errors.front()[0], 1);
    EXPECT_LT(before[1], 0.85 * before[0]);
  }
  EXPECT_LE(mean[0], 12.0);
  EXPECT_LE(mean[1], 2.5);
  EXPECT_LE(mean[2], 0.031);
}

IclObserver after_flying(const Vector3& point, const Vector3& velocity, double step) {
  IclObserver observer(IclObserver::Law::kExtended, point.normalized(), 0.3 * point.norm(), point.norm());
  for (int i = 1; i * step <= 8.001; ++i) {
    observer.step(
        {step, (point - i * step * velocity).normalized(), velocity, Quaternion::Identity(), -velocity});
  }
  return observer;
}

RC_GTEST_PROP(Icl, LearnsAtAnyScaleAndFrameRate, ()) {
  pipeline::Random random = test::any_random();
  const double scale = std::exp(random.uniform(-2, 5));
  const Vector3 point = scale * (Vector3::UnitZ() + random.normal_vector(0.1));
  const Vector3 velocity = scale * Vector3(0.1, 0.05, 0);
  const IclObserver observer = after_flying(point, velocity, *rc::gen::element(0.01, 0.04, 0.25));
  RC_ASSERT(observer.has_learned());
  RC_ASSERT(std::abs(observer.anchor_range() - point.norm()) < 1e-3 * scale);
  RC_ASSERT(std::abs(observer.range() - (point - 8 * velocity).norm()) < 1e-3 * scale);
  RC_ASSERT(std::abs(observer.distance_from_anchor() - 8 * velocity.norm()) < 1e-3 * scale);
}

TEST(Icl, LearnsNothingAtRestOrOnTheLineOfTravel) {
  for (const Vector3& velocity : {Vector3(0, 0, 0), Vector3(0, 0, 0.05)}) {
    const IclObserver observer = after_flying({0, 0, 3}, velocity, 0.04);
    EXPECT_FALSE(observer.has_learned());
    EXPECT_NEAR(observer.range(), 0.9 - 8 * velocity.z(), 1e-9);
  }
}

}  // namespace
}  // namespace nadir::observers
