#include "host/preflight/verdict.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace nadir::host {
namespace {

using Findings = std::vector<Finding>;

Severity fault_if(bool is_wrong) { return is_wrong ? Severity::kFault : Severity::kSound; }

std::vector<Parameter> wanted_of(const VehicleFacts& facts, Use use) {
  if (!facts.firmware) return {};
  return parameters_for(*facts.firmware, use, facts.version.value_or(kNewestVersion));
}

Finding judge_autopilot(const VehicleFacts& facts, Use use) {
  if (!facts.firmware)
    return {Severity::kFault, "autopilot",
            "it is neither PX4 nor ArduPilot, so its parameters are not known"};
  const std::string_view name = kFirmwareNames.at(static_cast<std::size_t>(*facts.firmware));
  if (!facts.version)
    return {Severity::kUnclear, "autopilot", fmt::format("{} does not tell its version", name)};
  const Version oldest = oldest_version_for(*facts.firmware, use);
  const std::string text =
      fmt::format("{} {} is system {}", name, spell(*facts.version), facts.vehicle.system);
  if (*facts.version >= oldest) return {Severity::kSound, "autopilot", text};
  return {Severity::kFault, "autopilot", fmt::format("{}; this use needs {} or later", text, spell(oldest))};
}

void judge_parameters(const VehicleFacts& facts, Use use, Findings& findings) {
  int right = 0;
  for (const Parameter& wanted : wanted_of(facts, use)) {
    const auto actual = facts.parameters.find(wanted.name);
    if (actual == facts.parameters.end()) {
      findings.push_back(
          {Severity::kFault, "parameter",
           fmt::format("{} cannot be read, and should be {:g}; the firmware may lack it, or show it only "
                       "after the others are set and it has rebooted",
                       wanted.name, wanted.value)});
    } else if (!wanted.accepts(actual->second.number, facts.version.value_or(0))) {
      findings.push_back({Severity::kFault, "parameter",
                          fmt::format("{} is {:g}; set it to {:g}. {}", wanted.name, actual->second.number,
                                      wanted.value, wanted.reason)});
    } else {
      ++right;
    }
  }
  if (right > 0)
    findings.push_back(
        {Severity::kSound, "parameters",
         fmt::format("{} are right for {}", right, kUseNames.at(static_cast<std::size_t>(use)))});
}

void judge_settings(const ServiceSettings& settings, Use use, Findings& findings) {
  const auto require = [&](bool is_met, const char* text) {
    if (!is_met) findings.push_back({Severity::kFault, "config", text});
  };
  require(!settings.mavlink.empty(), "mavlink is not set, so no autopilot gets the estimate");
  if (use != Use::kFlow) {
    require(settings.output == Output::kOdometry, "this use needs output: odometry");
    return;
  }
  require(settings.output == Output::kFlow, "this use needs output: flow");
  if (settings.rangefinder) return;
  require(settings.distance_sensor,
          "flow needs a distance: set distance_sensor: on, or rangefinder: on if there is one");
  require(settings.landed_height > 0, "landed_height is not set, so no distance goes out before take-off");
}

void judge_link(const VehicleFacts& facts, const PreflightPlan& plan, Findings& findings) {
  constexpr double kLongestRoundTrip = 0.01;  // s; PX4 discards longer ones
  constexpr double kLargestLoad = 0.7;
  constexpr double kBitsPerByte = 10;
  if (std::isnan(facts.round_trip)) {
    findings.push_back({Severity::kFault, "link",
                        "the autopilot does not answer; check the wire to it, and signing_key if it signs"});
  } else {
    const bool is_slow = plan.runs_service && facts.round_trip > kLongestRoundTrip;
    findings.push_back({is_slow ? Severity::kAdvice : Severity::kSound, "link",
                        fmt::format("the round trip takes {:.1f} ms{}", 1e3 * facts.round_trip,
                                    is_slow ? "; under 10 ms the two clocks can be matched" : "")});
  }
  std::string text = fmt::format("{:.0f} kbaud come in and {:.0f} kbaud go out",
                                 kBitsPerByte * facts.bytes_in / 1e3, kBitsPerByte * facts.bytes_out / 1e3);
  double load = 0;
  if (plan.link.kind == LinkUrl::Kind::kSerial) {
    load = kBitsPerByte * std::max(facts.bytes_in, facts.bytes_out) / plan.link.address.number;
    text += fmt::format(", which is {:.0f} % of the line{}", 100 * load,
                        load > kLargestLoad ? "; raise the baud rate" : "");
  }
  findings.push_back({fault_if(plan.runs_service && load > kLargestLoad), "link", text});
}

void judge_rates(const VehicleFacts& facts, Findings& findings) {
  const auto judge_rate = [&](std::string_view subject, double rate, double least, std::string_view cure) {
    const bool is_slow = rate < 0.9 * least;
    findings.push_back(
        {fault_if(is_slow), subject,
         fmt::format("{:.0f} Hz{}", rate,
                     is_slow ? fmt::format("; expected {:.0f} Hz or more. {}", least, cure) : "")});
  };
  judge_rate("IMU", facts.imu_samples, 100, "Raise imu_rate, and the link's baud rate and rate limit");
  judge_rate("frames", facts.frames, 20,
             "Check the camera's mode, its exposure time and the computer's load");
  judge_rate("estimate", facts.estimates, 20,
             "The vehicle must stand still, and the camera must see sharp texture");
}

Finding judge_fusion(const VehicleFacts& facts, Use use) {
  if (!facts.is_aided)
    return {Severity::kUnclear, "fusion", "the autopilot does not tell its estimator's status"};
  if (!*facts.is_aided)
    return {
        Severity::kFault, "fusion",
        facts.firmware == Firmware::kArduPilot && use == Use::kAlone
            ? "the autopilot fuses no velocity; mend the other faults, and set the EKF's origin"
            : "the autopilot fuses no velocity; mend any other fault, and allow it a minute after its boot"};
  if (facts.firmware == Firmware::kArduPilot && !facts.reports_vision)
    return {Severity::kFault, "fusion", "the autopilot does not take Nadir for a healthy sensor"};
  const bool may_be_gps = std::ranges::any_of(wanted_of(facts, use), [&](const Parameter& wanted) {
    const auto actual = facts.parameters.find(wanted.name);
    return actual == facts.parameters.end() ||
           !wanted.accepts(actual->second.number, facts.version.value_or(0));
  });
  if (use == Use::kBesideGps || may_be_gps)
    return {Severity::kUnclear, "fusion",
            "the autopilot fuses a velocity, and only its log tells whether that is Nadir's or GPS's"};
  return {Severity::kSound, "fusion", "the autopilot fuses the estimate"};
}

}  // namespace

