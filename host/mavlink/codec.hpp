#pragma once

#include <common/mavlink.h>

#include <array>
#include <cstdint>
#include <functional>
#include <span>
#include <type_traits>

namespace nadir::host::mavlink {

/// One of the generated mavlink_msg_*_encode_status functions.
template <typename Payload>
using Encode = std::uint16_t (*)(std::uint8_t, std::uint8_t, mavlink_status_t*, mavlink_message_t*,
                                 const Payload*);

template <typename Payload>
Payload decoded(void (*decode)(const mavlink_message_t*, Payload*), const mavlink_message_t& message) {
  Payload payload{};
  decode(&message, &payload);
  return payload;
}

/// With the target's ids, which pymavlink's definition of TIMESYNC lacks.
struct TimesyncReply {
  std::int64_t ours = 0;  ///< ns
  std::int64_t theirs = 0;
  std::uint8_t target_system = 0;
  std::uint8_t target_component = 0;
};
std::uint16_t encode_timesync_reply(std::uint8_t system, std::uint8_t component, mavlink_status_t* status,
                                    mavlink_message_t* message, const TimesyncReply* reply);

/// ArduPilot's own form of ESTIMATOR_STATUS, and the one message that is read outside the common dialect.
inline constexpr std::uint8_t kEkfStatusReport = 193;
/// They mean the same as ESTIMATOR_STATUS's.
unsigned ekf_status_flags(const mavlink_message_t& message);

/// One link's framing: it reads MAVLink 1 and 2 and writes 2, without the library's global channels.
class Codec {
 public:
  /// The bytes last until the next call.
  template <typename Payload>
  std::span<const std::uint8_t> encode(std::uint8_t system, std::uint8_t component, Encode<Payload> encoder,
                                       const std::type_identity_t<Payload>& payload) {
    mavlink_message_t message{};
    encoder(system, component, &sending_, &message, &payload);
    return std::span(packet_).first(mavlink_msg_to_send_buffer(packet_.data(), &message));
  }

  /// Returns the number of corrupt messages.
  int decode(std::span<const std::uint8_t> bytes,
             const std::function<void(const mavlink_message_t&)>& on_message);

 private:
  mavlink_status_t sending_{};
  mavlink_status_t receiving_{};
  mavlink_message_t partial_{};
  std::array<std::uint8_t, MAVLINK_MAX_PACKET_LEN> packet_{};
};

}  // namespace nadir::host::mavlink
