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
    if ((plan.gives_imu || !imu_) && vehicle_.meet(message))
      to_.telemetry->inform(fmt::format("{} is system {} on {}", autopilot_name(vehicle_.autopilot),
                                        vehicle_.system, plan.url.text()));
    if (!vehicle_.sent(message)) return;
    if (imu_ && plan.gives_imu) imu_->receive(message, arrival);
    if (plan.gives_imu || !imu_) aids_.receive(message, arrival);
    reporter_.receive(message, arrival);
    if (to_.watcher != nullptr) to_.watcher->receive(message, arrival);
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
    if (to_.watcher != nullptr)
      to_.watcher->tick(links_.front(), vehicle_, to_.telemetry->counters, pipeline::monotonic_now());
    // An inspection must not steer a vehicle that turns out to be flying.
    if (to_.watcher == nullptr || (vehicle_.is_met && !vehicle_.is_armed)) reporter_.report(present);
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

void listen(const LinkUrl& url, int system, LinkWatcher& watcher, bool (*is_interrupted)()) {
  if (url.kind == LinkUrl::Kind::kSerial) check_baud(url.address.number);
  boost::asio::io_context io(1);
  pipeline::Telemetry telemetry;
  Vehicle vehicle{.system = static_cast<std::uint8_t>(system), .own_component = MAV_COMP_ID_ONBOARD_COMPUTER};
  Link link(io, url, vehicle, telemetry, [&](const mavlink_message_t& message, Time arrival) {
    vehicle.meet(message);
    if (vehicle.sent(message)) watcher.receive(message, arrival);
  });
  for (int ticks = 0; !watcher.is_done() && !is_interrupted(); ++ticks) {
    if (ticks % kOutputRate == 0)
      link.send(mavlink_msg_heartbeat_encode_status, heartbeat(Status::kTracking));
    watcher.tick(link, vehicle, telemetry.counters, pipeline::monotonic_now());
    io.run_for(kTick);
  }
}

}  // namespace nadir::host::mavlink
