#include "host/mavlink/imu_stream.hpp"

#include <fmt/core.h>

namespace nadir::host::mavlink {
namespace {

using namespace std::chrono_literals;

struct Kind {
  std::uint32_t message;
  std::string_view name;
};

/// The best first.
constexpr auto kKinds = std::to_array<Kind>({{MAVLINK_MSG_ID_HIGHRES_IMU, "HIGHRES_IMU"},
                                             {MAVLINK_MSG_ID_SCALED_IMU, "SCALED_IMU"},
                                             {MAVLINK_MSG_ID_RAW_IMU, "RAW_IMU"}});

constexpr Time kRound = 500ms;
constexpr int kRoundsBetweenReminders = 10;
constexpr double kLeastRateShare = 0.7;
constexpr int kOrdinaryRate = 200;         // Hz
constexpr double kSlowestUsefulRate = 20;  // Hz

/// Any 64 bits give a stamp that sums cannot overflow.
Time from_microseconds(std::uint64_t count) { return std::chrono::microseconds(count % (1ULL << 51U)); }

/// In milli-g and mrad/s.
template <typename Scaled>
ImuSample from_scaled(Time stamp, const Scaled& imu) {
  constexpr double kStandardGravity = 9.80665;
  return {stamp, Vector3(+imu.xgyro, +imu.ygyro, +imu.zgyro) / 1000,
          Vector3(+imu.xacc, +imu.yacc, +imu.zacc) * kStandardGravity / 1000};
}

}  // namespace

ImuStream::ImuStream(Link& link, const Vehicle& vehicle, int rate_hz, pipeline::Inbox& inbox,
                     pipeline::Telemetry& telemetry)
    : link_(&link), vehicle_(&vehicle), rate_hz_(rate_hz), inbox_(&inbox), telemetry_(&telemetry) {}

void ImuStream::receive(const mavlink_message_t& message, Time arrival) {
  const auto offer = [&](std::size_t kind, std::uint8_t instance, const ImuSample& sample) {
    if (kind < kind_ || arrival - last_arrival_ > kRound) {
      if (kind != kind_ || last_arrival_ == Time())
        telemetry_->inform(fmt::format("the IMU arrives as {}", kKinds.at(kind).name));
      kind_ = kind;
      instance_ = instance;
    }
    if (kind == kind_ && instance == instance_) add_sample(sample, arrival);
  };
  if (message.msgid == MAVLINK_MSG_ID_HIGHRES_IMU) {
    constexpr unsigned kInertialFields = 0x3F;
    const auto imu = decoded(mavlink_msg_highres_imu_decode, message);
    if (imu.fields_updated != 0 && (imu.fields_updated & kInertialFields) == 0) return;
    offer(0, imu.id,
          {from_microseconds(imu.time_usec),
           {imu.xgyro, imu.ygyro, imu.zgyro},
           {imu.xacc, imu.yacc, imu.zacc}});
  } else if (message.msgid == MAVLINK_MSG_ID_SCALED_IMU) {
    const auto imu = decoded(mavlink_msg_scaled_imu_decode, message);
    offer(1, 0, from_scaled(std::chrono::milliseconds(imu.time_boot_ms), imu));
  } else if (message.msgid == MAVLINK_MSG_ID_RAW_IMU && vehicle_->autopilot == MAV_AUTOPILOT_ARDUPILOTMEGA) {
    // Only ArduPilot's is known to be scaled.
    const auto imu = decoded(mavlink_msg_raw_imu_decode, message);
    offer(2, imu.id, from_scaled(from_microseconds(imu.time_usec), imu));
  } else {
    receive_answer(message, arrival);
  }
}

void ImuStream::receive_answer(const mavlink_message_t& message, Time arrival) {
  if (message.msgid == MAVLINK_MSG_ID_COMMAND_ACK) {
    const auto answer = decoded(mavlink_msg_command_ack_decode, message);
    if (answer.command == MAV_CMD_SET_MESSAGE_INTERVAL && answer.result == MAV_RESULT_DENIED)
      is_denied_ = true;
  } else if (message.msgid == MAVLINK_MSG_ID_TIMESYNC) {
    const auto reply = decoded(mavlink_msg_timesync_decode, message);
    for (std::size_t i = 0; i < pings_.size(); ++i) {
      if (reply.tc1 > 0 && pings_[i] == Time(reply.ts1))
        clock_.add_round_trip(pings_[i], from_microseconds(reply.tc1 / 1000), arrival);
    }
  }
}

void ImuStream::add_sample(const ImuSample& remote, Time arrival) {
  last_arrival_ = arrival;
  ++samples_;
  const int restarts = clock_.restarts();
  const std::optional<Time> stamp = clock_.to_local(remote.stamp, arrival);
  if (clock_.restarts() > restarts) {
    telemetry_->counters.add(pipeline::Counter::kClockRestarts);
    telemetry_->inform("the autopilot's clock has jumped, as at a reboot, and is mapped anew");
    rounds_ = 0;
  }
  stamp ? inbox_->add_imu({*stamp, remote.rate, remote.specific_force})
        : telemetry_->counters.add(pipeline::Counter::kImuRefused);
}

void ImuStream::tick(Time now) {
  if (!link_->hears_autopilot(now)) {
    rounds_ = 0;
    return;
  }
  pings_.push(now);
  link_->send(mavlink_msg_timesync_encode_status, {0, now.count()});
  if (rounds_ == 0 || now - last_round_ >= kRound) negotiate(now);
}

void ImuStream::negotiate(Time now) {
  const double rate = std::exchange(samples_, 0) / to_seconds(now - std::exchange(last_round_, now));
  // The answer does not say which request it is to, so only a rate that is out of the ordinary is blamed.
  if (std::exchange(is_denied_, false) && rate < kLeastRateShare * rate_hz_ && rate_hz_ > kOrdinaryRate) {
    // ArduPilot's intervals are whole milliseconds.
    const int lower = 1000 / (1000 / rate_hz_ + 1);
    telemetry_->warn(
        fmt::format("the autopilot denies the IMU at {} Hz, so {} Hz is asked for", rate_hz_, lower));
    rate_hz_ = lower;
    rounds_ = 0;
  }
  const int round = rounds_++;
  if (round == 0 || rate < kSlowestUsefulRate) {
    link_->request(kKinds.at(round / 2 % kKinds.size()).message,
                   rate_hz_);  // twice each, as requests get lost
  } else if (round % kRoundsBetweenReminders == 1) {
    // ArduPilot 4.5 lacks it, and complains to the ground station each time.
    if (kind_ > 0 && round < 2 * kRoundsBetweenReminders) link_->request(kKinds[0].message, rate_hz_);
    if (rate < kLeastRateShare * rate_hz_) link_->request(kKinds.at(kind_).message, rate_hz_);
  }
  slow_rounds_ = rate > 0 && rate < kLeastRateShare * rate_hz_ ? slow_rounds_ + 1 : 0;
  if (slow_rounds_ == kRoundsBetweenReminders) {
    telemetry_->warn(
        fmt::format("the IMU arrives at {:.0f} Hz though {} Hz was asked for; raise the link's baud rate or "
                    "its rate limit",
                    rate, rate_hz_));
  }
}

}  // namespace nadir::host::mavlink
