#pragma once

#include "host/mavlink/link.hpp"
#include "pipeline/live/inbox.hpp"
#include "pipeline/live/remote_clock.hpp"

namespace nadir::host::mavlink {

/// Gets the best IMU message that an autopilot has, at the rate wanted, and puts it on our clock.
class ImuStream {
 public:
  ImuStream(Link& link, const Vehicle& vehicle, int rate_hz, pipeline::Inbox& inbox,
            pipeline::Telemetry& telemetry);

  /// For each of the autopilot's messages on this link.
  void receive(const mavlink_message_t& message, Time arrival);
  /// Ten times a second.
  void tick(Time now);

 private:
  void receive_answer(const mavlink_message_t& message, Time arrival);
  void add_sample(const ImuSample& remote, Time arrival);
  /// An autopilot may accept a request and not act on it, so this goes by what has arrived.
  void negotiate(Time now);

  Link* link_;
  const Vehicle* vehicle_;
  int rate_hz_;
  pipeline::Inbox* inbox_;
  pipeline::Telemetry* telemetry_;
  pipeline::RemoteClock clock_;
  Ring<Time> pings_{16};

  // Of the samples in use.
  std::size_t kind_ = 0;
  std::uint8_t instance_ = 0;
  Time last_arrival_{};
  int samples_ = 0;  // since the last round

  Time last_round_{};
  int rounds_ = 0;  // since the autopilot was first heard
  int slow_rounds_ = 0;
  bool is_denied_ = false;  // some request, since the last round
};

}  // namespace nadir::host::mavlink
