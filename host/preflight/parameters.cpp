#include "host/preflight/parameters.hpp"

#include <fmt/core.h>

#include <span>

#include "pipeline/estimator/text/joined.hpp"

namespace nadir::host {
namespace {

constexpr unsigned bit_of(Use use) { return 1U << static_cast<unsigned>(use); }
constexpr unsigned kBeside = bit_of(Use::kBesideGps);
constexpr unsigned kAlone = bit_of(Use::kAlone);
constexpr unsigned kFlow = bit_of(Use::kFlow);
constexpr unsigned kOdometry = kBeside | kAlone;
constexpr unsigned kNoGps = kAlone | kFlow;

struct Row {
  unsigned uses = 0;
  Parameter parameter;
  Version newest = kNewestVersion;
};

constexpr Parameter exactly(std::string_view name, double value, std::string_view reason) {
  return {name, value, value, value, reason};
}

constexpr auto kPx4 = std::to_array<Row>({
    {kOdometry,
     {"EKF2_EV_CTRL", 5, 4, 5,
      "It fuses the velocity and, without GPS, the position. With 4, the velocity alone, its position may "
      "jump."}},
    {kOdometry,
     {"EKF2_EV_QMIN", 0, 0, 35,
      "Nadir sends nothing that is too unsure, and all that it sends scores 35 or more."}},
    {kOdometry, exactly("EKF2_EV_NOISE_MD", 0, "It uses Nadir's variances.")},
    {kOdometry, {"EKF2_EV_DELAY", 0, 0, 10, "The estimate is for the moment of sending."}},
    {kOdometry,
     {"COM_POS_FS_EPH", 400, 100, 1e6,
      "Without GPS the position grows unsure, and Position mode would be refused.", 115},
     115},
    {kFlow, exactly("EKF2_EV_CTRL", 0, "No ODOMETRY is sent.")},
    {kFlow, exactly("EKF2_OF_CTRL", 1, "It fuses the flow.")},
    {kFlow, {"EKF2_RNG_CTRL", 1, 1, 2, "The flow needs Nadir's distance."}},
    {kFlow, {"EKF2_OF_DELAY", 0, 0, 10, "The flow is for the moment of sending."}},
    {kFlow, exactly("SENS_FLOW_ROT", 0, "The axes are the airframe's.")},
    {kFlow,
     {"SENS_FLOW_MINHGT", 0, 0, 0.03, "Flow from a lower height is ignored, and take-off begins there."}},
    {kNoGps, exactly("EKF2_GPS_CTRL", 0, "It flies without GPS.")},
});

constexpr auto kArduPilot = std::to_array<Row>({
    {kOdometry,
     exactly("VISO_TYPE", 3,
             "It takes ODOMETRY, after a reboot. It then arms in no mode while Nadir sends nothing.")},
    {kOdometry, exactly("VISO_ORIENT", 0, "The axes are the airframe's.")},
    {kOdometry,
     {"VISO_QUAL_MIN", 0, 0, 35,
      "Nadir sends nothing that is too unsure, and all that it sends scores 35 or more."}},
    {kOdometry,
     {"VISO_VEL_M_NSE", 0.1, 0.1, 0.5,
      "It never reads the velocity's covariance, and takes this in its place."}},
    {kOdometry, {"VISO_DELAY_MS", 3, 0, 10, "That is the message's time on a line of 921600 baud."}},
    {kBeside, exactly("EK3_SRC1_POSXY", 3, "The first set of sources is GPS.")},
    {kBeside, exactly("EK3_SRC2_POSXY", 6, "Nadir switches to the second set while GPS is lost.")},
    {kBeside, exactly("EK3_SRC2_VELXY", 6, "The second set has Nadir's velocity.")},
    {kBeside, exactly("EK3_SRC2_POSZ", 1, "It keeps the barometer.")},
    {kBeside, exactly("EK3_SRC2_YAW", 1, "It keeps the compass.")},
    {kBeside,
     {"EK3_SRC_OPTIONS", 0, 0, 1,
      "It flies on GPS alone while that is good. With 1, Nadir's velocity outweighs GPS's."}},
    {kAlone, exactly("EK3_SRC1_POSXY", 6, "It does not start on velocity alone.")},
    {kAlone, exactly("EK3_SRC1_VELXY", 6, "It fuses Nadir's velocity.")},
    {kFlow, exactly("VISO_TYPE", 0, "No ODOMETRY is sent, and it would not arm without.")},
    {kFlow, exactly("FLOW_TYPE", 5, "It takes flow over MAVLink, after a reboot.")},
    {kFlow, exactly("RNGFND1_TYPE", 10, "It takes the distance over MAVLink, after a reboot.")},
    {kFlow, exactly("RNGFND1_ORIENT", 25, "The distance is downward.")},
    {kFlow,
     {"RNGFND1_MIN", 0.02, 0, 0.03, "A distance under it counts as none, which is a failsafe at touchdown."}},
    {kFlow, {"RNGFND1_MAX", 100, 10, 600, "It climbs no higher than this on flow."}},
    {kFlow, exactly("EK3_SRC1_POSXY", 0, "Flow gives no position.")},
    {kFlow, exactly("EK3_SRC1_VELXY", 5, "It fuses the flow.")},
    {kNoGps, exactly("EK3_SRC1_VELZ", 0, "The default asks for GPS, and blocks arming.")},
    {kNoGps, exactly("EK3_SRC1_POSZ", 1, "It keeps the barometer.")},
    {kNoGps, exactly("EK3_SRC1_YAW", 1, "It keeps the compass.")},
});

std::span<const Row> rows_of(Firmware firmware) {
  return firmware == Firmware::kPx4 ? std::span<const Row>(kPx4) : kArduPilot;
}

std::string markdown(const Row& row) {
  std::vector<std::string> uses;
  for (const Use use : {Use::kBesideGps, Use::kAlone, Use::kFlow}) {
    if ((row.uses & bit_of(use)) != 0) uses.emplace_back(kUseNames.at(static_cast<std::size_t>(use)));
  }
  const auto& [name, value, least, most, reason, off_from] = row.parameter;
  const std::string off = off_from == kNewestVersion ? "" : ", or -1 from " + spell(off_from);
  const std::string range =
      most < 1e6 ? fmt::format("{:g} to {:g}", least, most) : fmt::format("{:g} or more", least);
  return fmt::format("| {} | `{}`{} | {:g}{} | {} |\n", pipeline::joined(uses, ", "), name,
                     row.newest == kNewestVersion ? "" : ", up to " + spell(row.newest), value,
                     least == most ? "" : fmt::format(" ({}{})", range, off), reason);
}

}  // namespace

std::string spell(Version version) { return fmt::format("{}.{}", version / 100, version % 100); }

bool Parameter::accepts(double actual, Version version) const {
  constexpr double kRounding = 1e-6;  // they travel as floats
  return (actual >= least - kRounding && actual <= most + kRounding) || (actual < 0 && version >= off_from);
}

std::vector<Parameter> parameters_for(Firmware firmware, Use use, Version version) {
  std::vector<Parameter> parameters;
  for (const Row& row : rows_of(firmware)) {
    if ((row.uses & bit_of(use)) != 0 && version <= row.newest) parameters.push_back(row.parameter);
  }
  return parameters;
}

Version oldest_version_for(Firmware firmware, Use use) {
  if (firmware == Firmware::kPx4) return 114;
  // 4.6 would read our flow as zero, and 4.4 has no VISO_QUAL_MIN.
  return use == Use::kFlow ? 407 : 405;
}

std::string parameter_tables() {
  std::string text;
  for (const Firmware firmware : {Firmware::kPx4, Firmware::kArduPilot}) {
    text += fmt::format("{}### {}\n\n| Use | Parameter | Value | Why |\n|---|---|---|---|\n",
                        text.empty() ? "" : "\n", kFirmwareNames.at(static_cast<std::size_t>(firmware)));
    for (const Row& row : rows_of(firmware)) text += markdown(row);
  }
  return text;
}

}  // namespace nadir::host
