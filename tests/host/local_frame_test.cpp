#include "host/mavlink/local_frame.hpp"

#include "tests/host/airframe_states.hpp"
#include "tests/support/maths.hpp"

namespace nadir::test {
namespace {

using namespace std::chrono_literals;
using host::AirframeState;
using host::mavlink::LocalFrame;
using host::mavlink::Place;

TEST(LocalFrame, SendsNothingUnusableAndCountsEachReturn) {
  LocalFrame frame;
  EXPECT_FALSE(frame.place(state_at(1s, Status::kInitializing)));
  EXPECT_EQ(frame.place(state_at(2s)).value().resets, 0);
  EXPECT_EQ(frame.place(state_at(3s, Status::kDegraded)).value().resets, 0);
  EXPECT_FALSE(frame.place(state_at(4s, Status::kLost)));
  EXPECT_EQ(frame.place(state_at(5s)).value().resets, 1);
  AirframeState restarted = state_at(6s);
  restarted.resets = 1;
  EXPECT_EQ(frame.place(restarted).value().resets, 2);
  restarted.doubt = 1.1;
  EXPECT_FALSE(frame.place(restarted));
}

TEST(LocalFrame, TakesTheAutopilotsHeadingAndFollowsOnlyALastingChange) {
  LocalFrame frame;
  frame.compare(state_at(1s, Status::kInitializing), heading(kQuarter));
  EXPECT_FALSE(frame.place(state_at(1950ms)));
  const auto after = [&](Time stamp, double angle) {
    frame.compare(state_at(stamp), heading(angle));
    return frame.place(state_at(stamp)).value();
  };
  const AirframeState first = after(2100ms, kQuarter);
  EXPECT_NEAR(first.local_from_airframe.angularDistance(heading(kQuarter)), 0, 1e-9);
  EXPECT_EQ(after(2200ms, kQuarter + 0.3).resets, first.resets);
  AirframeState last;
  for (Time stamp = 2300ms; stamp < 4s; stamp += 100ms) last = after(stamp, kQuarter + 0.3);
  EXPECT_EQ(last.resets, first.resets + 1);
  EXPECT_NEAR(last.local_from_airframe.angularDistance(heading(kQuarter + 0.3)), 0, 1e-9);
  EXPECT_TRUE(last.position.isApprox(first.position));
}

RC_GTEST_PROP(LocalFrame, GoesOnFromTheAutopilotsPositionAtEachReturn, ()) {
  pipeline::Random random = any_random();
  LocalFrame frame;
  for (Time stamp = 1s; stamp < 60s; stamp += 15s) {
    RC_ASSERT(!frame.place(state_at(stamp, Status::kLost)));
    const Place theirs{stamp, random.normal_vector(200), random.normal_vector(5)};
    frame.hear(theirs);
    AirframeState ours = state_at(stamp);
    ours.position = random.normal_vector(200);
    RC_ASSERT((frame.place(ours).value().position - theirs.position).norm() < 1e-9);
  }
}

TEST(LocalFrame, SendsNoUntiedPositionToAnAutopilotThatHasOne) {
  LocalFrame frame;
  frame.hear({1s, {186, 0, -20}});
  EXPECT_FALSE(frame.place(state_at(1500ms))) << "that place is stale, and the next is due";
  frame.hear({1600ms, {187, 0, -20}});
  EXPECT_TRUE(frame.place(state_at(1600ms)).value().position.isApprox(Vector3(187, 0, -20)));
}

TEST(LocalFrame, GoesOnFromItsMemoryIfTheAutopilotHasNoPosition) {
  const Vector3 velocity = heading(0.3) * Vector3::UnitX();
  LocalFrame frame({.place = Place{1s, {186, 0, -20}, velocity}, .jumps = 4});
  const AirframeState first = frame.place(state_at(4s)).value();
  EXPECT_TRUE(first.position.isApprox(Vector3(186, 0, -20) + 3 * velocity));
  EXPECT_EQ(first.resets, 5);
}

TEST(LocalFrame, FollowsAGoodFixAndThenGrowsUnsure) {
  LocalFrame frame;
  AirframeState last;
  for (Time stamp = 0s; stamp <= 20s; stamp += 100ms) {
    frame.follow(stamp <= 10s);
    frame.hear({stamp, {to_seconds(stamp), 0, 0}});
    last = frame.place(state_at(stamp)).value();
    if (stamp == 10s) {
      EXPECT_EQ(last.position_sigma, 0);
    }
  }
  EXPECT_TRUE(last.position.isApprox(Vector3(10, 0, 0)));
  EXPECT_EQ(last.resets, 0);
  EXPECT_NEAR(last.position_sigma, 0.85, 0.15);  // nearly 0.1 m/s for 10 s
}

}  // namespace
}  // namespace nadir::test
