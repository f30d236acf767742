#pragma once

#include "host/config/service_settings.hpp"
#include "host/mavlink/link.hpp"
#include "pipeline/live/inbox.hpp"

namespace nadir::host::mavlink {

/// Gets the autopilot's downward rangefinder and its barometer, as far as the settings want them. Both are
/// slow, so they are stamped as they arrive.
class AidStream {
 public:
  AidStream(const ServiceSettings& settings, pipeline::Inbox& inbox) : settings_(&settings), inbox_(&inbox) {}

  /// For each of the autopilot's messages.
  void receive(const mavlink_message_t& message, Time arrival);
  /// Once a second, for a link that hears the autopilot.
  void ask(Link& link);

 private:
  const ServiceSettings* settings_;
  pipeline::Inbox* inbox_;
  Subscription ranges_{MAVLINK_MSG_ID_DISTANCE_SENSOR, 20};
  Subscription pressures_{MAVLINK_MSG_ID_SCALED_PRESSURE, 20};
};

}  // namespace nadir::host::mavlink
