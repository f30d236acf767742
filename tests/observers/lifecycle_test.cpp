#include "observers/fusion/lifecycle.hpp"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

namespace nadir::observers {
namespace {

using namespace std::chrono_literals;
using State = Lifecycle::State;
using Standby = Lifecycle::Standby;

struct Life : Lifecycle {
  Time now = 100s;

  Life() { on_frame(now); }
  State fly(Time span, bool sees = true) {
    for (const Time end = now + span; now < end;) {
      on_frame(now += 50ms);
      if (sees) on_image_fused();
    }
    return state();
  }
};

TEST(Lifecycle, GoesFromRestThroughTakeOffToAFilterAndCoasts) {
  Life life;
  EXPECT_EQ(life.state(), State::kInitializing);
  life.on_fallbacks(true, true);
  EXPECT_EQ(life.state(), State::kAtRest);
  life.on_fallbacks(false, true);
  life.on_filter_started(Standby::kWarmUp);
  EXPECT_EQ(life.fly(250ms), State::kBridging);
  EXPECT_EQ(life.fly(50ms), State::kNominal);
  life.on_fallbacks(true, true);
  EXPECT_EQ(life.fly(100ms, false), State::kNominal);
  EXPECT_EQ(life.fly(50ms, false), State::kCoasting);
  EXPECT_EQ(life.fly(50ms), State::kNominal);
  life.on_filter_dropped();
  EXPECT_EQ(life.state(), State::kLost);
  EXPECT_EQ(life.resets(), 1);
}

TEST(Lifecycle, ACandidateWaitsToBeConfirmedAndItsLossIsNoReset) {
  Life life;
  life.on_filter_started(Standby::kCandidate);
  EXPECT_EQ(life.fly(10s), State::kInitializing);
  life.on_filter_dropped();
  EXPECT_EQ(life.resets(), 0);
  life.on_filter_started(Standby::kCandidate);
  life.fly(1s);
  EXPECT_FALSE(life.has_scale());
  life.on_candidate_confirmed();
  EXPECT_EQ(life.state(), State::kNominal);
}

TEST(Lifecycle, AfterAFaultEachNewFilterRecoversUntilOneHasLastedTwoSeconds) {
  Life life;
  life.on_filter_started(Standby::kWarmUp);
  life.fly(1s);
  life.on_fault();
  EXPECT_EQ(life.fly(60s), State::kLost);
  life.on_filter_started(Standby::kWarmUp);
  EXPECT_EQ(life.fly(1s), State::kRecovering);
  life.on_filter_dropped();
  life.on_filter_started(Standby::kWarmUp);
  EXPECT_EQ(life.fly(1950ms), State::kRecovering);
  EXPECT_EQ(life.fly(50ms), State::kNominal);
  life.on_filter_dropped();
  life.on_filter_started(Standby::kWarmUp);
  EXPECT_EQ(life.fly(300ms), State::kNominal);
}

void happen(Life& life, int event) {
  if (event == 0 && !life.has_scale()) life.on_filter_started(Standby::kWarmUp);
  if (event == 1 && !life.has_scale()) life.on_filter_started(Standby::kCandidate);
  if (event == 2 && life.standby() == Standby::kCandidate) life.on_candidate_confirmed();
  if (event == 3 && life.has_scale()) life.on_fault();
  if (event == 4) life.on_filter_dropped();
  if (event == 5) life.on_fallbacks(false, false);
  if (event == 6 || event == 7) life.on_fallbacks(event == 6, true);
  if (event >= 8) life.fly(200ms, event > 8);
}

RC_GTEST_PROP(Lifecycle, NoFilterIsUsedColdAndEachEndOfOneIsOneReset, ()) {
  Life life;
  for (int i = 0; i < 200; ++i) {
    const Life before = life;
    happen(life, *rc::gen::resize(100, rc::gen::inRange(0, 12)));
    RC_ASSERT(life.resets() - before.resets() ==
              (before.is_filter_in_use() && !life.is_filter_in_use() ? 1 : 0));
    RC_ASSERT(life.state() != (life.resets() > 0 ? State::kInitializing : State::kLost));
    if (life.is_filter_in_use())
      RC_ASSERT(life.filter_age() >= Lifecycle::kWarmUp && life.standby() == Standby::kNone);
  }
}

}  // namespace
}  // namespace nadir::observers
