// Every derivative in the observers, against central differences at random states.

#include "observers/filter/filter_model.hpp"
#include "observers/photometric/photometric_ekf.hpp"
#include "observers/scene/view_fit.hpp"
#include "observers/velocity/direction_ekf.hpp"
#include "tests/support/maths.hpp"

namespace nadir::observers {
namespace {

using namespace std::chrono_literals;
using Eigen::VectorXd;
using test::jacobian_error;

constexpr double kTolerance = 1e-6;

struct Situation {
  FilterState state;
  Lead lead;
};

Situation any_situation() {
  pipeline::Random random = test::any_random();
  const auto vector = [&](double sigma) { return random.normal_vector(sigma); };
  return {{rotation_from_vector(vector(0.2)), vector(0.08), vector(0.5), random.uniform(0.3, 2),
           Direction(Vector3::UnitZ() + vector(0.2)), Direction().rotated(rotation_from_vector(vector(2))),
           vector(0.02), vector(0.1), random.normal(0.01), random.normal(0.003), 0,
           rotation_from_vector(vector(0.1)), Matrix3::Zero(), vector(0.01), Shape::Zero(), vector(0.03)},
          {random.uniform(0, 0.01), vector(1), vector(2)}};
}

ImuSample swaying(double t) {
  return {
      {}, {std::sin(5 * t), 0.7 * std::cos(3 * t), 0.4}, {2 * std::cos(4 * t), 1 - t, 9.5 + std::sin(6 * t)}};
}

Preintegration span_of(const ImuHistory& imu, const FilterState& state, Time shift = {}) {
  return preintegrate(imu, 101ms + shift, 152ms + shift, state.gyroscope_bias, state.accelerometer_bias);
}

template <typename Function>
double transition_error(const FilterState& state, const Function& transition) {
  const Transition at = transition(state);
  return jacobian_error(at.d_state,
                        [&](const VectorXd& d) { return transition(state.plus(d)).value.minus(at.value); });
}

RC_GTEST_PROP(Jacobian, OfTheRotationVector, ()) {
  const Vector3 turn = test::any_random().normal_vector(*rc::gen::element(0.0, 1e-9, 4e-4, 1e-2, 1.0));
  RC_ASSERT(jacobian_error(right_jacobian(turn), [&](const VectorXd& d) {
              return vector_from_rotation(rotation_from_vector(turn).conjugate() *
                                          rotation_from_vector(turn + d));
            }) < kTolerance);
}

RC_GTEST_PROP(Jacobian, OfTheBarometersHeight, ()) {
  const FilterState state = any_situation().state;
  RC_ASSERT(jacobian_error(imu_height(state).d_state, [&](const VectorXd& d) {
              return Vector<1>(imu_height(state.plus(d)).value);
            }) < kTolerance);
}

RC_GTEST_PROP(Jacobian, OfPropagationThroughThePreintegration, ()) {
  const ImuHistory imu = test::sampled(swaying, 0.3);
  RC_ASSERT(transition_error(any_situation().state, [&](const FilterState& s) {
              return propagate(s, span_of(imu, s));
            }) < kTolerance);
}

RC_GTEST_PROP(Jacobian, OfPropagationByTheTimeOffset, ()) {
  const FilterState state = any_situation().state;
  const ImuHistory imu = test::sampled(swaying, 0.3, 10'000);
  const Preintegration span = span_of(imu, state);
  const FilterState end = propagate(state, span).value;
  const auto motion = [](const FilterState& at, double time) {
    return BodyMotion{swaying(time).rate - at.gyroscope_bias,
                      swaying(time).specific_force - at.accelerometer_bias -
                          kGravity * (at.key_from_body.conjugate() * at.up.vector())};
  };
  const auto shifted = [&](const VectorXd& d) -> VectorXd {
    return propagate(state, span_of(imu, state, from_seconds(d[0]))).value.minus(end).head<9>();
  };
  RC_ASSERT(jacobian_error(time_offset_column(state, span, motion(state, 0.101), motion(end, 0.152)), shifted,
                           1e-3) < 1e-4);
}

RC_GTEST_PROP(Jacobian, OfTheCameraPoseAndTheOutputs, ()) {
  const Situation s = any_situation();
  const LinearisedPose pose = camera_pose(s.state, s.lead);
  Eigen::MatrixXd claimed(11, kStateSize);
  claimed << pose.d_state, body_velocity(s.state, s.lead).d_state, plane_distance(s.state, pose).d_state;
  RC_ASSERT(jacobian_error(claimed, [&](const VectorXd& d) {
              const FilterState state = s.state.plus(d);
              const LinearisedPose moved = camera_pose(state, s.lead);
              VectorXd values(11);
              values << vector_from_rotation(moved.value.key_from_camera *
                                             pose.value.key_from_camera.conjugate()),
                  moved.value.centre, moved.value.distance_ratio, body_velocity(state, s.lead).value,
                  plane_distance(state, moved).value;
              return values;
            }) < kTolerance);
}

RC_GTEST_PROP(Jacobian, OfThePredictedView, ()) {
  const Situation s = any_situation();
  const auto view = [&](const FilterState& state) { return predict_view(state, camera_pose(state, s.lead)); };
  RC_ASSERT(jacobian_error(view(s.state).d_state, [&](const VectorXd& d) {
              return view(s.state.plus(d)).value.minus(view(s.state).value);
            }) < kTolerance);
}

RC_GTEST_PROP(Jacobian, OfANewKeyframeAndOfANewPlane, ()) {
  const Situation s = any_situation();
  pipeline::Random random = test::any_random();
  Handover handover{predict_view(s.state, camera_pose(s.state, s.lead)).value, random.normal_vector(0.15)};
  for (double& element : handover.d_step.reshaped()) element = random.normal(0.3);
  for (double& element : handover.d_shape.reshaped()) element = random.normal(0.3);
  RC_ASSERT(transition_error(s.state, [&](const FilterState& state) {
              return hand_over(state, camera_pose(state, s.lead), handover);
            }) < kTolerance);
}

RC_GTEST_PROP(Jacobian, OfTheKeyframesOwnError, ()) {
  const FilterState state = any_situation().state;
  const auto pose = [&](const VectorXd& d) {
    const Vector3 centre = d.tail<3>();
    return LinearisedPose{{rotation_from_vector(d.head<3>()), centre, 1 - state.normal.vector().dot(centre)}};
  };
  const KeyframeError error = keyframe_error(state);
  RC_ASSERT(jacobian_error(error.state, [&](const VectorXd& d) {
              return rebase(state, pose(d)).value.minus(state);
            }) < kTolerance);
  RC_ASSERT(jacobian_error(error.view, [&](const VectorXd& d) {
              return predict_view(state, pose(d)).value.minus({.optics = state.optics});
            }) < kTolerance);
}

RC_GTEST_PROP(Jacobian, OfASighting, ()) {
  pipeline::Random random = test::any_random();
  const View view{.epipole = random.normal_vector(0.1)};
  const auto any_pair = [&](double sigma) { return pair_of(random.normal_vector(sigma).head<2>()); };
  Sighting sighting{.point = any_pair(0.3),
                    .d_seen_d_optics = {any_pair(1), any_pair(1), any_pair(1)},
                    .relief = random.normal(0.3)};
  const auto seen = [&](const VectorXd& d) -> VectorXd {
    const View moved = view.plus(d.head<kViewSize>());
    const Vector3 ray =
        vector_of(sighting.point).homogeneous() - (sighting.relief + d[kViewSize]) * moved.epipole;
    return (moved.homography * ray).hnormalized() -
           vector_of(sighting.d_seen_d_optics * triple_of(moved.optics));
  };
  sighting.seen = pair_of(seen(VectorXd::Zero(kViewSize + 1)));
  const SightingModel model(sighting, triple_of(view.epipole));
  Eigen::MatrixXd claimed(2, kViewSize + 1);
  claimed.row(0) << d_view_of(model, {1, 0}).transpose(), model.d_relief().x;
  claimed.row(1) << d_view_of(model, {0, 1}).transpose(), model.d_relief().y;
  RC_ASSERT(jacobian_error(claimed, seen) < kTolerance);
  const ViewVector error = ViewVector::NullaryExpr([&] { return random.normal(1); });
  const Vector2 moved = vector_of(model.moved_by(array_of<double, kShape>(error)));
  RC_ASSERT((moved - claimed.leftCols(kViewSize) * VectorXd(error)).norm() < 1e-9);
}

RC_GTEST_PROP(Jacobian, OfThePlanarStatesDynamicsAndImageMotion, ()) {
  const Situation s = any_situation();
  const InertialStep step{0, s.lead.rate, s.lead.acceleration};
  const PlanarState state{s.state.inverse_distance, s.state.velocity, s.state.normal.vector()};
  RC_ASSERT(jacobian_error(d_motion_d_state(state), [&](const VectorXd& d) -> VectorXd {
              const Matrix3 transposed =
                  (state.normal + d.tail<3>()) * (state.divergence + d.head<3>()).transpose();
              return transposed.reshaped();
            }) < kTolerance);
  RC_ASSERT(jacobian_error(PhotometricEkf::dynamics(state, step), [&](const VectorXd& d) {
              const double alpha = state.inverse_distance + d[0];
              const Vector3 theta = state.divergence + d.segment<3>(1);
              const Vector3 normal = state.normal + d.tail<3>();
              VectorXd rates(7);
              rates << alpha * normal.dot(theta),
                  alpha * step.acceleration + normal.dot(theta) * theta - step.rate.cross(theta),
                  -step.rate.cross(normal);
              return rates;
            }) < kTolerance);
}

RC_GTEST_PROP(Jacobian, OfTheDirectionEkf, ()) {
  const FilterState any = any_situation().state;
  const DirectionEkf::Moved at = DirectionEkf::move({any.up, any.inverse_distance}, any.position);
  Eigen::MatrixXd claimed(3, 6);
  claimed << at.d_state, at.d_gained;
  RC_ASSERT(jacobian_error(claimed, [&](const VectorXd& d) {
              const DirectionEkf::State moved =
                  DirectionEkf::move({any.up.plus(d.head<2>()), any.inverse_distance + d[2]},
                                     any.position + d.tail<3>())
                      .state;
              VectorXd values(3);
              values << moved.direction.minus(at.state.direction), moved.inverse_speed;
              return values;
            }) < kTolerance);
}

TEST(Jacobian, TheCheckFailsForAWrongOrInfiniteOne) {
  const auto twice = [](const VectorXd& d) -> VectorXd { return 2 * d; };
  EXPECT_NEAR(jacobian_error(Matrix2::Identity(), twice), 1, 1e-9);
  EXPECT_EQ(jacobian_error(Matrix2::Constant(NAN), twice), HUGE_VAL);
}

}  // namespace
}  // namespace nadir::observers
