#include "observers/fusion/fault_detector.hpp"

#include <gtest/gtest.h>

namespace nadir::observers {
namespace {

Monitor after(const Testimony& testimony, double seconds, double scale_sigma = 0.01, Monitor monitor = {}) {
  for (int frame = 0; frame < seconds * 30; ++frame) monitor.hear(testimony, scale_sigma, 1 / 30.0);
  return monitor;
}

constexpr Testimony kTwoAgainst{.nlo = {2, 0.05}, .icl = {3, 0.05}};

TEST(Monitor, TwoWitnessesAccuseThenMakeSuspectThenConvict) {
  EXPECT_EQ(after(kTwoAgainst, 0.03).doubt(), 1);
  EXPECT_FALSE(after(kTwoAgainst, 0.03).is_suspect());
  EXPECT_TRUE(after(kTwoAgainst, 0.2).is_suspect());
  EXPECT_FALSE(after(kTwoAgainst, 0.2).is_convicted());
  EXPECT_TRUE(after(kTwoAgainst, 0.6).is_convicted());
  EXPECT_FALSE(after({}, 1, 0.01, after(kTwoAgainst, 0.2)).is_suspect());
}

TEST(Monitor, LoneOpposedOrUnsureWitnessesDoNot) {
  EXPECT_FALSE(after({.nlo = {10, 0.01}}, 2).is_accused());
  EXPECT_FALSE(after({.nlo = {2, 0.01}, .velocity = {0.5, 0.01}}, 2).is_accused());
  EXPECT_FALSE(after({.nlo = {2, 0.3}, .velocity = {2, 0.3}}, 2).is_accused());
  EXPECT_FALSE(after(kTwoAgainst, 2, 0.3).is_accused());
}

TEST(Monitor, LastingInnovationsGravityOrNormalConvictAlone) {
  EXPECT_FALSE(after({.innovation = 1e6}, 0.03).is_accused());
  EXPECT_TRUE(after({.innovation = 100}, 1).is_convicted());
  EXPECT_TRUE(after({.gravity_error = 1}, 1).is_convicted());
  EXPECT_TRUE(after({.normal_error = 0.3}, 1).is_convicted());
  EXPECT_FALSE(after({.gravity_error = 0.2, .normal_error = 0.05, .innovation = 8}, 5).is_accused());
}

}  // namespace
}  // namespace nadir::observers
