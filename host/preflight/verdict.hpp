#pragma once

#include "host/config/service_settings.hpp"
#include "host/preflight/inspection.hpp"
#include "nadir/diagnostics.hpp"

namespace nadir::host {

/// What was inspected, and for what.
struct PreflightPlan {
  Use use = Use::kBesideGps;
  LinkUrl link;
  bool has_config = false;    ///< so that the settings are the service's
  bool runs_service = false;  ///< and does not only listen beside it
};

/// The worst first.
std::vector<Finding> judge(const VehicleFacts& facts, const PreflightPlan& plan,
                           const ServiceSettings& settings);

/// The right values of the parameters that are wrong. Mission Planner's format is for ArduPilot, and
/// QGroundControl's for both.
std::string parameter_file(const VehicleFacts& facts, Use use, bool for_mission_planner);

}  // namespace nadir::host
