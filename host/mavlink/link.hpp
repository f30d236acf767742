#pragma once

#include <utility>

#include "host/mavlink/codec.hpp"
#include "host/mavlink/transport.hpp"
#include "pipeline/live/telemetry.hpp"

namespace nadir::host::mavlink {

/// The vehicle's autopilot, which all links speak for.
struct Vehicle {
  std::uint8_t system = 0;  ///< 0 until one is heard
  std::uint8_t component = MAV_COMP_ID_AUTOPILOT1;
  std::uint8_t autopilot = MAV_AUTOPILOT_GENERIC;
  bool is_met = false;
  bool is_armed = false;
  std::uint8_t own_component = MAV_COMP_ID_VISUAL_INERTIAL_ODOMETRY;
  std::optional<SigningKey> key;

  /// Takes any message, and returns whether it was the autopilot's first heartbeat.
  bool meet(const mavlink_message_t& message);

  [[nodiscard]] bool is_ardupilot() const { return autopilot == MAV_AUTOPILOT_ARDUPILOTMEGA; }
  [[nodiscard]] bool sent(const mavlink_message_t& message) const {
    return message.sysid == system && message.compid == component;
  }
};

/// Whether it is an autopilot's heartbeat, of any system.
bool is_autopilots_heartbeat(const mavlink_message_t& message);

/// Messages to and from one URL. It answers TIMESYNC itself.
class Link {
 public:
  using Handler = std::function<void(const mavlink_message_t& message, Time arrival)>;

  Link(boost::asio::io_context& io, const LinkUrl& url, const Vehicle& vehicle,
       pipeline::Telemetry& telemetry, Handler handler, std::uint8_t number = 0);

  template <typename Payload>
  void send(Encode<Payload> encoder, const std::type_identity_t<Payload>& payload) {
    const std::uint8_t system = std::max<std::uint8_t>(vehicle_->system, 1);
    transmit(codec_.encode(system, vehicle_->own_component, encoder, payload));
  }
  /// Asks the autopilot to stream a message.
  void request(std::uint32_t message, int hertz);
  void request_once(std::uint32_t message);
  void request_parameter(std::string_view name);
  void command(std::uint16_t number, float first, float second = 0);
  /// For ODOMETRY or flow.
  void count_estimate() { ++estimates_sent_; }

  [[nodiscard]] std::uint64_t bytes_received() const { return bytes_received_; }
  [[nodiscard]] std::uint64_t bytes_sent() const { return bytes_sent_; }
  [[nodiscard]] std::uint64_t estimates_sent() const { return estimates_sent_; }

  [[nodiscard]] bool hears_autopilot(Time now) const {
    return now - autopilot_heard_ < std::chrono::milliseconds(1500);
  }

 private:
  void receive(Bytes bytes);
  void transmit(Bytes bytes);

  const Vehicle* vehicle_;
  pipeline::Telemetry* telemetry_;
  Handler handler_;
  Codec codec_;
  Time autopilot_heard_{};
  std::uint64_t bytes_received_ = 0;
  std::uint64_t bytes_sent_ = 0;
  std::uint64_t estimates_sent_ = 0;
  std::unique_ptr<Transport> transport_;
};

/// A message that the autopilot is asked to stream, and asked for again while too few arrive.
class Subscription {
 public:
  Subscription(std::uint32_t message, int hertz) : message_(message), hertz_(hertz) {}

  void count(const mavlink_message_t& message) { count_ += message.msgid == message_ ? 1 : 0; }
  /// Once a second.
  void renew(Link& link) {
    if (3 * std::exchange(count_, 0) < hertz_) link.request(message_, hertz_);
  }

 private:
  std::uint32_t message_;
  int hertz_;
  int count_ = 0;
};

}  // namespace nadir::host::mavlink
