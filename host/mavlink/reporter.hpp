#pragma once

#include <vector>

#include "host/config/service_settings.hpp"
#include "host/mavlink/gps_handover.hpp"
#include "host/mavlink/ground_reference.hpp"
#include "host/mavlink/link.hpp"
#include "host/mavlink/local_frame.hpp"
#include "host/output/status_news.hpp"

namespace nadir::host::mavlink {

/// Sends the estimate and its status. An estimate that must not be used is not sent at all: PX4 fuses one
/// of any quality, and both autopilots notice silence.
class Reporter {
 public:
  Reporter(const ServiceSettings& settings, const Vehicle& vehicle, const pipeline::Outlook& outlook,
           pipeline::Telemetry& telemetry, const LinkMemory& memory);

  void add_link(Link& link) { links_.push_back(&link); }
  /// For each of the autopilot's messages.
  void receive(const mavlink_message_t& message, Time arrival);
  /// Once a second, for a link that hears the autopilot.
  void ask(Link& link, Time now);
  /// At the output's rate. `autopilot` is the link that hears it, or null. See AutopilotStream::is_aided.
  void report(const pipeline::Present& present, Link* autopilot, std::optional<bool> is_aided);
  [[nodiscard]] LinkMemory memory() const;

 private:
  template <typename Payload>
  void send(Encode<Payload> encoder, const Payload& payload) {
    for (Link* link : links_) link->send(encoder, payload);
  }
  template <typename Payload>
  void send_estimate(Encode<Payload> encoder, const Payload& payload) {
    send(encoder, payload);
    for (Link* link : links_) link->count_estimate();
  }
  /// Each returns whether it has sent something.
  bool send_flow(const AirframeState& state, Time span);
  bool send_odometry(std::optional<AirframeState> placed, PositionForm form);
  void tell(const Estimate& estimate, std::string_view withheld, bool is_sent);

  const ServiceSettings* settings_;
  const Vehicle* vehicle_;
  const pipeline::Outlook* outlook_;
  pipeline::Telemetry* telemetry_;
  GroundReference ground_;
  std::vector<Link*> links_;
  LocalFrame frame_;
  GpsHandover handover_;
  StatusNews news_{std::chrono::seconds(10)};
  Time reported_{};
  bool has_met_ = false;
};

}  // namespace nadir::host::mavlink
