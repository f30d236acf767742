#pragma once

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

  /// Takes any message, and returns whether it was the autopilot's first heartbeat.
  bool meet(const mavlink_message_t& message);

  [[nodiscard]] bool sent(const mavlink_message_t& message) const {
    return message.sysid == system && message.compid == component;
  }
};

/// Messages to and from one URL. It answers TIMESYNC itself.
class Link {
 public:
  using Handler = std::function<void(const mavlink_message_t& message, Time arrival)>;

  Link(boost::asio::io_context& io, const LinkUrl& url, const Vehicle& vehicle,
       pipeline::Telemetry& telemetry, Handler handler);

  template <typename Payload>
  void send(Encode<Payload> encoder, const std::type_identity_t<Payload>& payload) {
    const std::uint8_t system = std::max<std::uint8_t>(vehicle_->system, 1);
    transmit(codec_.encode(system, vehicle_->own_component, encoder, payload));
  }
  /// Asks the autopilot to stream a message.
  void request(std::uint32_t message, int hertz);
  void request_once(std::uint32_t message);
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

}  // namespace nadir::host::mavlink
