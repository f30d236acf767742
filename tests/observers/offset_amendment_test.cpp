#include "observers/filter/offset_amendment.hpp"

#include "tests/support/maths.hpp"

namespace nadir::observers {
namespace {

using ViewJacobian = Matrix<kViewSize, kStateSize>;

template <typename Drawn>
Drawn drawn(pipeline::Random& random, double sigma) {
  Drawn matrix;
  for (int i = 0; i < matrix.size(); ++i) matrix.data()[i] = random.normal(sigma);
  return matrix;
}

/// The textbook's, with measurements of unit variance.
struct Kalman {
  StateMatrix covariance;
  StateVector mean = StateVector::Zero();

  void predict(const StateMatrix& d_state) {
    mean = times(d_state, mean);
    covariance = propagated(d_state, covariance);
  }

  void correct(const ViewJacobian& d_view, const ViewVector& measured, OffsetAmendment* amendment) {
    const Cholesky<kViewSize> spread(propagated(d_view, covariance) + ViewMatrix::Identity());
    const ViewVector innovation = measured - times(d_view, mean);
    const Matrix<kStateSize, kViewSize> cross = times_transposed(covariance, d_view);
    mean += times(cross, spread.solve(innovation));
    covariance -= outer(spread.whiten_rows(cross));
    if (amendment != nullptr) amendment->on_correction(d_view, innovation, spread, spread.whiten_rows(cross));
  }
};

RC_GTEST_PROP(OffsetAmendment, GivesTheFilterThatKnewTheRatesAllAlong, ()) {
  constexpr int kFramesBetweenKnots = 3;
  pipeline::Random random = test::any_random();
  auto causes = drawn<StateMatrix>(random, 0.05);
  causes.row(slot::kTimeOffset) *= 0.002;  // the mean is exact only while the offset's own steps are small
  causes.row(slot::kStampError).setZero();
  Kalman knowing{outer(causes)};
  Kalman amended = knowing;
  Kalman unamended = knowing;
  OffsetAmendment amendment;

  const std::array<Vector3, 3> errors{random.normal_vector(3), random.normal_vector(3), Vector3::Zero()};
  FilterState state;
  for (std::size_t knot = 0; knot + 1 < errors.size(); ++knot) {
    for (int frame = 1; frame <= kFramesBetweenKnots; ++frame) {
      const double progress = static_cast<double>(frame) / kFramesBetweenKnots;
      Transition transition{{.key_from_body = rotation_from_vector(random.normal_vector(1))},
                            StateMatrix::Identity()};
      transition.d_state.topRows<slot::kUp>() += drawn<Matrix<slot::kUp, kStateSize>>(random, 0.05);
      amendment.on_prediction(state, transition, progress);
      state = transition.value;
      for (Kalman* filter : {&knowing, &amended, &unamended}) filter->predict(transition.d_state);

      auto d_view = drawn<ViewJacobian>(random, 1);
      d_view.col(slot::kTimeOffset).setZero();
      const auto measured = drawn<ViewVector>(random, 1);
      amended.correct(d_view, measured, &amendment);
      unamended.correct(d_view, measured, nullptr);
      const Vector3 error = (1 - progress) * errors.at(knot) + progress * errors.at(knot + 1);
      d_view.col(slot::kTimeOffset) = times(Matrix<kViewSize, 3>(d_view.middleCols<3>(slot::kAttitude)),
                                            Vector3(state.key_from_body * error));
      knowing.correct(d_view, measured, nullptr);
    }
    OffsetAmendment::Errors known = OffsetAmendment::Errors::Zero();
    known.head<3>() = errors.at(knot);
    amended.mean += amendment.amend(known, amended.covariance);
  }
  RC_ASSERT((amended.covariance - knowing.covariance).norm() <
            1e-6 * (unamended.covariance - knowing.covariance).norm());
  const double sigma = std::sqrt(knowing.covariance(slot::kTimeOffset, slot::kTimeOffset));
  RC_ASSERT(std::abs((amended.mean - knowing.mean)[slot::kTimeOffset]) < 0.002 * sigma);
}

}  // namespace
}  // namespace nadir::observers
