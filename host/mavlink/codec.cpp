#include "host/mavlink/codec.hpp"

#include <algorithm>
#include <bit>
#include <boost/algorithm/hex.hpp>
#include <chrono>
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

/// They mean the same as ESTIMATOR_STATUS's.
unsigned ekf_status_flags(const mavlink_message_t& message) {
  constexpr int kOffset = 20;
  std::array<std::uint8_t, kOffset + 2> payload{};  // trailing zeros are not sent
  std::memcpy(payload.data(), _MAV_PAYLOAD(&message), std::min<std::size_t>(message.len, payload.size()));
  return payload[kOffset] | static_cast<unsigned>(payload[kOffset + 1]) << 8U;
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

std::optional<bool> aiding_in(const mavlink_message_t& message) {
  if (message.msgid == MAVLINK_MSG_ID_ESTIMATOR_STATUS) {
    // On the ground PX4's flags are set even without an aid, but then it has no test ratio.
    const auto status = decoded(mavlink_msg_estimator_status_decode, message);
    return (status.flags & ESTIMATOR_VELOCITY_HORIZ) != 0 && status.vel_ratio > 0 && status.vel_ratio < 1;
  }
  if (message.msgid != kEkfStatusReport) return std::nullopt;
  const unsigned flags = ekf_status_flags(message);
  return (flags & ESTIMATOR_POS_HORIZ_REL) != 0 && (flags & ESTIMATOR_CONST_POS_MODE) == 0;
}

std::pair<std::string, double> parameter_in(const mavlink_param_value_t& parameter, bool is_px4) {
  const float value = parameter.param_value;
  const bool holds_bytes = is_px4 && parameter.param_type == MAV_PARAM_TYPE_INT32;
  return {{std::begin(parameter.param_id), std::ranges::find(parameter.param_id, '\0')},
          holds_bytes ? static_cast<double>(std::bit_cast<std::int32_t>(value)) : value};
}

SigningKey signing_key_of(const std::string& text) {
  SigningKey key{};
  if (text.size() == 2 * key.size() &&
      text.find_first_not_of("0123456789abcdefABCDEF") == std::string::npos) {
    boost::algorithm::unhex(text, key.begin());
    return key;
  }
  mavlink_sha256_ctx hash{};
  mavlink_sha256_init(&hash);
  mavlink_sha256_update(&hash, text.data(), text.size());
  // It gives out only six bytes, and keeps the whole digest as big-endian words.
  mavlink_sha256_final_48(&hash, key.data());
  for (std::size_t i = 0; i < key.size(); ++i)
    key[i] = static_cast<std::uint8_t>(std::span(hash.counter)[i / 4] >> (24 - 8 * (i % 4)));
  return key;
}

Codec::Codec(const std::optional<SigningKey>& key, std::uint8_t link_id) {
  if (!key) return;
  signing_ = {.flags = MAVLINK_SIGNING_FLAG_SIGN_OUTGOING, .link_id = link_id};
  std::ranges::copy(*key, std::begin(signing_->secret_key));
}

void Codec::prepare_signing() {
  using namespace std::chrono;
  if (!signing_) return;
  // A board without a clock battery is years behind, and takes its time from the first signed message.
  const auto since_2015 = system_clock::now() - sys_days(2015y / January / 1);
  signing_->timestamp = std::max<std::int64_t>(signing_->timestamp, since_2015 / 10us);
  for (mavlink_status_t* status : {&sending_, &receiving_}) {
    status->signing = &*signing_;
    status->signing_streams = &streams_;
  }
}

Codec::Refusals Codec::decode(std::span<const std::uint8_t> bytes,
                              const std::function<void(const mavlink_message_t&)>& on_message) {
  prepare_signing();
  Refusals refusals;
  mavlink_message_t message{};
  mavlink_status_t status{};
  for (const std::uint8_t byte : bytes) {
    const std::uint8_t framing = mavlink_frame_char_buffer(&partial_, &receiving_, byte, &message, &status);
    if (framing == MAVLINK_FRAMING_OK) on_message(message);
    if (framing == MAVLINK_FRAMING_BAD_SIGNATURE) ++refusals.badly_signed;
    // A signed message with a bad checksum is reported before its signature, and again after it.
    if (framing != MAVLINK_FRAMING_BAD_CRC || receiving_.parse_state != MAVLINK_PARSE_STATE_IDLE) continue;
    // The checksum of another dialect's message cannot be checked, which is no fault of the link's.
    if (mavlink_get_msg_entry(partial_.msgid) != nullptr) ++refusals.corrupt;
    const bool is_trusted = !signing_ || ((partial_.incompat_flags & MAVLINK_IFLAG_SIGNED) != 0 &&
                                          signing_->last_status == MAVLINK_SIGNING_STATUS_OK);
    if (is_trusted && is_ekf_status_report(partial_)) on_message(partial_);
  }
  return refusals;
}

}  // namespace nadir::host::mavlink
