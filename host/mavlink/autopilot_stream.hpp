#pragma once

#include <optional>

#include "host/config/service_settings.hpp"
#include "host/mavlink/link.hpp"
#include "host/mavlink/local_frame.hpp"
#include "pipeline/live/inbox.hpp"

namespace nadir::host::mavlink {

std::optional<Quaternion> attitude_in(const mavlink_message_t& message);
/// Stamped at its arrival.
std::optional<Place> place_in(const mavlink_message_t& message, Time arrival);

/// Gets what the autopilot itself makes of the flight. Whether it has landed goes to the estimator, and its
/// velocity to the recorder.
class AutopilotStream {
 public:
  AutopilotStream(const ServiceSettings& settings, const Vehicle& vehicle, pipeline::Inbox& inbox,
                  pipeline::Telemetry& telemetry)
      : settings_(&settings), vehicle_(&vehicle), inbox_(&inbox), telemetry_(&telemetry) {}

  /// For each of the autopilot's messages.
  void receive(const mavlink_message_t& message, Time arrival);
  /// Once a second, for a link that hears the autopilot.
  void ask(Link& link);

  /// Whether its filter has a horizontal velocity from some aid, if it has said so of late.
  [[nodiscard]] std::optional<bool> is_aided(Time now) const;

 private:
  const ServiceSettings* settings_;
  const Vehicle* vehicle_;
  pipeline::Inbox* inbox_;
  pipeline::Telemetry* telemetry_;
  std::array<Subscription, 3> subscriptions_{{{MAVLINK_MSG_ID_ATTITUDE, 10},
                                              {MAVLINK_MSG_ID_LOCAL_POSITION_NED, 10},
                                              {MAVLINK_MSG_ID_EXTENDED_SYS_STATE, 5}}};
  std::optional<Subscription> status_;  // once the kind of autopilot is known
  std::optional<Quaternion> attitude_;
  int askings_ = 0;
  std::optional<bool> is_aided_;
  Time told_aiding_{};
};

}  // namespace nadir::host::mavlink
