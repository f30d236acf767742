#include "host/mavlink/gps_handover.hpp"

#include <algorithm>
#include <cmath>

#include "observers/time.hpp"

namespace nadir::host::mavlink {
namespace {

using namespace std::chrono_literals;

// Of ArduPilot's own dialect and parameters.
constexpr std::uint16_t kSetEkfSourceSet = 42007;
constexpr double kGpsSource = 3;
constexpr double kExternalSource = 6;
constexpr auto kArduPilotNames =
    std::to_array<std::string_view>({"EK3_SRC1_POSXY", "EK3_SRC2_POSXY", "EK3_SRC2_VELXY"});
constexpr auto kPx4Names = std::to_array<std::string_view>({"EKF2_GPS_CTRL", "EKF2_EV_CTRL"});

constexpr double kCloseEnough = 0.3;  // m
/// A receiver's first fixes are its worst.
constexpr Time kShortestEasing = 3s;
constexpr Time kLongestEasing = 60s;
constexpr Time kLongestSilence = 4s;  // of ours; a restart takes less, and a failsafe more

}  // namespace

GpsHandover::GpsHandover(const Vehicle& vehicle, pipeline::Telemetry& telemetry, bool may_switch,
                         bool replaces_gps)
    : vehicle_(&vehicle),
      telemetry_(&telemetry),
      may_switch_(may_switch),
      phase_(replaces_gps ? Phase::kOnNadir : Phase::kOnGps) {}

std::span<const std::string_view> GpsHandover::parameter_names() const {
  if (vehicle_->is_ardupilot()) return kArduPilotNames;
  return kPx4Names;
}

double GpsHandover::parameter(std::string_view name) const {
  const auto found = parameters_.find(name);
  return found == parameters_.end() ? 0 : found->second;
}

bool GpsHandover::uses_gps() const {
  return vehicle_->is_ardupilot() ? parameter(kArduPilotNames[0]) == kGpsSource
                                  : std::fmod(parameter(kPx4Names[0]), 2) == 1;
}

bool GpsHandover::is_px4_with_position() const {
  return !vehicle_->is_ardupilot() && std::fmod(parameter(kPx4Names[1]), 2) == 1;
}

PositionForm GpsHandover::position_form(bool has_place) const {
  if (!is_px4_with_position()) return PositionForm::kAnyHeading;
  // On GPS ours follows its own, which it would take for news. On the pad it may yet be given an origin, and
  // loses its place if it fuses a position at that moment.
  const bool is_needed = uses_gps() ? phase_ != Phase::kOnGps : vehicle_->is_armed || !has_place;
  return is_needed ? PositionForm::kNorthEastDown : PositionForm::kLeftOut;
}

bool GpsHandover::can_take_over() const {
  const bool has_second_set = may_switch_ && parameter(kArduPilotNames[1]) == kExternalSource &&
                              parameter(kArduPilotNames[2]) == kExternalSource;
  return uses_gps() && (has_second_set || is_px4_with_position());
}

bool GpsHandover::is_on_gps(Time now) const {
  return phase_ == Phase::kOnGps && uses_gps() && gps_.is_good(now);
}

Vector2 GpsHandover::way_to_fix(Time now) const {
  return vehicle_->is_ardupilot() && is_on_gps(now) ? gps_.offset().value_or(Vector2::Zero())
                                                    : Vector2::Zero();
}

void GpsHandover::receive(const mavlink_message_t& message, Time arrival) {
  gps_.receive(message, arrival, is_on_gps(arrival));
  if (message.msgid == MAVLINK_MSG_ID_PARAM_VALUE) {
    const auto [name, value] =
        parameter_in(decoded(mavlink_msg_param_value_decode, message), !vehicle_->is_ardupilot());
    if (std::ranges::count(parameter_names(), name) > 0) parameters_[name] = value;
  } else if (message.msgid == MAVLINK_MSG_ID_COMMAND_ACK) {
    const auto answer = decoded(mavlink_msg_command_ack_decode, message);
    if (answer.command != kSetEkfSourceSet) return;
    is_unconfirmed_ = is_unconfirmed_ && answer.result != MAV_RESULT_ACCEPTED;
    if (answer.result != MAV_RESULT_ACCEPTED)
      telemetry_->warn("the autopilot refuses to change its set of sources");
  } else if (message.msgid == MAVLINK_MSG_ID_ATTITUDE) {
    // After a reboot it is on its first set.
    const std::uint32_t since_boot = mavlink_msg_attitude_get_time_boot_ms(&message);
    if (since_boot + 2000 < std::exchange(since_boot_, since_boot)) phase_ = Phase::kOnGps;
  }
}

void GpsHandover::ask(Link& link, Time now) {
  constexpr int kRereadEvery = 10;  // askings; a ground station may change them
  for (const std::string_view name : parameter_names()) {
    if (askings_ % kRereadEvery == 0 || (askings_ < kRereadEvery && !parameters_.contains(name)))
      link.request_parameter(name);
  }
  ++askings_;
  if (uses_gps()) gps_.ask(link, now);
}

GpsHandover::Phase GpsHandover::next_phase(bool is_sending, Time now) const {
  constexpr int kAskingsForAnswers = 3;
  const bool has_asked = askings_ > kAskingsForAnswers;
  if (phase_ == Phase::kOnGps)
    return can_take_over() && vehicle_->is_armed && is_sending && has_asked && !gps_.is_good(now)
               ? Phase::kOnNadir
               : phase_;
  // Without our estimate, a jump or a poor fix is better than a failsafe.
  if (now - sent_ > kLongestSilence || (has_asked && !(can_take_over() && vehicle_->is_armed)))
    return Phase::kOnGps;
  if (!gps_.is_good(now)) return Phase::kOnNadir;
  if (phase_ == Phase::kOnNadir) return Phase::kEasing;
  const bool is_close = gps_.offset() && gps_.offset()->norm() < kCloseEnough;
  return now - entered_ > (is_close ? kShortestEasing : kLongestEasing) ? Phase::kOnGps : phase_;
}

void GpsHandover::ease(double seconds) {
  constexpr double kGain = 0.4;          // 1/s
  constexpr double kLeastSpeed = 0.2;    // m/s, for the drift that goes on
  constexpr double kMostSpeed = 1;       // m/s
  constexpr double kAcceleration = 0.2;  // m/s^2, which the autopilot's filter takes for noise
  const Vector2 offset = phase_ == Phase::kEasing ? gps_.offset().value_or(Vector2::Zero()) : Vector2::Zero();
  const Vector2 change =
      offset.normalized() * std::min(kLeastSpeed + kGain * offset.norm(), kMostSpeed) - slide_;
  slide_ += change.normalized() * std::min(change.norm(), kAcceleration * seconds);
  if (phase_ == Phase::kOnGps) slide_.setZero();
}

std::string_view GpsHandover::step(Link& link, bool is_sending, Time now) {
  constexpr Time kRepeatEvery = 300ms;
  const bool was_on_gps = phase_ == Phase::kOnGps;
  if (is_sending || sent_ == Time()) sent_ = now;
  if (const Phase next = next_phase(is_sending, now); std::exchange(phase_, next) != next) entered_ = now;
  ease(std::min(to_seconds(now - std::exchange(stepped_, now)), 0.1));
  const bool has_switched = was_on_gps != (phase_ == Phase::kOnGps);
  is_unconfirmed_ = is_unconfirmed_ || has_switched;
  // A new process cannot know which set an earlier one has left, and says its own once there is a fix.
  knows_set_ = knows_set_ || phase_ != Phase::kOnGps || gps_.is_good(now);
  if (vehicle_->is_ardupilot() && can_take_over() && knows_set_ && is_unconfirmed_ &&
      (has_switched || now - commanded_ > kRepeatEvery)) {
    commanded_ = now;
    link.command(kSetEkfSourceSet, phase_ == Phase::kOnGps ? 1 : 2);
  }
  if (!has_switched) return {};
  if (was_on_gps) return "GPS is lost, flying on Nadir";
  return gps_.is_good(now) ? "back on GPS" : "no longer standing in for GPS";
}

}  // namespace nadir::host::mavlink
