#include <gmock/gmock.h>

#include "host/mavlink/ground_reference.hpp"
#include "host/mavlink/hub.hpp"
#include "host/mavlink/messages.hpp"
#include "host/output/status_news.hpp"
#include "tests/host/airframe_states.hpp"
#include "tests/support/files.hpp"
#include "tests/support/maths.hpp"

namespace nadir::test {
namespace {

using namespace std::chrono_literals;
using host::AirframeState;

TEST(Links, TheSameUrlIsOneLink) {
  const auto plans = host::mavlink::plan_links(
      "serial:///dev/by-path/a:1.0:921600", {"udpout://[::1]:14550", "serial:///dev/by-path/a:1.0:921600"});
  ASSERT_EQ(plans.size(), 2U);
  EXPECT_TRUE(plans[0].gives_imu && plans[0].gets_estimate && !plans[1].gives_imu);
  EXPECT_EQ(plans[0].url.address.place, "/dev/by-path/a:1.0");
  EXPECT_EQ(plans[1].url.text(), "udpout://[::1]:14550");
  for (const char* url :
       {"udpin://:1", "udpin://a", "tcpout://a:65536", "udpout://a:0", "serial://COM3:9600", "udpin://a:1x"})
    EXPECT_THAT(input_error_of([&] { host::LinkUrl::parse(url); }), testing::HasSubstr("no MAVLink link"))
        << url;
}

TEST(Airframe, TurnsAnImuThatLiesOnItsBackAndFacesRight) {
  host::ServiceSettings settings;
  settings.set("imu_rotation", std::vector<std::string>{"180", "0", "90"});
  pipeline::Present present{.mount = {upside_down()}};
  present.estimate = {.position = {0, 0, 5},
                      .world_from_body = Quaternion::Identity(),
                      .velocity = {1, 0, 2},
                      .distance = 3,
                      .normal = {0.6, 0, 0.8},
                      .velocity_sigma = {0.1, 0.2, 0.3}};
  const AirframeState state = AirframeState::of(present, settings.airframe_from_imu);
  EXPECT_TRUE(state.velocity.isApprox(Vector3(0, 1, -2)));
  EXPECT_TRUE(state.velocity_sigma.isApprox(Vector3(0.2, 0.1, 0.3)));
  EXPECT_TRUE(state.position.isApprox(Vector3(0, 0, -5)));
  EXPECT_NEAR(state.local_from_airframe.angularDistance(heading(-kQuarter)), 0, 1e-9);
  EXPECT_NEAR(state.range, 3 / 0.8, 1e-9);
}

TEST(Messages, ARangeThatIsUnsureIsNotSent) {
  AirframeState state = state_at(1s);
  EXPECT_EQ(host::mavlink::distance_sensor(state).value().current_distance, 200);
  state.range_sigma = 1;
  EXPECT_FALSE(host::mavlink::distance_sensor(state));
  EXPECT_FALSE(host::mavlink::Flow::of(state, Vector3::Zero(), 30ms));
}

TEST(Messages, ACoastedRangeIsNotSentAndFlowNeedsNoScale) {
  AirframeState state = state_at(1s);
  state.is_coasting = true;
  EXPECT_FALSE(host::mavlink::distance_sensor(state));
  state.status = Status::kInitializing;
  EXPECT_FALSE(host::mavlink::Flow::of(state, Vector3::Zero(), 30ms));
  state.unscaled_velocity = {0.4, 0.1, 0};
  EXPECT_TRUE(host::mavlink::Flow::of(state, {1, 0, 0}, 30ms).value().flow_rate.isApprox(Vector2(0.9, 0.4)));
}

TEST(GroundReference, GivesTheRangeFromADisarmedRestUntilThereIsAScale) {
  host::mavlink::GroundReference ground(0.08);
  AirframeState state = state_at(1s, Status::kDegraded);
  state.range = state.range_sigma = kUnknown;
  state.velocity.setZero();
  EXPECT_FALSE(ground.with_range(state, false).has_range()) << "this may be a calm hover";
  EXPECT_NEAR(ground.with_range(state, true).range, 0.08, 1e-9);
  state.stamp = 60s;
  EXPECT_TRUE(ground.with_range(state, false).has_range());
  state.velocity.z() = state.position.z() = -2.5;
  EXPECT_NEAR(ground.with_range(state, false).range, 0.58, 1e-9);
  EXPECT_EQ(ground.with_range(state_at(61s), false).range, 2);
  state.stamp = 71s;
  EXPECT_FALSE(ground.with_range(state, false).has_range());
  state.velocity.setZero();
  EXPECT_FALSE(host::mavlink::GroundReference(0).with_range(state, true).has_range());
}

TEST(StatusNews, RemindsOnlyWhileThereIsNoEstimate) {
  host::StatusNews news(10s);
  const auto told = [&](Time stamp, Status status, Reason reason = {}, std::string_view withheld = {}) {
    return news.of({.stamp = stamp, .status = status, .reason = reason}, withheld).value_or("");
  };
  EXPECT_EQ(told(100s, Status::kInitializing), "");
  EXPECT_EQ(told(110s, Status::kInitializing), "initializing");
  EXPECT_EQ(told(119s, Status::kInitializing), "");
  EXPECT_EQ(told(119500ms, Status::kTracking), "tracking");
  EXPECT_EQ(told(200s, Status::kTracking), "");
  EXPECT_EQ(told(201s, Status::kLost), "lost");
  EXPECT_EQ(told(211s, Status::kLost), "lost");
  EXPECT_EQ(told(212s, Status::kLost, Reason::kNoTexture), "lost: no texture");
  EXPECT_EQ(told(213s, Status::kDegraded, Reason::kAtRest), "ready: at rest");
  EXPECT_EQ(told(213100ms, Status::kDegraded, Reason::kNoTexture, "too unsure"), "withheld: too unsure");
}

RC_GTEST_PROP(Codec, FindsTheMessagesAfterAnyGarbage, ()) {
  host::mavlink::Codec codec;
  std::vector<std::uint8_t> bytes = *rc::gen::resize(300, rc::gen::arbitrary<std::vector<std::uint8_t>>());
  for (int i = 0; i < 4; ++i) {
    const auto packet =
        codec.encode(1, 1, mavlink_msg_odometry_encode_status, host::mavlink::odometry(state_at(i * 1s)));
    bytes.insert(bytes.end(), packet.begin(), packet.end());
  }
  std::uint64_t last = 0;
  codec.decode(
      bytes, [&](const mavlink_message_t& message) { last = mavlink_msg_odometry_get_time_usec(&message); });
  RC_ASSERT(last == 3'000'000U);
}

}  // namespace
}  // namespace nadir::test