Findings judge(const VehicleFacts& facts, const PreflightPlan& plan, const ServiceSettings& settings) {
  if (!facts.vehicle.is_met)
    return {{Severity::kFault, "autopilot",
             fmt::format("none is heard on {}; check the wiring, the baud rate and any signing_key, and that "
                         "no other program "
                         "has the link",
                         plan.link.text())}};
  if (facts.was_armed) return {{Severity::kFault, "autopilot", "it is armed; disarm it first"}};
  Findings findings{judge_autopilot(facts, plan.use)};
  if (plan.has_config) judge_settings(settings, plan.use, findings);
  judge_parameters(facts, plan.use, findings);
  judge_link(facts, plan, findings);
  if (plan.runs_service) {
    judge_rates(facts, findings);
  } else {
    findings.push_back({Severity::kUnclear, "rates",
                        "to measure the IMU and the frames, stop the service and give only --config"});
  }
  findings.push_back(judge_fusion(facts, plan.use));
  std::ranges::stable_sort(findings, std::greater(), &Finding::severity);
  return findings;
}

std::string parameter_file(const VehicleFacts& facts, Use use, bool for_mission_planner) {
  std::string text = fmt::format("# The changes that Nadir needs for the use {}\n",
                                 kUseNames.at(static_cast<std::size_t>(use)));
  for (const Parameter& wanted : wanted_of(facts, use)) {
    const auto actual = facts.parameters.find(wanted.name);
    if (actual == facts.parameters.end() || wanted.accepts(actual->second.number, facts.version.value_or(0)))
      continue;
    text += for_mission_planner
                ? fmt::format("{},{:g}\n", wanted.name, wanted.value)
                : fmt::format("{}\t{}\t{}\t{:g}\t{}\n", facts.vehicle.system, facts.vehicle.component,
                              wanted.name, wanted.value, actual->second.type);
  }
  return text;
}

}  // namespace nadir::host
