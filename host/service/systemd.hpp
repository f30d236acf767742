#pragma once

#include <string_view>

namespace nadir::host {

/// Sends a state such as "READY=1" to the service manager, if there is one. It never waits or fails.
void notify_systemd(std::string_view state);

}  // namespace nadir::host
