#include "host/mavlink/link.hpp"

#include <fmt/core.h>

#include "pipeline/live/clock.hpp"

namespace nadir::host::mavlink {

bool is_autopilots_heartbeat(const mavlink_message_t& message) {
  return message.msgid == MAVLINK_MSG_ID_HEARTBEAT && message.compid == MAV_COMP_ID_AUTOPILOT1 &&
         mavlink_msg_heartbeat_get_autopilot(&message) != MAV_AUTOPILOT_INVALID &&
         mavlink_msg_heartbeat_get_type(&message) != MAV_TYPE_GCS;
}

bool Vehicle::meet(const mavlink_message_t& message) {
  if (!is_autopilots_heartbeat(message) || (system != 0 && system != message.sysid)) return false;
  const auto beat = decoded(mavlink_msg_heartbeat_decode, message);
  system = message.sysid;
  autopilot = beat.autopilot;
  is_armed = (beat.base_mode & MAV_MODE_FLAG_SAFETY_ARMED) != 0;
  return !std::exchange(is_met, true);
}

Link::Link(boost::asio::io_context& io, const LinkUrl& url, const Vehicle& vehicle,
           pipeline::Telemetry& telemetry, Handler handler, std::uint8_t number)
    : vehicle_(&vehicle), telemetry_(&telemetry), handler_(std::move(handler)), codec_(vehicle.key, number) {
  const auto on_failure = [&telemetry, name = url.text()](const std::string& cause) {
    telemetry.counters.add(pipeline::Counter::kLinkReopenings);
    telemetry.warn(fmt::format("reopening {}: {}", name, cause));
  };
  transport_ = make_transport(io, url, {[this](Bytes bytes) { receive(bytes); }, on_failure});
}

void Link::command(std::uint16_t number, float first, float second) {
  send(mavlink_msg_command_long_encode_status, {.param1 = first,
                                                .param2 = second,
                                                .command = number,
                                                .target_system = vehicle_->system,
                                                .target_component = vehicle_->component});
}

void Link::request(std::uint32_t message, int hertz) {
  command(MAV_CMD_SET_MESSAGE_INTERVAL, static_cast<float>(message), 1e6F / static_cast<float>(hertz));
}

void Link::request_once(std::uint32_t message) {
  command(MAV_CMD_REQUEST_MESSAGE, static_cast<float>(message));
}

void Link::request_parameter(std::string_view name) {
  mavlink_param_request_read_t request{
      .param_index = -1, .target_system = vehicle_->system, .target_component = vehicle_->component};
  name.copy(std::begin(request.param_id), sizeof(request.param_id));
  send(mavlink_msg_param_request_read_encode_status, request);
}

void Link::transmit(Bytes bytes) {
  const bool sent = transport_->send(bytes);
  bytes_sent_ += sent ? bytes.size() : 0;
  telemetry_->counters.add(sent ? pipeline::Counter::kMavlinkSent : pipeline::Counter::kMavlinkDropped);
}

void Link::receive(Bytes bytes) {
  bytes_received_ += bytes.size();
  const Time arrival = pipeline::monotonic_now();
  const auto [corrupt, badly_signed] = codec_.decode(bytes, [&](const mavlink_message_t& message) {
    if (message.msgid == MAVLINK_MSG_ID_TIMESYNC && mavlink_msg_timesync_get_tc1(&message) == 0) {
      // At once, and from the clock that stamps ODOMETRY: PX4 discards round trips over 10 ms.
      send(encode_timesync_reply,
           {arrival.count(), mavlink_msg_timesync_get_ts1(&message), message.sysid, message.compid});
    }
    handler_(message, arrival);
    if (vehicle_->sent(message)) autopilot_heard_ = arrival;
  });
  telemetry_->counters.add(pipeline::Counter::kMavlinkCorrupt, corrupt + badly_signed);
  if (badly_signed > 0) telemetry_->warn("messages without the signature of signing_key are ignored");
}

}  // namespace nadir::host::mavlink
