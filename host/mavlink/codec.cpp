#include "host/mavlink/codec.hpp"

#include <cstring>

namespace nadir::host::mavlink {
namespace {

/// The library leaves the checksum of a message that it does not know unchecked.
bool is_ekf_status_report(const mavlink_message_t& message) {
  constexpr std::uint8_t kCrcExtra = 71;
  if (message.msgid != kEkfStatusReport || message.magic != MAVLINK_STX) return false;
  const std::array<std::uint8_t, MAVLINK_CORE_HEADER_LEN> header{
      message.len,   message.incompat_flags, message.compat_flags, message.seq,
      message.sysid, message.compid,         kEkfStatusReport};
  std::uint16_t checksum = crc_calculate(header.data(), header.size());
  crc_accumulate_buffer(&checksum, _MAV_PAYLOAD(&message), message.len);
  crc_accumulate(kCrcExtra, &checksum);
  return checksum == (message.ck[0] | message.ck[1] << 8U);
}

}  // namespace

std::uint16_t encode_timesync_reply(std::uint8_t system, std::uint8_t component, mavlink_status_t* status,
                                    mavlink_message_t* message, const TimesyncReply* reply) {
  constexpr std::uint8_t kLength = MAVLINK_MSG_ID_TIMESYNC_MIN_LEN + 2;
  std::memcpy(_MAV_PAYLOAD_NON_CONST(message), reply, kLength);
  message->msgid = MAVLINK_MSG_ID_TIMESYNC;
  return mavlink_finalize_message_buffer(message, system, component, status, MAVLINK_MSG_ID_TIMESYNC_MIN_LEN,
                                         kLength, MAVLINK_MSG_ID_TIMESYNC_CRC);
}

unsigned ekf_status_flags(const mavlink_message_t& message) {
  constexpr int kOffset = 20;
  std::array<std::uint8_t, kOffset + 2> payload{};  // trailing zeros are not sent
  std::memcpy(payload.data(), _MAV_PAYLOAD(&message), std::min<std::size_t>(message.len, payload.size()));
  return payload[kOffset] | static_cast<unsigned>(payload[kOffset + 1]) << 8U;
}

int Codec::decode(std::span<const std::uint8_t> bytes,
                  const std::function<void(const mavlink_message_t&)>& on_message) {
  int corrupt = 0;
  mavlink_message_t message{};
  mavlink_status_t status{};
  for (const std::uint8_t byte : bytes) {
    const std::uint8_t framing = mavlink_frame_char_buffer(&partial_, &receiving_, byte, &message, &status);
    if (framing == MAVLINK_FRAMING_OK) on_message(message);
    if (framing != MAVLINK_FRAMING_BAD_CRC) continue;
    // The checksum of another dialect's message cannot be checked, which is no fault of the link's.
    if (mavlink_get_msg_entry(partial_.msgid) != nullptr) ++corrupt;
    if (is_ekf_status_report(partial_)) on_message(partial_);
  }
  return corrupt;
}

}  // namespace nadir::host::mavlink
