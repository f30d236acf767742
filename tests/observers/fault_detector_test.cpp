#include "observers/fusion/fault_detector.hpp"

#include <gtest/gtest.h>

namespace nadir::observers {
namespace {

FaultDetector after(ConsistencyChecks checks, double seconds, double scale_sigma = 0.01,
                    FaultDetector detector = {}) {
  checks.scale_sigma = scale_sigma;
  for (int frame = 0; frame < seconds * 30; ++frame) detector.update(checks, 1 / 30.0);
  return detector;
}

constexpr ConsistencyChecks kTwoFailing{.nlo = {2, 0.05}, .icl = {3, 0.05}};

TEST(FaultDetector, TwoScaleChecksFailThenWarnThenFault) {
  EXPECT_EQ(after(kTwoFailing, 0.03).suspected_error(), 1);
  EXPECT_FALSE(after(kTwoFailing, 0.03).has_warning());
  EXPECT_TRUE(after(kTwoFailing, 0.2).has_warning());
  EXPECT_FALSE(after(kTwoFailing, 0.2).has_fault());
  EXPECT_TRUE(after(kTwoFailing, 0.6).has_fault());
  EXPECT_FALSE(after({}, 1, 0.01, after(kTwoFailing, 0.2)).has_warning());
}

TEST(FaultDetector, LoneOpposedOrUnsureOnesDoNot) {
  EXPECT_FALSE(after({.nlo = {10, 0.01}}, 2).is_failing());
  EXPECT_FALSE(after({.nlo = {2, 0.01}, .velocity = {0.5, 0.01}}, 2).is_failing());
  EXPECT_FALSE(after({.nlo = {2, 0.3}, .velocity = {2, 0.3}}, 2).is_failing());
  EXPECT_FALSE(after(kTwoFailing, 2, 0.3).is_failing());
}

TEST(FaultDetector, LastingInnovationsOffsetOrNormalAreAFaultAlone) {
  EXPECT_FALSE(after({.innovation = 1e6}, 0.03).is_failing());
  EXPECT_TRUE(after({.innovation = 100}, 1).has_fault());
  EXPECT_TRUE(after({.offset_error = 0.1}, 1).has_fault());
  EXPECT_TRUE(after({.normal_error = 0.3}, 1).has_fault());
  EXPECT_FALSE(after({.offset_error = 0.005, .normal_error = 0.05, .innovation = 8}, 5).is_failing());
}

}  // namespace
}  // namespace nadir::observers
