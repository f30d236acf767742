// The oracle itself, against images whose answers are known.

#include <gtest/gtest.h>

#include <cmath>
#include <numeric>

#include "kernels/parity.hpp"

namespace nadir::test {
namespace {

using namespace kernels::parity;
using kernels::TileFit;

class Reference : public testing::Test {
 protected:
  void show(const Brightness& first, const Brightness& second) {
    backend_->prepare(Frame(layout_, first).view());
    make_keyframe(*backend_, grid_corners(layout_));
    backend_->prepare(Frame(layout_, second).view());
  }

  /// A tile away from the edges.
  kernels::TileAlignment align(const kernels::TileSearch& search) {
    return backend_->align_tiles(std::vector(layout_.grid.count(), search))[layout_.grid.columns + 2];
  }

  kernels::GainProducts products(kernels::Prediction prediction, double shift_x) {
    return backend_->gain_products({prediction, {1, 0, shift_x / layout_.pinhole.focal, 0, 1, 0, 0, 0, 1}});
  }

  [[nodiscard]] const kernels::Layout& layout() const { return layout_; }
  kernels::Backend& backend() { return *backend_; }

 private:
  kernels::Layout layout_ = layout_for({200, 150}, 2);
  std::unique_ptr<kernels::Backend> backend_ =
      kernels::make_reference_backend(layout_, kernels::make_remap(layout_, std::identity()));
};

TEST_F(Reference, PreparationKeepsARampInPlaceOnEveryLevel) {
  const auto ramp = [](double x, double y) { return 20 + 1.5 * x + y; };
  show(ramp, ramp);

  for (int level = 0; level < layout().level_count; ++level) {
    const double scale = 1 << level;
    const double grey =
        static_cast<double>(level_of(backend(), level)[7 * layout().levels[level].stride + 9]) /
        kernels::kStepsPerGrey;
    EXPECT_NEAR(grey, ramp(9.5 * scale - 0.5, 7.5 * scale - 0.5), 0.4) << level;
  }
}

TEST_F(Reference, FindsASubpixelShiftThroughAChangeOfExposure) {
  show(waves, [](double x, double y) { return 0.6 * waves(x - 0.7, y + 0.4) + 20; });
  const kernels::TileAlignment tile = align({});
  EXPECT_EQ(tile.fit, TileFit::kGood);
  EXPECT_NEAR(tile.shift.x, 0.7, 0.03);
  EXPECT_NEAR(tile.shift.y, -0.4, 0.03);
  EXPECT_NEAR(tile.brightness_ratio, 0.76, 0.05);
}

TEST_F(Reference, ReachesFartherFromCoarseLevels) {
  show(waves, [](double x, double y) { return waves(x - 7, y - 4); });
  EXPECT_GT(std::abs(align({{}, 0}).shift.x - 7), 1);
  EXPECT_NEAR(align({{}, 2}).shift.x, 7, 0.03);
}

TEST_F(Reference, MeasuresOnlyWhatTheWarpLeaves) {
  show(waves, [](double x, double y) { return waves((x - 3) / 1.1 - 0.5, (y + 2) / 1.1); });
  const kernels::TileAlignment tile = align({{{1.1F, 0, 3, 0, 1.1F, -2, 0, 0, 1}}});
  EXPECT_NEAR(tile.shift.x, 0.5, 0.04);
  EXPECT_NEAR(tile.shift.y, 0, 0.04);
}

TEST_F(Reference, StripesGiveNoInformationAlongThemselves) {
  const auto stripes = [](double x, double) { return waves(x, 0); };
  show(stripes, [&](double x, double y) { return stripes(x - 0.3, y); });
  const kernels::TileAlignment tile = align({});
  EXPECT_NEAR(tile.shift.x, 0.3, 0.03);
  EXPECT_GT(tile.information[0], 1000);
  EXPECT_LT(tile.information[2], 1e-3 * tile.information[0]);
}

TEST_F(Reference, BlankUnrelatedAndAbsentTilesDoNotFit) {
  show([](double, double) { return 90; }, [](double, double) { return 91; });
  EXPECT_EQ(align({}).fit, TileFit::kPoor);
  show(waves, [](double x, double y) { return 125 + 60 * std::sin(1.1 * x) * std::sin(0.9 * y); });
  EXPECT_EQ(align({}).fit, TileFit::kPoor);
  EXPECT_EQ(align({{{1, 0, 90, 0, 1, 0, 0, 0, 1}}}).fit, TileFit::kOutside);
}

TEST_F(Reference, GainProductsPointAtTheMotionThatThePredictionMissed) {
  show(waves, [](double x, double y) { return waves(x - 0.5, y); });
  for (const auto prediction : {kernels::Prediction::kLinear, kernels::Prediction::kWarped}) {
    // Element 2 of g (x) p is Ix. The camera moves against the image.
    const kernels::GainProducts sums = products(prediction, 0.2);
    EXPECT_NEAR(sums.products[2] / sums.moments[20] * layout().pinhole.focal, -0.3, 0.03);
    EXPECT_LT(products(prediction, 0.5).squared_error, sums.squared_error / 4);
  }
}

TEST_F(Reference, MasksTheTilesThatStayWhileMostSlideUntilTheMaskIsComplete) {
  const int lowest = layout().grid.corner(layout().grid.count() - 1).y;
  show(waves, [&](double x, double y) { return waves(y < lowest - 2 ? x - 1 : x, y); });
  for (const bool is_complete : {false, true}) {
    backend().set_mask({.is_complete = is_complete});
    backend().find_tiles({});
    EXPECT_EQ(backend().conclude_tiles({}).masked, is_complete ? 0 : layout().grid.columns);
  }
}

TEST_F(Reference, SumsThePlaneOnlyWhereTheTilesShowedItInThePreviousFrame) {
  const auto cells = [&] { return backend().gain_products({.choice = {.only_plane = true}}).pixels / 256; };
  show(waves, waves);
  // Every third tile is off the plane.
  EXPECT_EQ(cells(), 2 * layout().grid.count() / 3);
  backend().prepare(Frame(layout(), waves).view());
  EXPECT_EQ(cells(), 0) << "no tile was concluded in that frame";
}

TEST_F(Reference, EachCellHasExactlyOneTurn) {
  show(waves, waves);
  int pixels = 0;
  for (int turn = 0; turn < 3; ++turn)
    pixels += backend().gain_products({.choice = {.turns = 3, .turn = turn}}).pixels;
  EXPECT_EQ(pixels, 256 * layout().grid.count());
}

TEST_F(Reference, RefusesArgumentsThatDoNotFitTheLayout) {
  const Frame other(layout_for({100, 100}, 1), waves);
  EXPECT_THROW(backend().prepare(other.view()), std::invalid_argument);
  EXPECT_THROW(backend().keep_as_keyframe(std::vector(layout().grid.count(), kernels::Corner{0, 5})),
               std::invalid_argument);
  EXPECT_THROW(align({{}, layout().level_count}), std::invalid_argument);
  EXPECT_THROW(backend().gain_products({.choice = {.turns = 0}}), std::invalid_argument);
  EXPECT_THROW(backend().set_keys({}), std::invalid_argument);
  EXPECT_THROW(layout_for({100, 78}, 2), std::invalid_argument);
}

}  // namespace
}  // namespace nadir::test
