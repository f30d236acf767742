#include "host/mavlink/hub.hpp"

#include <fmt/core.h>

#include <list>
#include <utility>
// Boost 1.74's Asio lacks the include above.
#include <boost/asio/io_context.hpp>
#include <boost/asio/steady_timer.hpp>

#include "host/mavlink/aid_stream.hpp"
#include "host/mavlink/autopilot_stream.hpp"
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
constexpr Time kLongestSilence = 3s;
constexpr Time kShortestTick = 25ms;  // ArduPilot drops samples that are less than 20 ms apart

std::string_view autopilot_name(std::uint8_t autopilot) {
  if (autopilot == MAV_AUTOPILOT_PX4) return "PX4";
  return autopilot == MAV_AUTOPILOT_ARDUPILOTMEGA ? "ArduPilot" : "an autopilot";
}

Vehicle vehicle_of(const ServiceSettings& settings) {
  Vehicle vehicle{static_cast<std::uint8_t>(settings.system_id)};
  if (!settings.signing_key.empty()) vehicle.key = signing_key_of(settings.signing_key);
  return vehicle;
}

class Hub {
 public:
  Hub(boost::asio::io_context& io, const std::vector<LinkPlan>& plans, const ServiceSettings& settings,
      const HubNeighbours& to)
      : to_(to),
        plans_(plans.data()),
        vehicle_(vehicle_of(settings)),
        reporter_(settings, vehicle_, *to.outlook, *to.telemetry,
                  to.memory != nullptr ? to.memory->get() : LinkMemory()),
        aids_(settings, *to.inbox),
        autopilot_(settings, vehicle_, *to.inbox, *to.telemetry),
        timer_(io) {
    for (const LinkPlan& plan : plans) {
      Link& link = links_.emplace_back(
          io, plan.url, vehicle_, *to.telemetry,
          [this, &plan](const mavlink_message_t& message, Time arrival) { receive(plan, message, arrival); },
          static_cast<std::uint8_t>(links_.size()));
      if (plan.gives_imu) {
        autopilots_plan_ = &plan;
        imu_.emplace(link, vehicle_, settings.imu_rate, *to.inbox, *to.telemetry);
      }
      if (plan.gets_estimate) reporter_.add_link(link);
      if (plan.url.kind == LinkUrl::Kind::kSerial &&
          plan.url.address.number < (plan.gives_imu ? kBaudForImu : kBaudForOutput))
        to.telemetry->warn(plan.url.text() + " is too slow for all of its messages; use 921600 baud");
    }
    plan_tick(pipeline::monotonic_now() + kTick);
  }

 private:
  void receive(const LinkPlan& plan, const mavlink_message_t& message, Time arrival) {
    // Any other link may carry other vehicles, with any system id. Without an IMU's link, the autopilot's is
    // the first to be heard, and the next only once that has fallen silent.
    if (&plan != autopilots_plan_ &&
        (imu_ || (autopilots_plan_ != nullptr && arrival - heard_ < kLongestSilence)))
      return;
    if (vehicle_.meet(message)) {
      to_.telemetry->inform(fmt::format("{} is system {} on {}", autopilot_name(vehicle_.autopilot),
                                        vehicle_.system, plan.url.text()));
      ticks_ = 0;  // so that its streams are asked for at once
    }
    if (!vehicle_.sent(message)) {
      if (is_autopilots_heartbeat(message) && arrival - heard_ > kLongestSilence)
        to_.telemetry->warn(
            fmt::format("system {0} is silent, but the autopilot of system {1} is heard; if that is this "
                        "vehicle's, set system_id to {1}",
                        vehicle_.system, +message.sysid));
      return;
    }
    autopilots_plan_ = &plan;
    heard_ = arrival;
    if (imu_) imu_->receive(message, arrival);
    aids_.receive(message, arrival);
    autopilot_.receive(message, arrival);
    reporter_.receive(message, arrival);
    if (to_.watcher != nullptr) to_.watcher->receive(message, arrival);
  }

  /// Null while it is silent.
  Link* autopilots_link(Time now) {
    if (autopilots_plan_ == nullptr) return nullptr;
    Link& link = *std::next(links_.begin(), autopilots_plan_ - plans_);
    return link.hears_autopilot(now) ? &link : nullptr;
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
    const Time now = present.estimate.stamp;
    Link* autopilot = autopilots_link(now);
    // An inspection must not steer a vehicle that turns out to be flying.
    if (to_.watcher == nullptr || (vehicle_.is_met && !vehicle_.is_armed))
      reporter_.report(present, autopilot, autopilot_.is_aided(now));
    if (to_.memory != nullptr) to_.memory->set(reporter_.memory());
    if (ticks_ == 0) {
      const bool is_withheld = !to_.telemetry->delivery.get().withheld.empty();
      for (Link& link : links_)
        link.send(mavlink_msg_heartbeat_encode_status,
                  heartbeat(is_withheld ? Status::kLost : present.estimate.status));
    }
    if (ticks_ == 0 && autopilot != nullptr) {
      aids_.ask(*autopilot);
      autopilot_.ask(*autopilot);
      reporter_.ask(*autopilot, now);
    }
    ticks_ = (ticks_ + 1) % kOutputRate;
  }

  HubNeighbours to_;
  const LinkPlan* plans_;  // one for each link
  Vehicle vehicle_;
  std::list<Link> links_;
  std::optional<ImuStream> imu_;
  Reporter reporter_;
  AidStream aids_;
  AutopilotStream autopilot_;
  const LinkPlan* autopilots_plan_ = nullptr;
  Time heard_{};  // the autopilot, on that link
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

void listen(const LinkUrl& url, const ServiceSettings& settings, LinkWatcher& watcher,
            bool (*is_interrupted)()) {
  if (url.kind == LinkUrl::Kind::kSerial) check_baud(url.address.number);
  boost::asio::io_context io(1);
  pipeline::Telemetry telemetry;
  Vehicle vehicle = vehicle_of(settings);
  vehicle.own_component = MAV_COMP_ID_ONBOARD_COMPUTER;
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
