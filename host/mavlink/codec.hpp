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
             const std::function<void(const mavlink_message_t&)>& on_message) {
    int corrupt = 0;
    mavlink_message_t message{};
    mavlink_status_t status{};
    for (const std::uint8_t byte : bytes) {
      const std::uint8_t framing = mavlink_frame_char_buffer(&partial_, &receiving_, byte, &message, &status);
      if (framing == MAVLINK_FRAMING_OK) on_message(message);
      // The checksum of another dialect's message cannot be checked, which is no fault of the link's.
      if (framing == MAVLINK_FRAMING_BAD_CRC && mavlink_get_msg_entry(partial_.msgid) != nullptr) ++corrupt;
    }
    return corrupt;
  }

 private:
  mavlink_status_t sending_{};
  mavlink_status_t receiving_{};
  mavlink_message_t partial_{};
  std::array<std::uint8_t, MAVLINK_MAX_PACKET_LEN> packet_{};
};

}  // namespace nadir::host::mavlink
