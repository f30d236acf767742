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
    const bool sent =
        transport_->send(codec_.encode(system, MAV_COMP_ID_VISUAL_INERTIAL_ODOMETRY, encoder, payload));
    telemetry_->counters.add(sent ? pipeline::Counter::kMavlinkSent : pipeline::Counter::kMavlinkDropped);
  }
  /// Asks the autopilot to stream a message.
  void request(std::uint32_t message, int hertz);

  [[nodiscard]] bool hears_autopilot(Time now) const {
    return now - autopilot_heard_ < std::chrono::milliseconds(1500);
  }

 private:
  void receive(Bytes bytes);

  const Vehicle* vehicle_;
  pipeline::Telemetry* telemetry_;
  Handler handler_;
  Codec codec_;
  Time autopilot_heard_{};
  std::unique_ptr<Transport> transport_;
};

}  // namespace nadir::host::mavlink
