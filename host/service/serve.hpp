#pragma once

#include "host/config/config.hpp"
#include "nadir/calibration.hpp"

namespace nadir::host {

namespace mavlink {
class LinkWatcher;
}

/// Runs the live service until it is interrupted, `length` has passed or the watcher is done. The config's
/// `calib` is not read.
void serve(const Config& config, const Calibration& calibration, Time length = Time::max(),
           mavlink::LinkWatcher* watcher = nullptr,
           const std::optional<ImuCorrection>& correction = std::nullopt);

}  // namespace nadir::host
