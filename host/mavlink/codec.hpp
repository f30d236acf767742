#pragma once

#include <common/mavlink.h>

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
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
/// Whether the autopilot's filter has a horizontal velocity from some aid, if the message tells that.
std::optional<bool> aiding_in(const mavlink_message_t& message);
/// The name and the value in a PARAM_VALUE. PX4 puts an integer's bytes into the float.
std::pair<std::string, double> parameter_in(const mavlink_param_value_t& parameter, bool is_px4);

using SigningKey = std::array<std::uint8_t, 32>;
/// From 64 hexadecimal digits, or else a passphrase, which the ground stations hash the same way.
SigningKey signing_key_of(const std::string& text);

/// One link's framing: it reads MAVLink 1 and 2 and writes 2, without the library's global channels.
class Codec {
 public:
  /// With a key it signs what it writes, and reads only what is signed with that key.
  explicit Codec(const std::optional<SigningKey>& key = std::nullopt, std::uint8_t link_id = 0);

  /// The bytes last until the next call.
  template <typename Payload>
  std::span<const std::uint8_t> encode(std::uint8_t system, std::uint8_t component, Encode<Payload> encoder,
                                       const std::type_identity_t<Payload>& payload) {
    mavlink_message_t message{};
    prepare_signing();
    encoder(system, component, &sending_, &message, &payload);
    return std::span(packet_).first(mavlink_msg_to_send_buffer(packet_.data(), &message));
  }

  struct Refusals {
    int corrupt = 0;
    int badly_signed = 0;
  };
  Refusals decode(std::span<const std::uint8_t> bytes,
                  const std::function<void(const mavlink_message_t&)>& on_message);

 private:
  void prepare_signing();

  std::optional<mavlink_signing_t> signing_;
  mavlink_signing_streams_t streams_{};
  mavlink_status_t sending_{};
  mavlink_status_t receiving_{};
  mavlink_message_t partial_{};
  std::array<std::uint8_t, MAVLINK_MAX_PACKET_LEN> packet_{};
};

}  // namespace nadir::host::mavlink
