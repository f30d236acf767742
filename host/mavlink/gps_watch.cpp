#include "host/mavlink/gps_watch.hpp"

#include <cmath>

#include "observers/geometry.hpp"

namespace nadir::host::mavlink {
namespace {

using namespace std::chrono_literals;

constexpr Time kLongestGap = 1s;

bool is_recent(const std::optional<Time>& then, Time now) { return then && now - *then < kLongestGap; }

/// By ArduPilot's own checks. An accuracy of zero is none stated.
template <typename Fix>
bool is_good_fix(const Fix& fix) {
  constexpr unsigned kLargestError = 5000;  // mm
  constexpr unsigned kLargestHdop = 250;    // hundredths
  return fix.fix_type >= GPS_FIX_TYPE_3D_FIX && fix.satellites_visible >= 6 &&
         (fix.h_acc > 0 ? fix.h_acc <= kLargestError : fix.eph <= kLargestHdop);
}

Vector2 metres_between(const Vector2& from, const Vector2& to) {
  constexpr double kMetresPerDegree = 111'320;
  return kMetresPerDegree *
         Vector2(to.x() - from.x(), std::remainder(to.y() - from.y(), 360) * std::cos(from.x() * kDegree));
}

}  // namespace

void GpsWatch::receive(const mavlink_message_t& message, Time arrival, bool is_on_gps) {
  for (Subscription* subscription : {&first_, &second_, &positions_}) subscription->count(message);
  if (message.msgid == MAVLINK_MSG_ID_GLOBAL_POSITION_INT) {
    const auto global = decoded(mavlink_msg_global_position_int_decode, message);
    position_ = {std::chrono::milliseconds(global.time_boot_ms), arrival,
                 1e-7 * Vector2(+global.lat, +global.lon), 0.01 * Vector2(+global.vx, +global.vy)};
  } else if (message.msgid == MAVLINK_MSG_ID_GPS_RAW_INT) {
    take_fix(decoded(mavlink_msg_gps_raw_int_decode, message), arrival, is_on_gps);
    if (fixed_ == arrival) first_fixed_ = arrival;
  } else if (message.msgid == MAVLINK_MSG_ID_GPS2_RAW && !is_recent(first_fixed_, arrival)) {
    take_fix(decoded(mavlink_msg_gps2_raw_decode, message), arrival, is_on_gps);
  }
}

template <typename Fix>
void GpsWatch::take_fix(const Fix& fix, Time arrival, bool is_on_gps) {
  constexpr double kSmoothing = 0.3;
  constexpr double kKept = 0.99;  // of the sums, at each fix in motion
  // ArduPilot repeats the last fix of a receiver that has fallen silent.
  if (!is_good_fix(fix) || std::exchange(fix_stamp_, fix.time_usec) == fix.time_usec) return;
  if (!is_good(arrival)) offset_.reset();
  fixed_ = arrival;
  if (!position_ || arrival - position_->arrival > kLongestGap) return;
  // PX4 stamps a fix with the date, and sends it at once.
  double since = 1e-6 * static_cast<double>(fix.time_usec) - to_seconds(position_->since_boot);
  if (std::abs(since) > to_seconds(kLongestGap)) since = to_seconds(arrival - position_->arrival);
  const Vector2& velocity = position_->velocity;
  const Vector2 behind =
      metres_between(position_->degrees, 1e-7 * Vector2(+fix.lat, +fix.lon)) - since * velocity;
  if (is_on_gps && velocity.norm() > 1) {
    delay_products_ = kKept * delay_products_ - behind.dot(velocity);
    squared_speeds_ = kKept * squared_speeds_ + velocity.squaredNorm();
  }
  const Vector2 offset = behind + std::clamp(delay_products_ / squared_speeds_, 0.0, 0.5) * velocity;
  offset_ = offset_ ? Vector2(*offset_ + kSmoothing * (offset - *offset_)) : offset;
}

void GpsWatch::ask(Link& link, Time now) {
  first_.renew(link);
  positions_.renew(link);
  if (!is_recent(first_fixed_, now)) second_.renew(link);
}

bool GpsWatch::is_good(Time now) const { return is_recent(fixed_, now); }

}  // namespace nadir::host::mavlink
