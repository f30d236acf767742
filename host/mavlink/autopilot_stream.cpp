#include "host/mavlink/autopilot_stream.hpp"

namespace nadir::host::mavlink {

std::optional<Quaternion> attitude_in(const mavlink_message_t& message) {
  Quaternion attitude(0, 0, 0, 0);
  if (message.msgid == MAVLINK_MSG_ID_ATTITUDE) {
    const auto angles = decoded(mavlink_msg_attitude_decode, message);
    attitude = rotation_from_angles({angles.roll, angles.pitch, angles.yaw});
  } else if (message.msgid == MAVLINK_MSG_ID_ATTITUDE_QUATERNION) {
    const auto parts = decoded(mavlink_msg_attitude_quaternion_decode, message);
    attitude = Quaternion(parts.q1, parts.q2, parts.q3, parts.q4);
  }
  return std::abs(attitude.norm() - 1) < 0.01 ? std::optional(attitude.normalized()) : std::nullopt;
}

std::optional<Place> place_in(const mavlink_message_t& message, Time arrival) {
  if (message.msgid != MAVLINK_MSG_ID_LOCAL_POSITION_NED) return std::nullopt;
  const auto local = decoded(mavlink_msg_local_position_ned_decode, message);
  const Place place{arrival, {local.x, local.y, local.z}, {local.vx, local.vy, local.vz}};
  return place.is_possible() ? std::optional(place) : std::nullopt;
}

void AutopilotStream::receive(const mavlink_message_t& message, Time arrival) {
  for (Subscription& subscription : subscriptions_) subscription.count(message);
  if (status_) status_->count(message);
  if (const std::optional<Quaternion> attitude = attitude_in(message)) {
    attitude_ = attitude;
  } else if (const std::optional<Place> place = place_in(message, arrival); place && attitude_) {
    inbox_->add_aid(pipeline::VelocitySample{
        arrival, (*attitude_ * settings_->airframe_from_imu).conjugate() * place->velocity});
  } else if (const std::optional<bool> is_aided = aiding_in(message)) {
    is_aided_ = is_aided;
    told_aiding_ = arrival;
  } else if (message.msgid == MAVLINK_MSG_ID_EXTENDED_SYS_STATE) {
    // A take-off begins on the ground and a landing ends there, so those two states say neither.
    const std::uint8_t state = mavlink_msg_extended_sys_state_get_landed_state(&message);
    if (state == MAV_LANDED_STATE_ON_GROUND || state == MAV_LANDED_STATE_IN_AIR)
      inbox_->add_aid(LandedSample{arrival, state == MAV_LANDED_STATE_ON_GROUND});
  }
}

void AutopilotStream::ask(Link& link) {
  if (!status_)
    status_.emplace(vehicle_->is_ardupilot() ? kEkfStatusReport : MAVLINK_MSG_ID_ESTIMATOR_STATUS, 2);
  status_->renew(link);
  for (Subscription& subscription : subscriptions_) subscription.renew(link);
  if (++askings_ > 3 && !attitude_ && !settings_->mavlink.empty())
    telemetry_->warn(
        "the autopilot sends no ATTITUDE, so our heading is arbitrary and imu_rotation unchecked");
}

std::optional<bool> AutopilotStream::is_aided(Time now) const {
  return now - told_aiding_ < std::chrono::seconds(3) ? is_aided_ : std::nullopt;
}

}  // namespace nadir::host::mavlink
