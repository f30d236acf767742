#include "bench/sitl/station.hpp"

#include <algorithm>
#include <cmath>

namespace nadir::bench {

Station::Station(const Autopilot::Manners& manners, std::function<void(const std::string&)> on_text)
    : on_text_(std::move(on_text)), mode_shift_(manners.mode_shift) {}

void Station::step(double time) {
  constexpr int kRate = 25;  // Hz
  channel_.poll([&](const mavlink_message_t& message) { receive(message); });
  if (time * kRate < ticks_) return;
  if (ticks_ % (5 * kRate) == 0)
    command(MAV_CMD_SET_MESSAGE_INTERVAL, MAVLINK_MSG_ID_LOCAL_POSITION_NED, 1e6 / kRate);
  if (ticks_++ % kRate == 0)
    channel_.send(mavlink_msg_heartbeat_encode_status,
                  {.type = MAV_TYPE_GCS, .autopilot = MAV_AUTOPILOT_INVALID});
  const auto scaled = [](double value) { return static_cast<std::int16_t>(std::lround(1000 * value)); };
  channel_.send(
      mavlink_msg_manual_control_encode_status,
      {.x = scaled(sticks_.x()), .y = scaled(sticks_.y()), .z = scaled((sticks_.z() + 1) / 2), .target = 1});
}

void Station::receive(const mavlink_message_t& message) {
  if (message.compid != MAV_COMP_ID_AUTOPILOT1) return;
  if (message.msgid == MAVLINK_MSG_ID_STATUSTEXT) {
    const auto status = host::mavlink::decoded(mavlink_msg_statustext_decode, message);
    std::string text(std::begin(status.text), std::ranges::find(status.text, '\0'));
    std::erase(text, '\t');  // PX4 ends some with one
    on_text_(text);
    // One that clears within a second may fall between two heartbeats.
    const bool is_failsafe = text.find("ailsafe") != std::string::npos || text.starts_with("EKF variance");
    failsafes_ += is_armed() && is_failsafe ? 1 : 0;
  } else if (message.msgid == MAVLINK_MSG_ID_LOCAL_POSITION_NED) {
    positions_.push_back(host::mavlink::decoded(mavlink_msg_local_position_ned_decode, message));
  } else if (message.msgid == MAVLINK_MSG_ID_HEARTBEAT) {
    const bool was_armed = is_armed();
    heartbeat_ = host::mavlink::decoded(mavlink_msg_heartbeat_decode, message);
    if (was_armed != is_armed()) on_text_(is_armed() ? "[armed]" : "[disarmed]");
    // A heartbeat from before the pilot's request may still have the old mode.
    failsafes_ +=
        is_armed() && (heartbeat_.system_status >= MAV_STATE_CRITICAL || (has_taken_mode_ && !is_in_mode()))
            ? 1
            : 0;
    has_taken_mode_ = has_taken_mode_ || is_in_mode();
  }
}

void Station::command(std::uint16_t number, float first, float second, float third) {
  channel_.send(mavlink_msg_command_long_encode_status, {.param1 = first,
                                                         .param2 = second,
                                                         .param3 = third,
                                                         .command = number,
                                                         .target_system = 1,
                                                         .target_component = MAV_COMP_ID_AUTOPILOT1});
}

void Station::ask_for_mode(unsigned mode) {
  mode_ = mode;
  has_taken_mode_ = false;
  command(MAV_CMD_DO_SET_MODE, MAV_MODE_FLAG_CUSTOM_MODE_ENABLED, static_cast<float>(mode & 0xFFU),
          static_cast<float>(mode >> 8U));
}

void Station::ask_to_arm() { command(MAV_CMD_COMPONENT_ARM_DISARM, 1); }

void Station::set_parameter(std::string_view name, float value) {
  mavlink_param_set_t request{.param_value = value,
                              .target_system = 1,
                              .target_component = MAV_COMP_ID_AUTOPILOT1,
                              .param_type = MAV_PARAM_TYPE_REAL32};
  name.copy(std::begin(request.param_id), sizeof(request.param_id));
  channel_.send(mavlink_msg_param_set_encode_status, request);
}

void Station::set_origin() {
  channel_.send(
      mavlink_msg_set_gps_global_origin_encode_status,
      {static_cast<std::int32_t>(1e7 * kHomeLatitude), static_cast<std::int32_t>(1e7 * kHomeLongitude),
       static_cast<std::int32_t>(1e3 * kHomeAltitude), 1});
}

}  // namespace nadir::bench
