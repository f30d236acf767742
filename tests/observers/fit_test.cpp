// The fits and the noise learners, on data made from known answers.

#include <Eigen/LU>

#include "observers/filter/image_noise.hpp"
#include "observers/fusion/flight_noise.hpp"
#include "observers/scene/view_fit.hpp"
#include "tests/support/maths.hpp"
#include "tests/support/sightings.hpp"

namespace nadir::observers {
namespace {

using test::kPixel;
using test::kTiles;
using test::sight;

/// On a plane that is known, each tile with an error of its own.
class FlatTiles final : public algebra::TileEquations {
 public:
  FlatTiles(const View& view, const std::function<Vector2(int tile)>& error_of) {
    for (int tile = 0; tile < kTiles; ++tile) {
      algebra::Sighting sighting = sight(tile, view, 0);
      sighting.seen = sighting.seen + pair_of<float>(error_of(tile));
      algebra::Equations equations = algebra::equations_of(sighting, {.variance = 0}, {}, {});
      equations.is_sighted = 1;
      set_item(batches_.data(), tile, equations);
    }
  }
  const algebra::NormalEquations& weigh_tiles(const algebra::Weighing& how) override {
    return sums_ = algebra::sum_equations(batches_, how);
  }
  std::span<const algebra::Batch<algebra::Equations>> fetch_equations() override { return batches_; }

 private:
  std::array<algebra::Batch<algebra::Equations>, kTiles / algebra::kBatchSize + 1> batches_;
  algebra::NormalEquations sums_;
};

RC_GTEST_PROP(Equations, WeighAResidualAsTheSightingAndTheReliefTogetherDo, ()) {
  pipeline::Random random = test::any_random();
  const Vector3 epipole = random.normal_vector(0.1);
  const Vector2 residual = random.normal_vector(kPixel).head<2>();
  const Matrix2 root = Matrix2::NullaryExpr([&] { return random.normal(10 / kPixel); });
  const Eigen::Matrix2f information =
      (root * root.transpose() + Matrix2::Identity() / square(kPixel)).cast<float>();
  const auto variance = static_cast<float>(std::exp(random.uniform(-14, -2)));
  const algebra::Sighting<float> sighting{
      {}, pair_of<float>(residual), {information(0, 0), information(0, 1), information(1, 1)}};

  const Vector2 d_relief = residual * epipole.z() - epipole.head<2>();
  const Matrix2 covariance =
      information.cast<double>().inverse() + variance * d_relief * d_relief.transpose();
  const double expected = residual.dot(covariance.inverse() * residual);
  const double misfit = algebra::misfit_of(
      algebra::equations_of(sighting, {.variance = variance}, triple_of<float>(epipole), {}), {});
  RC_ASSERT(std::abs(misfit - expected) < 1e-3 * (expected + 1));
}

RC_GTEST_PROP(ViewFit, FindsTheViewAmongOutliersAndFarFromThePrediction, ()) {
  pipeline::Random random = test::any_random();
  ViewVector error = ViewVector::Zero();
  error.head<8>() = Vector<8>::NullaryExpr([&] { return random.normal(0.002); });
  error[2] = 5 * kPixel;
  FlatTiles tiles(View().plus(error), [&](int tile) -> Vector2 {
    return random.normal_vector((tile % 4 == 0 ? 8 : 0.05) * kPixel).head<2>();
  });
  ViewVector sigma = ViewVector::Constant(0.002);
  sigma[2] = sigma[5] = 5 * kPixel;
  ViewFit fit(kTiles);
  const ViewFit::Result result = fit.fit(tiles, sigma.cwiseAbs2().asDiagonal(), kPixel).value();
  RC_ASSERT((result.error - error).norm() < 0.3 * kPixel);
  RC_ASSERT(std::abs(result.inliers - 47) <= 1);
}

TEST(ViewFit, GivesNothingWhenTheTilesDisagree) {
  pipeline::Random random(1, 0);
  FlatTiles tiles({}, [&](int) -> Vector2 { return random.normal_vector(10 * kPixel).head<2>(); });
  EXPECT_FALSE(ViewFit(kTiles).fit(tiles, 1e-6 * ViewMatrix::Identity(), kPixel));
}

TEST(ImageNoise, GrowsWithTheResidualsSizeAndWithTheirPersistence) {
  const auto learned = [](double sigma, double correlation) {
    pipeline::Random random(1, 0);
    ImageNoise noise;
    ViewVector residual = ViewVector::Zero();
    for (int frame = 0; frame < 600; ++frame) {
      residual = correlation * residual + ViewVector::NullaryExpr([&] {
                   return random.normal(sigma * std::sqrt(1 - square(correlation)));
                 });
      noise.learn(residual, ViewMatrix::Identity(), kViewSize, 1 / 30.0);
    }
    return noise.inflation();
  };
  EXPECT_NEAR(learned(5, 0) / learned(2.5, 0), 4, 0.1);
  EXPECT_NEAR(learned(5, 0.8) / learned(5, 0), 9, 3);
  EXPECT_NEAR(learned(100, 0) / learned(50, 0), 1, 0.01) << "such residuals are the gyroscope's";
  EXPECT_GE(learned(0.01, 0), 1);
}

TEST(ImuInflation, GrowsWithCorrectionsThatAddUpAndThenRecovers) {
  ImuInflation noise;
  for (int frame = 0; frame < 60; ++frame) noise.learn({0.01, 0, 0}, 1e-4, 1 / 30.0);
  EXPECT_GT(noise.value(), 10);
  for (int frame = 0; frame < 600; ++frame)
    noise.learn({frame % 2 == 0 ? 0.01 : -0.01, 0, 0}, 1e-4, 1 / 30.0);
  EXPECT_EQ(noise.value(), 1);
}

}  // namespace
}  // namespace nadir::observers
