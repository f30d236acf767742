#include "host/mavlink/reporter.hpp"

#include "host/mavlink/messages.hpp"

namespace nadir::host::mavlink {
namespace {

using namespace std::chrono_literals;

constexpr int kAttitudeRate = 10;  // Hz
constexpr Time kLongestFlowSpan = 100ms;

std::optional<Quaternion> attitude_in(const mavlink_message_t& message) {
  if (message.msgid == MAVLINK_MSG_ID_ATTITUDE) {
    const auto attitude = decoded(mavlink_msg_attitude_decode, message);
    return rotation_from_angles({attitude.roll, attitude.pitch, attitude.yaw});
  }
  if (message.msgid != MAVLINK_MSG_ID_ATTITUDE_QUATERNION) return std::nullopt;
  const auto attitude = decoded(mavlink_msg_attitude_quaternion_decode, message);
  return Quaternion(attitude.q1, attitude.q2, attitude.q3, attitude.q4);
}

}  // namespace

Reporter::Reporter(const ServiceSettings& settings, const Vehicle& vehicle, const pipeline::Outlook& outlook,
                   pipeline::Telemetry& telemetry)
    : settings_(&settings),
      vehicle_(&vehicle),
      outlook_(&outlook),
      telemetry_(&telemetry),
      ground_(settings.landed_height / 100.0) {}

void Reporter::receive(const mavlink_message_t& message, Time arrival) {
  const std::optional<Quaternion> attitude = attitude_in(message);
  if (!attitude || !(std::abs(attitude->norm() - 1) < 0.01) || links_.empty()) return;
  ++attitudes_;
  frame_.compare(AirframeState::of(outlook_->at(arrival), settings_->airframe_from_imu), *attitude);
}

void Reporter::report(const pipeline::Present& present) {
  const Time now = present.estimate.stamp;
  const Time span = std::min(now - std::exchange(reported_, now), kLongestFlowSpan);
  const AirframeState ours = AirframeState::of(present, settings_->airframe_from_imu);
  const AirframeState ranged = ground_.with_range(ours, vehicle_->is_met && !vehicle_->is_armed);
  const std::optional<AirframeState> placed = frame_.place(ranged);
  if (settings_->output == Output::kOdometry) {
    if (placed) send_estimate(mavlink_msg_odometry_encode_status, odometry(*placed));
  } else if (!frame_.is_tilted() && present.has_imu) {
    send_flow(ours, span);
  }
  if (const auto range = placed && settings_->distance_sensor ? distance_sensor(*placed) : std::nullopt)
    send(mavlink_msg_distance_sensor_encode_status, *range);
  if (const std::optional<std::string> text = news_.of(present))
    send(mavlink_msg_statustext_encode_status,
         status_text(present.estimate.status != Status::kTracking, *text));
  if (frame_.is_tilted()) {
    telemetry_->warn("nothing is sent, since our tilt is far from the autopilot's; check imu_rotation");
    if (!telemetry_->is_withheld)
      send(mavlink_msg_statustext_encode_status, status_text(true, "withheld, check imu_rotation"));
  }
  telemetry_->is_withheld = frame_.is_tilted();
  ask_for_attitude(now);
}

void Reporter::send_flow(const AirframeState& state, Time span) {
  const Vector3 rate = settings_->airframe_from_imu * outlook_->mean_rate(state.stamp - span, state.stamp);
  const std::optional<Flow> flow = Flow::of(state, rate, span);
  if (!flow) return;
  // Each handles only its own.
  vehicle_->autopilot == MAV_AUTOPILOT_ARDUPILOTMEGA
      ? send_estimate(mavlink_msg_optical_flow_encode_status, flow->for_ardupilot())
      : send_estimate(mavlink_msg_optical_flow_rad_encode_status, flow->for_px4());
}

void Reporter::ask_for_attitude(Time now) {
  const auto link = std::ranges::find_if(links_, [&](const Link* one) { return one->hears_autopilot(now); });
  if (link == links_.end() || now - asked_ < 2s) return;
  const bool was_asked = now - std::exchange(asked_, now) < 3s;
  if (attitudes_ < kAttitudeRate) (*link)->request(MAVLINK_MSG_ID_ATTITUDE, kAttitudeRate);
  if (std::exchange(attitudes_, 0) == 0 && was_asked)
    telemetry_->warn(
        "the autopilot sends no ATTITUDE, so our heading is arbitrary and imu_rotation unchecked");
}

}  // namespace nadir::host::mavlink
