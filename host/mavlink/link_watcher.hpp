#pragma once

#include "host/mavlink/link.hpp"

namespace nadir::host::mavlink {

/// Looks on at the link to the autopilot, on that link's thread, and may ask questions over it.
class LinkWatcher {
 public:
  LinkWatcher() = default;
  LinkWatcher(const LinkWatcher&) = delete;
  LinkWatcher(LinkWatcher&&) = delete;
  LinkWatcher& operator=(const LinkWatcher&) = delete;
  LinkWatcher& operator=(LinkWatcher&&) = delete;
  virtual ~LinkWatcher() = default;

  /// For each of the autopilot's messages.
  virtual void receive(const mavlink_message_t& message, Time arrival) = 0;
  /// Some 30 times a second.
  virtual void tick(Link& link, const Vehicle& vehicle, const pipeline::Counters& counters, Time now) = 0;
  /// Any thread may ask.
  [[nodiscard]] virtual bool is_done() const = 0;
};

}  // namespace nadir::host::mavlink
