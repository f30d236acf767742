#include "host/mavlink/hub.hpp"

#include <fmt/core.h>

#include <list>
#include <utility>
// Boost 1.74's Asio lacks the include above.
#include <boost/asio/io_context.hpp>
#include <boost/asio/steady_timer.hpp>

#include "host/mavlink/aid_stream.hpp"
#include "host/mavlink/imu_stream.hpp"
#include "host/mavlink/messages.hpp"
#include "host/mavlink/reporter.hpp"
#include "host/mavlink/serial_port.hpp"
#include "nadir/types.hpp"
#include "pipeline/live/clock.hpp"

namespace nadir::host::mavlink {
namespace {

using namespace std::chrono_literals;

constexpr int kOutputRate = 30;  // Hz
constexpr Time kTick = Time(1s) / kOutputRate;
constexpr int kBaudForOutput = 115'200;
constexpr int kBaudForImu = 230'400;
constexpr Time kShortestTick = 25ms;  // ArduPilot drops samples that are less than 20 ms apart

std::string_view autopilot_name(std::uint8_t autopilot) {
  if (autopilot == MAV_AUTOPILOT_PX4) return "PX4";
  return autopilot == MAV_AUTOPILOT_ARDUPILOTMEGA ? "ArduPilot" : "an autopilot";
}

class Hub {
 public:
  Hub(boost::asio::io_context& io, const std::vector<LinkPlan>& plans, const ServiceSettings& settings,
      const HubNeighbours& to)
      : to_(to),
        vehicle_{static_cast<std::uint8_t>(settings.system_id)},
        reporter_(settings, vehicle_, *to.outlook, *to.telemetry),
        aids_(settings, *to.inbox),
        timer_(io) {
    for (const LinkPlan& plan : plans) {
      Link& link = links_.emplace_back(
          io, plan.url, vehicle_, *to.telemetry,
          [this, &plan](const mavlink_message_t& message, Time arrival) { receive(plan, message, arrival); });
      if (plan.gives_imu) imu_.emplace(link, vehicle_, settings.imu_rate, *to.inbox, *to.telemetry);
      if (plan.gets_estimate) reporter_.add_link(link);
      if (plan.url.kind == LinkUrl::Kind::kSerial &&
          plan.url.address.number < (plan.gives_imu ? kBaudForImu : kBaudForOutput))
        to.telemetry->warn(plan.url.text() + " is too slow for all of its messages; use 921600 baud");
    }
    plan_tick(pipeline::monotonic_now() + kTick);
  }

 private:
  void receive(const LinkPlan& plan, const mavlink_message_t& message, Time arrival) {
    // A ground station's link may carry other vehicles.
    if (message.msgid == MAVLINK_MSG_ID_HEARTBEAT && (plan.gives_imu || !imu_)) meet(plan, message);
    if (!vehicle_.sent(message)) return;
    if (imu_ && plan.gives_imu) imu_->receive(message, arrival);
    if (plan.gives_imu || !imu_) aids_.receive(message, arrival);
    reporter_.receive(message, arrival);
  }

  void meet(const LinkPlan& plan, const mavlink_message_t& message) {
    const auto beat = decoded(mavlink_msg_heartbeat_decode, message);
    const bool is_autopilot = beat.autopilot != MAV_AUTOPILOT_INVALID && beat.type != MAV_TYPE_GCS &&
                              message.compid == vehicle_.component;
    if (!is_autopilot || (vehicle_.system != 0 && vehicle_.system != message.sysid)) return;
    vehicle_.system = message.sysid;
    vehicle_.autopilot = beat.autopilot;
    if (!std::exchange(has_met_, true))
      to_.telemetry->inform(fmt::format("{} is system {} on {}", autopilot_name(beat.autopilot),
                                        vehicle_.system, plan.url.text()));
  }

  void plan_tick(Time due) {
    timer_.expires_at(pipeline::as_time_point(due));
    timer_.async_wait([this, due](const boost::system::error_code&) {
      tick();
      plan_tick(std::max(due + kTick, pipeline::monotonic_now() + kShortestTick));
    });
  }

  void tick() {
    // First, so that the round trip does not wait behind the estimate on a serial line.
    if (imu_ && ticks_ % (kOutputRate / 10) == 0) imu_->tick(pipeline::monotonic_now());
    const pipeline::Present present = to_.outlook->at(pipeline::monotonic_now());
    to_.telemetry->link_pulse = present.estimate.stamp;
    reporter_.report(present);
    if (ticks_ == 0) {
      for (Link& link : links_)
        link.send(mavlink_msg_heartbeat_encode_status,
                  heartbeat(to_.telemetry->is_withheld ? Status::kLost : present.estimate.status));
      // The IMU's link, if there is one, is the first.
      const auto link = std::ranges::find_if(
          links_, [&](const Link& one) { return one.hears_autopilot(present.estimate.stamp); });
      if (link != links_.end()) aids_.ask(*link);
    }
    ticks_ = (ticks_ + 1) % kOutputRate;
  }

  HubNeighbours to_;
  Vehicle vehicle_;
  std::list<Link> links_;
  std::optional<ImuStream> imu_;
  Reporter reporter_;
  AidStream aids_;
  boost::asio::steady_timer timer_;
  int ticks_ = 0;
  bool has_met_ = false;
};

}  // namespace

std::vector<LinkPlan> plan_links(const std::string& imu, const std::vector<std::string>& outputs) {
  std::vector<LinkPlan> plans;
  const auto plan_for = [&](const std::string& text) -> LinkPlan& {
    const LinkUrl url = LinkUrl::parse(text);
    if (url.kind == LinkUrl::Kind::kSerial) check_baud(url.address.number);
    for (LinkPlan& plan : plans) {
      if (plan.url == url) return plan;
      if (url.kind == LinkUrl::Kind::kSerial && plan.url.address.place == url.address.place)
        throw InputError(url.address.place + " is named with two baud rates");
    }
    return plans.emplace_back(LinkPlan{url});
  };
  if (!imu.empty()) plan_for(imu).gives_imu = true;
  for (const std::string& output : outputs) plan_for(output).gets_estimate = true;
  return plans;
}

std::jthread start_hub(const std::vector<LinkPlan>& plans, const ServiceSettings& settings,
                       const HubNeighbours& neighbours) {
  return neighbours.telemetry->start_thread(
      "mavlink", [&plans, &settings, neighbours](const std::stop_token& stop) {
        boost::asio::io_context io(1);
        Hub hub(io, plans, settings, neighbours);  // NOLINT(misc-const-correctness): its handlers change it
        const std::stop_callback on_stop(stop, [&] { io.stop(); });
        io.run();
      });
}

}  // namespace nadir::host::mavlink
