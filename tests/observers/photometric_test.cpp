#include "observers/photometric/one_step_nlo.hpp"
#include "observers/photometric/photometric_ekf.hpp"

#include "tests/support/maths.hpp"

namespace nadir::observers {
namespace {

/// What a textured plane would sum to, to first order, when the predicted homography misses the true one.
BrightnessSums sums_for(const Matrix3& truth, const Matrix3& predicted) {
  pipeline::Random random(1, 0);
  BrightnessSums sums;
  for (int i = 0; i < 60; ++i) {
    const Vector3 p(random.uniform(-0.6, 0.6), random.uniform(-0.45, 0.45), 1);
    Vector3 g = random.normal_vector(1000);
    g.z() = -g.head<2>().dot(p.head<2>());
    const Vector<9> both = (p * g.transpose()).reshaped();
    sums.moments += both * both.transpose();
    sums.products += g.dot((predicted - truth) * p) * g * p.transpose();
  }
  return sums;
}

/// Circles over a plane for a minute. Returns the estimate and the truth.
std::pair<PlanarState, PlanarState> converge(PhotometricObserver&& observer) {
  constexpr double kStep = 1 / 90.0;
  OneStepNlo truth(OneStepNlo::Gains::kNormalised, {1 / 1.5, {0.8 / 1.5, 0, 0}, Vector3::UnitZ()});

  for (int i = 0; i < 60 * 90; ++i) {
    const double t = (i + 0.5) * kStep;
    const InertialStep step{kStep, {0, 0, 0.1}, {-0.88 * std::sin(t), 0.88 * std::cos(t), 0}};
    truth.propagate(step);
    observer.propagate(step);
    if (i % 3 != 2) continue;
    observer.correct(sums_for(truth.current_from_previous(), observer.current_from_previous()));
    truth.skip();
  }
  return {observer.state(), truth.state()};
}

TEST(OneStepNlo, ConvergesFromDistancesWrongTenfoldEitherWay) {
  for (const auto gains : {OneStepNlo::Gains::kNormalised, OneStepNlo::Gains::kConstant}) {
    for (const double distance : {0.15, 15.0}) {
      const auto [estimate, truth] =
          converge(OneStepNlo(gains, {1 / distance, Vector3::Zero(), Vector3(0.3, 0, 1).normalized()}));
      EXPECT_NEAR(estimate.inverse_distance / truth.inverse_distance, 1, 0.01);
      EXPECT_LT((estimate.divergence - truth.divergence).norm(), 0.005);
      EXPECT_LT((estimate.normal - truth.normal).norm(), 0.005);
    }
  }
}

TEST(PhotometricEkf, ConvergesFromANearbyStart) {
  const auto [estimate, truth] =
      converge(PhotometricEkf({1, {0.5, 0, 0}, Vector3(0.1, 0, 1).normalized()}, 0.5));
  EXPECT_NEAR(estimate.inverse_distance / truth.inverse_distance, 1, 0.01);
  EXPECT_LT((estimate.normal - truth.normal).norm(), 0.005);
}

TEST(OneStepNlo, PredictsTheHomographyOfAKnownMove) {
  // Half a metre per second straight at a plane 2 m away, for one second.
  OneStepNlo observer(OneStepNlo::Gains::kNormalised, {0.5, {0, 0, 0.25}, Vector3::UnitZ()});
  for (int i = 0; i < 100; ++i) observer.propagate({.seconds = 0.01});
  EXPECT_NEAR(1 / observer.state().inverse_distance, 1.5, 1e-9);
  EXPECT_NEAR((observer.current_from_previous() * Vector3(0.3, 0, 1)).hnormalized().x(), 0.4, 1e-9);
}

TEST(OneStepNlo, StaysFiniteAtRestAndWithoutTexture) {
  OneStepNlo observer(OneStepNlo::Gains::kNormalised, {});
  for (const BrightnessSums& sums : {BrightnessSums(), sums_for(Matrix3::Identity(), Matrix3::Identity())}) {
    observer.propagate({.seconds = 0.03});
    observer.correct(sums);
    EXPECT_EQ(observer.state().inverse_distance, 1);
    EXPECT_EQ(observer.state().normal, Vector3::UnitZ());
  }
}

}  // namespace
}  // namespace nadir::observers
