#include "host/preflight/inspection.hpp"

#include <algorithm>

#include "observers/median.hpp"

namespace nadir::host {
namespace {

using namespace std::chrono_literals;
using mavlink::decoded;

constexpr Time kRound = 250ms;
constexpr std::size_t kQuestionsPerRound = 4;  // what a telemetry radio can answer
constexpr Time kLongestSilence = 5s;
// Since the autopilot was first heard.
constexpr Time kShortestInspection = 7s;  // the streams settle, and then the rates are taken over 4 s
constexpr Time kLongestInspection = 20s;  // an autopilot takes some seconds to begin fusing

}  // namespace

void Inspection::receive(const mavlink_message_t& message, Time arrival) {
  if (message.msgid == MAVLINK_MSG_ID_PARAM_VALUE && facts_.firmware) {
    const auto parameter = decoded(mavlink_msg_param_value_decode, message);
    const auto [name, value] = mavlink::parameter_in(parameter, facts_.firmware == Firmware::kPx4);
    const std::vector<Parameter> wanted = parameters_for(*facts_.firmware, use_, 0);
    if (std::ranges::count(wanted, name, &Parameter::name) > 0)
      facts_.parameters[name] = {value, parameter.param_type};
  } else if (message.msgid == MAVLINK_MSG_ID_AUTOPILOT_VERSION) {
    const std::uint32_t packed = mavlink_msg_autopilot_version_get_flight_sw_version(&message);
    facts_.version = static_cast<Version>(100 * (packed >> 24U) + (packed >> 16U & 0xFFU));
  } else if (message.msgid == MAVLINK_MSG_ID_TIMESYNC) {
    const auto reply = decoded(mavlink_msg_timesync_decode, message);
    // A slow link answers rounds later, so any stamp that could be ours counts.
    if (reply.tc1 != 0 && met_ && Time(reply.ts1) >= *met_ && Time(reply.ts1) <= asked_)
      round_trips_.push_back(to_seconds(arrival - Time(reply.ts1)));
  } else if (const std::optional<bool> is_aided = mavlink::aiding_in(message)) {
    facts_.is_aided = is_aided;
  } else if (message.msgid == MAVLINK_MSG_ID_SYS_STATUS) {
    const auto status = decoded(mavlink_msg_sys_status_decode, message);
    const unsigned sensor =
        use_ == Use::kFlow ? MAV_SYS_STATUS_SENSOR_OPTICAL_FLOW : MAV_SYS_STATUS_SENSOR_VISION_POSITION;
    facts_.reports_vision =
        (status.onboard_control_sensors_present & status.onboard_control_sensors_health & sensor) != 0;
  }
}

void Inspection::tick(mavlink::Link& link, const mavlink::Vehicle& vehicle,
                      const pipeline::Counters& counters, Time now) {
  if (!begun_) begun_ = now;
  if (is_done_ || now - asked_ < kRound) return;
  if (!met_ && !vehicle.is_met) {
    is_done_ = now - *begun_ > kLongestSilence;
    return;
  }
  if (!met_) met_ = now;
  asked_ = now;
  facts_.vehicle = vehicle;
  facts_.was_armed = vehicle.is_armed;
  if (vehicle.autopilot == MAV_AUTOPILOT_PX4) facts_.firmware = Firmware::kPx4;
  if (vehicle.autopilot == MAV_AUTOPILOT_ARDUPILOTMEGA) facts_.firmware = Firmware::kArduPilot;
  const bool has_all = ask(link, now);
  measure(link, counters, now);
  const bool is_complete = !facts_.firmware || (has_all && facts_.is_aided.value_or(false));
  is_done_ = vehicle.is_armed || now - *met_ > (is_complete ? kShortestInspection : kLongestInspection);
}

bool Inspection::ask(mavlink::Link& link, Time now) {
  link.send(mavlink_msg_timesync_encode_status, {0, now.count()});
  if (!facts_.firmware) return false;
  if (!facts_.version) link.request_once(MAVLINK_MSG_ID_AUTOPILOT_VERSION);
  link.request_once(facts_.firmware == Firmware::kPx4 ? MAVLINK_MSG_ID_ESTIMATOR_STATUS
                                                      : mavlink::kEkfStatusReport);
  if (facts_.firmware == Firmware::kArduPilot) link.request_once(MAVLINK_MSG_ID_SYS_STATUS);

  std::vector<Parameter> missing =
      parameters_for(*facts_.firmware, use_, facts_.version.value_or(kNewestVersion));
  std::erase_if(missing, [&](const Parameter& one) { return facts_.parameters.contains(one.name); });
  for (std::size_t i = 0; i < std::min(missing.size(), kQuestionsPerRound); ++i)
    link.request_parameter(missing[turn_++ % missing.size()].name);
  return missing.empty() && facts_.version;
}

void Inspection::measure(const mavlink::Link& link, const pipeline::Counters& counters, Time now) {
  using pipeline::Counter;
  totals_.push({now,
                {link.bytes_received(), link.bytes_sent(), counters[Counter::kImuSamples],
                 counters[Counter::kFramesEstimated], link.estimates_sent()}});
  const std::array rates{&facts_.bytes_in, &facts_.bytes_out, &facts_.imu_samples, &facts_.frames,
                         &facts_.estimates};
  for (std::size_t i = 0; i < rates.size() && totals_.size() > 1; ++i)
    *rates.at(i) = static_cast<double>(totals_.back().counts.at(i) - totals_[0].counts.at(i)) /
                   to_seconds(now - totals_[0].stamp);
  if (!round_trips_.empty()) facts_.round_trip = median_of(round_trips_);
}

}  // namespace nadir::host
