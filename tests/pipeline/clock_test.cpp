#include "pipeline/live/camera/frame_clock.hpp"
#include "tests/support/maths.hpp"

namespace nadir::test {
namespace {

using namespace std::chrono_literals;
using pipeline::FrameClock;
using pipeline::RemoteClock;

constexpr Time kNow = 1000s;

/// Of the last half, about their median, which is a constant that the estimator finds.
double worst_deviation(std::vector<double> errors) {
  errors.erase(errors.begin(), errors.begin() + std::ssize(errors) / 2);
  std::ranges::sort(errors);
  return std::max(errors.back() - errors[errors.size() / 2], errors[errors.size() / 2] - errors.front());
}

RC_GTEST_PROP(FrameClock, IsRightAgainSoonAfterAStallOrAChangeOfRate, ()) {
  pipeline::Random random = any_random();
  double period = 1 / random.uniform(15, 90);
  FrameClock clock;
  Time exposure = kNow;
  Time stamp{};
  for (int stall = 0; stall < 20; ++stall) {
    if (stall % 4 == 3) period = 1 / (5 * std::round(random.uniform(3, 18)));
    const Time resumed = exposure + from_seconds(random.uniform(2, 15) * period);
    for (int frame = 0; frame < 100; ++frame) {
      exposure += from_seconds(period);
      // What has queued up comes in a burst.
      stamp = std::max({exposure + from_seconds(random.uniform(0, 2e-4)), resumed,
                        stamp + from_seconds(random.uniform(0.05, 0.6) * period)});
      const Time smooth = clock.to_local(stamp, stamp).value();
      RC_ASSERT(frame < 70 || std::chrono::abs(smooth - exposure) < 500us);
    }
  }
}

RC_GTEST_PROP(FrameClock, SmoothsJitterAcrossLostFrames, ()) {
  pipeline::Random random = any_random();
  const double period = 1 / random.uniform(15, 90);
  FrameClock clock;
  std::vector<double> errors;
  for (int frame = 0; frame < 600; ++frame) {
    if (random.uniform(0, 1) < 0.05) continue;
    const Time exposure = kNow + from_seconds(frame * period);
    const Time arrival = exposure + 50ms + from_seconds(random.uniform(0, 0.3 * period));
    errors.push_back(to_seconds(clock.to_local(arrival, arrival).value() - exposure));
  }
  RC_ASSERT(worst_deviation(errors) < 0.08 * period);
}

RC_GTEST_PROP(FrameClock, RisesAndStaysNearTheArrivalWhateverTheStamps, ()) {
  pipeline::Random random = any_random();
  FrameClock clock;
  Time arrival = kNow;
  Time last{};
  for (int frame = 0; frame < 500; ++frame) {
    arrival += from_seconds(random.uniform(0, 1) < 0.1 ? 1e-6 : random.uniform(0.01, 0.08));
    const Time stamp =
        arrival - from_seconds(random.uniform(0, 1) < 0.1 ? random.normal(30) : random.uniform(0, 0.03));
    const std::optional<Time> local = clock.to_local(stamp, arrival);
    if (!local) continue;
    RC_ASSERT(*local > std::exchange(last, *local));
    RC_ASSERT(std::abs(to_seconds(arrival - *local)) < 1.5);
  }
}

TEST(FrameClock, KeepsGoodStampsAlsoAfterTheRateChanges) {
  FrameClock clock;
  Time stamp = kNow;
  int changed = 0;
  for (int frame = 0; frame < 400; ++frame) {
    stamp += frame < 200 ? 33'333us : 41'667us;
    changed += std::chrono::abs(clock.to_local(stamp, stamp + 20ms).value() - stamp) > 2us ? 1 : 0;
  }
  EXPECT_LE(changed, 3);
  EXPECT_FALSE(clock.is_foreign());
  EXPECT_FALSE(clock.to_local(stamp, stamp + 21ms));
  EXPECT_FALSE(clock.to_local(stamp - 40ms, stamp + 22ms));
}

TEST(FrameClock, MapsAForeignClock) {
  for (const Time ahead : {29s, -900s}) {
    FrameClock clock;
    pipeline::Random random(1, 0);
    std::vector<double> errors;
    for (Time exposure = kNow; exposure < kNow + 10s; exposure += 33ms) {
      const auto local =
          clock.to_local(exposure + ahead, exposure + from_seconds(random.uniform(0.05, 0.06)));
      if (local) errors.push_back(to_seconds(*local - exposure));
    }
    EXPECT_TRUE(clock.is_foreign());
    EXPECT_GT(errors.size(), 290U);
    EXPECT_NEAR(errors.back(), 0.05, 0.002);
    EXPECT_LT(worst_deviation(errors), 0.001);
  }
}

TEST(RemoteClock, FindsTheOffsetBehindTheLinksDelayAndFollowsItsDrift) {
  RemoteClock clock;
  pipeline::Random random(1, 0);
  const auto remote = [](Time local) { return (local - kNow) + (local - kNow) / 10'000 + 5s; };
  const auto delay = [&] { return from_seconds(random.uniform(0.008, 0.014)); };
  std::vector<double> errors;
  for (Time now = kNow; now < kNow + 120s; now += 5ms) {
    if (now % 100ms == 0ms) clock.add_round_trip(now - delay(), remote(now), now + delay());
    errors.push_back(to_seconds(clock.to_local(remote(now), now + delay()).value() - now));
  }
  EXPECT_NEAR(errors.back(), 0, 0.001);
  EXPECT_LT(worst_deviation(errors), 0.0015);
}

TEST(RemoteClock, IsNotMovedByOneStampFromTheNearFuture) {
  RemoteClock clock;
  for (Time time = 0s; time < 3s; time += 5ms) {
    if (time == 2s) {
      EXPECT_FALSE(clock.to_local(time + 90ms, kNow + time));
    }
    ASSERT_EQ(clock.to_local(time, kNow + time), kNow + time);
  }
}

TEST(RemoteClock, RestartsAtAStepBackThatIsShorterThanADelay) {
  RemoteClock clock;
  std::optional<Time> local;
  for (Time time = 1s; time <= 5s; time += 5ms)
    local = clock.to_local(time - (time > 4800ms ? 500ms : 0ms), kNow + time);
  EXPECT_EQ(local, kNow + 5s);
  EXPECT_EQ(clock.restarts(), 1);
}

TEST(RemoteClock, SurvivesOneWildStampAndRestartsAtAReboot) {
  RemoteClock clock;
  EXPECT_EQ(clock.to_local(50s, kNow), kNow);
  EXPECT_FALSE(clock.to_local(9000s, kNow + 5ms));
  EXPECT_EQ(clock.to_local(50s + 10ms, kNow + 10ms), kNow + 10ms);
  EXPECT_EQ(clock.restarts(), 0);
  std::optional<Time> local;
  for (Time time = 1s; time <= 1s + 20ms; time += 5ms) local = clock.to_local(time, kNow + time);
  EXPECT_EQ(local, kNow + 1s + 20ms);
  EXPECT_EQ(clock.restarts(), 1);
}

}  // namespace
}  // namespace nadir::test
