#pragma once

#include <thread>
#include <vector>

#include "host/config/address.hpp"
#include "host/config/service_settings.hpp"
#include "host/mavlink/link_watcher.hpp"
#include "host/mavlink/local_frame.hpp"
#include "pipeline/live/inbox.hpp"

namespace nadir::host::mavlink {

struct LinkPlan {
  LinkUrl url;
  bool gives_imu = false;
  bool gets_estimate = false;
};

/// One for each URL, however often it is named. `imu` may be empty. Throws InputError.
std::vector<LinkPlan> plan_links(const std::string& imu, const std::vector<std::string>& outputs);

struct HubNeighbours {
  pipeline::Telemetry* telemetry;
  pipeline::Inbox* inbox;
  const pipeline::Outlook* outlook;
  LinkWatcher* watcher = nullptr;                  ///< of the first link
  pipeline::Latest<LinkMemory>* memory = nullptr;  ///< it goes on from this, and keeps it up to date
};

/// Starts the thread that runs all MAVLink links. The arguments must outlive it.
std::jthread start_hub(const std::vector<LinkPlan>& plans, const ServiceSettings& settings,
                       const HubNeighbours& neighbours);

/// Runs a link for the watcher alone, as another component than the service, until it is done.
void listen(const LinkUrl& url, const ServiceSettings& settings, LinkWatcher& watcher,
            bool (*is_interrupted)());

}  // namespace nadir::host::mavlink
