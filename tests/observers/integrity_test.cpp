// Solution separation, and what is believed of a frame's evidence on the scale.

#include <Eigen/LU>

#include "observers/filter/scale_evidence.hpp"
#include "observers/filter/suspects.hpp"
#include "observers/linear_algebra.hpp"
#include "tests/support/maths.hpp"

namespace nadir::observers {
namespace {

/// The textbook's solution for measurements of unit variance, from priors of zero mean.
struct Solution {
  Eigen::MatrixXd covariance;
  StateVector mean;

  Solution(const StateVector& variances, const Eigen::MatrixXd& d_state, const Eigen::VectorXd& measured) {
    Eigen::MatrixXd information = d_state.transpose() * d_state;
    information.diagonal() += variances.cwiseInverse();
    covariance = information.inverse();
    mean = covariance * (d_state.transpose() * measured);
  }
};

/// Measures every state, with a lever arm that is `arm_error` off.
struct Survey {
  StateVector variances;
  Eigen::MatrixXd d_state{2 * kStateSize, kStateSize};
  Eigen::VectorXd measured;

  Survey(pipeline::Random& random, double arm_error) {
    StateMatrix priors = 1e-4 * StateMatrix::Identity();
    Suspects::set_priors(priors);
    variances = priors.diagonal();
    for (double& element : d_state.reshaped()) element = random.normal(30);
    measured = arm_error * d_state.col(slot::kLeverArm);
  }

  [[nodiscard]] Suspects::Separation without_arm() const {
    const Solution trusting(variances, d_state, measured);
    return Suspects({})
        .separation(Suspect::kLeverArm, FilterState().plus(trusting.mean), trusting.covariance)
        .value();
  }
};

RC_GTEST_PROP(Suspects, ASeparationIsTheSolutionThatHadTheWidePriorAllAlong, ()) {
  pipeline::Random random = test::any_random();
  const Survey survey(random, 0.5);
  Suspects suspects({});
  suspects.distrust(Suspect::kLeverArm);
  StateVector wide = survey.variances;
  wide.segment<3>(slot::kLeverArm).setConstant(square(suspects.sigma(Suspect::kLeverArm)));
  const Solution trusting(survey.variances, survey.d_state, survey.measured);
  const Solution doubting(wide, survey.d_state, survey.measured);
  const Suspects::Separation separation = survey.without_arm();
  RC_ASSERT((trusting.mean + separation.step - doubting.mean).norm() < 1e-6);
  RC_ASSERT((trusting.covariance + Eigen::MatrixXd(outer(separation.spread)) - doubting.covariance).norm() <
            1e-9);
}

RC_GTEST_PROP(Suspects, TheOddsAreAgainstAFaultUnlessThereIsOne, ()) {
  pipeline::Random random = test::any_random();
  RC_ASSERT(Survey(random, 0.005).without_arm().log_odds < -5);
  RC_ASSERT(Survey(random, 0.5).without_arm().log_odds > 5);
}

/// Ten seconds in which `noise_share` of the information is the accelerometer's noise, which says that the
/// inverse distance is zero. The rest says that it is right.
ScaleEvidence::Update after_hover(double noise_share) {
  constexpr double kInformation = 20;
  ScaleEvidence evidence;
  ScaleEvidence::Update total{0.04, 0};
  for (int frame = 0; frame < 300; ++frame) {
    const double plain = 1 / (1 / total.variance + kInformation);
    const double pull = kInformation * (-noise_share - (1 - noise_share) * total.step);
    const auto [variance, step] = evidence.weigh(
        {1 / 30.0, total.variance, total.variance, {plain, plain * pull}, noise_share * kInformation},
        {.real_share = 1, .doubtful_share = 0.15});
    total = {variance, total.step + step};
  }
  return total;
}

TEST(ScaleEvidence, TakesBackWhatNoiseSaysAndGainsNoCertaintyFromIt) {
  EXPECT_NEAR(after_hover(0).variance, 1 / (25 + 300 * 20.0), 1e-9);
  EXPECT_NEAR(after_hover(0.5).step, 0, 1e-6);
  EXPECT_GT(after_hover(0.5).variance, 10 * after_hover(0).variance);
  EXPECT_NEAR(after_hover(1).variance, 0.04, 1e-6);
}

}  // namespace
}  // namespace nadir::observers
