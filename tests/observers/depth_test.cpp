// The tiles' depths: how they are learned, handed over and reduced to a few factors.

#include "observers/filter/filter_model.hpp"
#include "observers/linear_algebra.hpp"
#include "observers/scene/ground_model.hpp"
#include "observers/scene/reference_plane.hpp"
#include "observers/scene/shape_factors.hpp"
#include "tests/support/maths.hpp"
#include "tests/support/sightings.hpp"

namespace nadir::observers {
namespace {

using test::grid_point;
using test::kPixel;
using test::kTiles;

TEST(Relief, IsLearnedFromParallaxAlongTheEpipolarLineOnly) {
  const View view{.epipole = {0.15, 0, 0}};
  const auto observe = [&](const algebra::Sighting<float>& sighting) {
    const algebra::Triple epipole = triple_of<float>(view.epipole);
    return algebra::observe({.variance = 1e-5F}, {}, sighting, epipole, {.epipole = epipole});
  };
  const algebra::Observation flat = observe(test::sight(5, view, 0.004));
  EXPECT_LT(flat.misfit, kFourSigmas);
  EXPECT_EQ(flat.relief.on_plane, 1);
  EXPECT_EQ(flat.relief.released_variance, 0);

  const algebra::Observation raised = observe(test::sight(5, view, 0.3));
  EXPECT_LT(raised.misfit, kFourSigmas);
  EXPECT_EQ(raised.relief.on_plane, 0);
  EXPECT_NEAR(raised.relief.value, 0.3, 1e-3);
  EXPECT_GT(raised.relief.released_variance, 0.01) << "a prior that is contradicted must not bend the view";

  algebra::Sighting across = test::sight(5, view, 0);
  across.seen.y += static_cast<float>(2 * kPixel);
  EXPECT_GT(observe(across).misfit, kFourSigmas);
}

ViewBelief belief_of(const FilterState& state) {
  const LinearisedPose pose = camera_pose(state, {});
  return {predict_view(state, pose).value, state.normal.vector(), pose.value.distance_ratio};
}

RC_GTEST_PROP(DepthTransfer, GivesTheTrueDepthInTheNewFrameAndItsDerivative, ()) {
  pipeline::Random random = test::any_random();
  const FilterState state{.key_from_body = rotation_from_vector(random.normal_vector(0.1)),
                          .position = Vector3(0.2, 0, 0) + random.normal_vector(0.03),
                          .normal = Direction(Vector3::UnitZ() + random.normal_vector(0.1))};
  const View view = belief_of(state).view;
  const double truth = random.uniform(-0.3, 0.5);
  Sighting sighting =
      test::sight<double>(static_cast<int>(random.bits() % kTiles), {.epipole = view.epipole}, truth);
  sighting.relief = truth;
  const ReliefPrior prior{truth, Shape::NullaryExpr([&] { return random.normal(1); }), square(0.01)};
  const auto transferred = [&](const FilterState& believed) {
    return DepthTransfer(view, belief_of(believed), ViewMatrix::Zero())
        .transfer(prior, false, sighting, {})
        .value();
  };

  const Vector3 ray = vector_of(sighting.point).homogeneous();
  const Vector3 point =
      state.key_from_body.conjugate() * (ray / (state.normal.vector().dot(ray) + truth) - state.position);
  const Vector3 normal = state.key_from_body.conjugate() * state.normal.vector();
  RC_ASSERT(std::abs(transferred(state).relief -
                     (belief_of(state).distance_ratio - normal.dot(point)) / point.z()) < 1e-9);

  const Matrix<1, kStateSize> claimed =
      times(transposed(ViewVector(transferred(state).d_causes.head<kViewSize>())),
            predict_view(state, camera_pose(state, {})).d_state);
  RC_ASSERT(test::jacobian_error(claimed, [&](const Eigen::VectorXd& d) {
              return Vector<1>(transferred(state.plus(d)).relief);
            }) < 1e-5);
}

/// Measured to a thousandth.
template <typename Ground>
std::vector<Depth> depths_of(const Ground& relief_at) {
  std::vector<Depth> depths;
  for (int tile = 0; tile < kTiles; ++tile) {
    const double relief = relief_at(tile, grid_point(tile));
    depths.push_back({grid_point(tile), relief, Causes::Zero(), 1e-6, std::abs(relief) < 0.03, relief, 1e-6});
  }
  return depths;
}

TEST(ReferencePlane, ChangesOnlyForAClearMajority) {
  const Vector3 table(0.1, -0.05, 0.4);
  const auto step_with = [&](int on_table) {
    std::vector<Depth> depths = depths_of(
        [&](int tile, const Vector2& point) { return tile < on_table ? table.dot(point.homogeneous()) : 0; });
    return refit_plane(depths, Vector3::UnitZ()).step;
  };
  EXPECT_EQ(step_with(35), Vector3::Zero());
  EXPECT_LT((step_with(45) - table).norm(), 1e-3);
}

TEST(ReferencePlane, TakesOverAnErrorThatAllDepthsShare) {
  std::vector<Depth> depths = depths_of([](int, const Vector2&) { return 0.0; });
  for (Depth& depth : depths) depth.d_causes[kShape] = 2;
  EXPECT_NEAR(refit_plane(depths, Vector3::UnitZ()).d_view(2, kShape), 2, 1e-5);
  for (const Depth& depth : depths) EXPECT_LT(depth.d_causes.norm(), 1e-5);
}

TEST(GroundModel, ExpectsNewGroundToBeAsFlatAsTheOldWasSeenToBe) {
  const auto expected_over = [](double bend) {
    pipeline::Random random(1, 0);
    const std::vector<Depth> depths = depths_of(
        [&](int, const Vector2& point) { return bend * (square(point.x()) - 0.17) + random.normal(0.001); });
    GroundModel ground(kTiles);
    for (int keyframe = 0; keyframe < 3; ++keyframe) ground.learn(depths, Vector3::UnitZ(), 0, 0.3);
    return ground.expect({0.6, 0}, 1, depths.data());
  };
  EXPECT_LT(expected_over(0).variance, square(0.003));
  EXPECT_LT(expected_over(0).d_causes.norm(), 0.002);
  EXPECT_GT(expected_over(0.05).d_causes.norm(), 0.01) << "new tiles are all off the same way";
  EXPECT_GT(expected_over(1).variance, square(0.2));
  EXPECT_GT(GroundModel(kTiles).expect({0.6, 0}, 1, nullptr).variance, square(0.2));
}

RC_GTEST_PROP(ShapeFactors, KeepEachVarianceAndWithFewCausesEachCovariance, ()) {
  pipeline::Random random = test::any_random();
  const int rank = *rc::gen::element(2, kShapeSize - 3, kViewSize);
  ViewMatrix root = ViewMatrix::Zero();
  for (double& element : root.leftCols(rank).reshaped()) element = random.normal(0.001);
  std::vector<Depth> depths = depths_of([](int, const Vector2&) { return 0.0; });
  for (Depth& depth : depths) {
    for (int i = 0; i < kCauses; ++i) depth.d_causes[i] = random.normal(i < kViewSize ? 1 : 0.001);
  }
  ShapeFactors factors(kTiles);
  Handover handover;
  const std::span<const ReliefPrior> priors = factors.reduce(depths, outer(root), handover);

  const Matrix<kShapeSize> shape = propagated(handover.d_shape, outer(root)) + handover.shape_noise;
  const auto lost = [&](int i, int j) {
    const Causes& a = depths[i].d_causes;
    const Causes& b = depths[j].d_causes;
    return a.head<kViewSize>().dot(times(outer(root), ViewVector(b.head<kViewSize>()))) +
           a.tail<3>().dot(b.tail<3>()) - priors[i].loadings.dot(times(shape, priors[j].loadings));
  };
  for (int i = 1; i < kTiles; ++i) {
    RC_ASSERT(std::abs(priors[i].variance - depths[i].variance - lost(i, i)) < 1e-10);
    RC_ASSERT(rank + 3 > kShapeSize || std::abs(lost(i, i - 1)) < 1e-10);
  }
}

}  // namespace
}  // namespace nadir::observers
