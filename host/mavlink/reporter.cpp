#include "host/mavlink/reporter.hpp"

#include "host/mavlink/autopilot_stream.hpp"
#include "host/mavlink/messages.hpp"

namespace nadir::host::mavlink {
namespace {

using namespace std::chrono_literals;

constexpr Time kLongestFlowSpan = 100ms;
/// For an autopilot's first heartbeat, and then again for its first position.
constexpr Time kLongestGreeting = 1500ms;

std::string_view fusion_of(bool is_sent, std::optional<bool> is_aided, bool is_on_gps) {
  if (!is_sent || is_aided == false) return "not fused";
  if (!is_aided) return "unknown";
  return is_on_gps ? "beside GPS" : "fused";
}

}  // namespace

Reporter::Reporter(const ServiceSettings& settings, const Vehicle& vehicle, const pipeline::Outlook& outlook,
                   pipeline::Telemetry& telemetry, const LinkMemory& memory)
    : settings_(&settings),
      vehicle_(&vehicle),
      outlook_(&outlook),
      telemetry_(&telemetry),
      ground_(settings.landed_height / 100.0),
      frame_(memory),
      handover_(vehicle, telemetry, settings.switch_sources && settings.output == Output::kOdometry,
                memory.replaces_gps) {
  frame_.await_autopilot(pipeline::monotonic_now() + kLongestGreeting);
}

void Reporter::receive(const mavlink_message_t& message, Time arrival) {
  if (links_.empty()) return;
  if (!std::exchange(has_met_, true)) frame_.await_autopilot(arrival + kLongestGreeting);
  handover_.receive(message, arrival);
  if (std::optional<Place> place = place_in(message, arrival)) {
    place->position.head<2>() += handover_.way_to_fix(arrival);
    frame_.hear(*place);
  }
  if (const std::optional<Quaternion> attitude = attitude_in(message))
    frame_.compare(AirframeState::of(outlook_->at(arrival), settings_->airframe_from_imu), *attitude);
}

void Reporter::ask(Link& link, Time now) {
  if (!links_.empty()) handover_.ask(link, now);
}

LinkMemory Reporter::memory() const {
  LinkMemory memory = frame_.memory();
  memory.replaces_gps = handover_.replaces_gps();
  return memory;
}

void Reporter::report(const pipeline::Present& present, Link* autopilot, std::optional<bool> is_aided) {
  const Time now = present.estimate.stamp;
  const Time span = std::min(now - std::exchange(reported_, now), kLongestFlowSpan);
  const AirframeState ours = AirframeState::of(present, settings_->airframe_from_imu);
  const PositionForm form = handover_.position_form(frame_.hears_place(now));
  frame_.follow(handover_.is_on_gps(now) || form == PositionForm::kLeftOut);
  // An autopilot that is aided has a position, however long it takes to tell it.
  if (vehicle_->is_ardupilot() && is_aided.value_or(false) && !links_.empty())
    frame_.await_autopilot(now + span);
  const std::optional<AirframeState> placed = frame_.place(ours, handover_.slide());
  const bool is_sent = settings_->output == Output::kOdometry
                           ? send_odometry(placed, form)
                           : !frame_.is_tilted() && present.has_imu && send_flow(ours, span);
  const AirframeState ranged = ground_.with_range(ours, vehicle_->is_met && !vehicle_->is_armed);
  const bool sends_range = settings_->distance_sensor && ours.is_fit_to_fly() && !frame_.is_tilted();
  if (const auto range = sends_range ? distance_sensor(ranged) : std::nullopt)
    send(mavlink_msg_distance_sensor_encode_status, *range);

  if (const std::string_view news = autopilot != nullptr ? handover_.step(*autopilot, is_sent, now) : "";
      !news.empty()) {
    telemetry_->inform(std::string(news));
    send(mavlink_msg_statustext_encode_status, status_text(MAV_SEVERITY_WARNING, news));
  }
  std::string_view withheld;
  if (is_usable(ours.status) && !is_sent)
    withheld = ours.is_fit_to_fly() ? "awaiting the autopilot" : "too unsure";
  if (frame_.is_tilted()) {
    withheld = "check imu_rotation";
    telemetry_->warn("nothing is sent, since our tilt is far from the autopilot's; check imu_rotation");
  }
  tell(present.estimate, withheld, is_sent);
  telemetry_->delivery.set({withheld, autopilot != nullptr,
                            fusion_of(is_sent && !links_.empty(), is_aided, handover_.is_on_gps(now))});
}

void Reporter::tell(const Estimate& estimate, std::string_view withheld, bool is_sent) {
  const std::optional<std::string> text = news_.of(estimate, withheld);
  if (!text) return;
  const bool is_well =
      is_sent && (estimate.status == Status::kTracking || estimate.reason == Reason::kAtRest);
  // An autopilot that flies on us has a few seconds left before its failsafe.
  const bool is_grave = !is_sent && vehicle_->is_armed && !handover_.is_on_gps(estimate.stamp);
  const MAV_SEVERITY severity = is_grave ? MAV_SEVERITY_CRITICAL : MAV_SEVERITY_WARNING;
  send(mavlink_msg_statustext_encode_status, status_text(is_well ? MAV_SEVERITY_INFO : severity, *text));
}

bool Reporter::send_odometry(std::optional<AirframeState> placed, PositionForm form) {
  if (!placed) return false;
  // At a new count ArduPilot would put us back where it last had us, and keep that offset for good.
  if (vehicle_->is_ardupilot()) placed->resets = 0;
  send_estimate(mavlink_msg_odometry_encode_status, odometry(*placed, form));
  return true;
}

bool Reporter::send_flow(const AirframeState& state, Time span) {
  const Vector3 rate = settings_->airframe_from_imu * outlook_->mean_rate(state.stamp - span, state.stamp);
  const std::optional<Flow> flow = Flow::of(state, rate, span);
  if (!flow) return false;
  // Each handles only its own.
  vehicle_->is_ardupilot() ? send_estimate(mavlink_msg_optical_flow_encode_status, flow->for_ardupilot())
                           : send_estimate(mavlink_msg_optical_flow_rad_encode_status, flow->for_px4());
  return true;
}

}  // namespace nadir::host::mavlink
