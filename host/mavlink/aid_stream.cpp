#include "host/mavlink/aid_stream.hpp"

namespace nadir::host::mavlink {

void AidStream::receive(const mavlink_message_t& message, Time arrival) {
  if (settings_->rangefinder && message.msgid == MAVLINK_MSG_ID_DISTANCE_SENSOR) {
    constexpr std::uint8_t kInvalid = 1;
    const auto sensor = decoded(mavlink_msg_distance_sensor_decode, message);
    if (sensor.orientation != MAV_SENSOR_ROTATION_PITCH_270) return;
    ranges_.count(message);
    // One that sees nothing reads one of its limits.
    if (sensor.signal_quality != kInvalid && sensor.current_distance > sensor.min_distance &&
        sensor.current_distance < sensor.max_distance)
      inbox_->add_aid(RangeSample{arrival, sensor.current_distance / 100.0,
                                  settings_->airframe_from_imu.conjugate() * Vector3::UnitZ()});
  } else if (settings_->barometer && message.msgid == MAVLINK_MSG_ID_SCALED_PRESSURE) {
    pressures_.count(message);
    const double pressure = 100.0 * mavlink_msg_scaled_pressure_get_press_abs(&message);
    if (pressure >= kLowestPressure && pressure <= kHighestPressure)
      inbox_->add_aid(PressureSample{arrival, pressure});
  }
}

void AidStream::ask(Link& link) {
  if (settings_->rangefinder) ranges_.renew(link);
  if (settings_->barometer) pressures_.renew(link);
}

}  // namespace nadir::host::mavlink
