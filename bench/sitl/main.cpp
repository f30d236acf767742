// Flies an autopilot's simulator on `nadir serve`, and scores the flight.

#include <fmt/core.h>
#include <unistd.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <iostream>

#include "bench/sitl/mission.hpp"
#include "host/output/console.hpp"

namespace nadir::bench {
namespace {

// What a flight must keep to.
constexpr double kLongestGap = 0.2;     // s; PX4 fuses nothing that is further apart
constexpr double kLongestReturn = 1;    // s, after the lens is uncovered
constexpr double kLargestError = 0.15;  // m/s RMS
constexpr double kLargestJump = 1;      // m
constexpr double kLargestDrift = 0.01;  // of the path

struct Options {
  std::string firmware;
  std::filesystem::path binary;
  std::filesystem::path folder;
  std::filesystem::path mission;
  std::string output = "odometry";
  double hover = 180;
  Conditions conditions{.imu_noise = 3};
  bool records = false;
};

/// The limit on the error is for the `is_standard` flight, which is low and slow. Flow carries no position,
/// so a jump on it is the autopilot's own correction.
bool print_scores(const Flight& flight, bool is_standard, bool is_flow) {
  bool passed = true;
  const auto mark = [&](bool is_met) {
    passed = passed && is_met;
    return is_met ? "" : " *";
  };
  fmt::print(
      "\n| Leg | s | Reach, m | Longest gap, s | Velocity error, m/s | Worst, m/s | Jump, m | Autopilot's "
      "error, m | Failsafe reports |\n"
      "|---|---|---|---|---|---|---|---|---|\n");
  for (const auto& [score, failsafes, jump, reckoning, is_blind, follows_blindness] : flight.legs()) {
    if (score.name() == "boot" || score.name() == "preflight") continue;
    fmt::print("| {} | {:.1f} | {:.2f} | {:.2f}{} | {:.3f}{} | {:.2f} | {:.2f}{} | {:.2f} | {}{} |\n",
               score.name(), score.seconds(), score.reach(), score.longest_gap(),
               mark(is_blind || score.longest_gap() < (follows_blindness ? kLongestReturn : kLongestGap)),
               score.rms_error(), mark(is_blind || !is_standard || score.rms_error() < kLargestError),
               score.worst_error(), jump, mark(is_flow || jump <= kLargestJump), reckoning, failsafes,
               mark(is_blind || follows_blindness || failsafes == 0));
  }
  if (const auto& home = flight.homecoming()) {
    fmt::print(
        "\nIt came down {:.2f} m from home{}, after {:.0f} m. When the estimate last returned, the autopilot "
        "was {:.2f} m off.\n",
        home->miss, mark(home->miss <= home->reckoning + kLargestDrift * home->path), home->path,
        home->reckoning);
  }
  return passed;
}

bool fly_and_score(const Options& options) {
  const std::filesystem::path binary = canonical(options.binary);
  const std::filesystem::path folder = absolute(options.folder);
  if (access(binary.c_str(), X_OK) != 0) throw InputError(binary.string() + " is not a program");
  const Mission mission =
      options.mission.empty()
          ? standard_mission(options.output == "flow" ? host::Use::kFlow : host::Use::kAlone, options.hover)
          : read_mission(options.mission);
  if (exists(folder) && !is_empty(folder))
    throw InputError(folder.string() + " is not empty; expected a new folder");
  create_directories(folder);
  enter_private_network();

  const host::Use use = mission.use;
  auto autopilot =
      options.firmware == "px4" ? start_px4(binary, folder, use) : start_ardupilot(binary, folder, use);
  const Companion::Setup setup{
      NADIR_PROGRAM,  folder, use, autopilot->manners().imu_rate, options.conditions.landed_height,
      options.records};
  Flight flight(std::move(autopilot), options.conditions, setup,
                [](const std::string& text) { std::cerr << host::printable(text) << '\n'; });
  std::string failure;
  try {
    flight.prepare();
    for (const auto& step : mission.steps) step(flight);
  } catch (const std::runtime_error& error) {
    failure = error.what();
  }
  const bool passed = print_scores(flight, options.mission.empty(), use == host::Use::kFlow);
  if (!failure.empty()) fmt::print("\nThe flight ended early: {}.\n", failure);
  return passed && failure.empty();
}

int dispatch(int argc, const char* const* argv) {
  CLI::App app(
      "Flies an autopilot's simulator on Nadir, on simulated time. The exit status is 1 when the "
      "flight ends early or a figure, marked *, misses its limit.");
  app.option_defaults()->always_capture_default();
  Options options;
  app.add_option("FIRMWARE", options.firmware)->required()->check(CLI::IsMember({"ardupilot", "px4"}));
  app.add_option("BINARY", options.binary, "Its bin/arducopter or bin/px4")
      ->required()
      ->check(CLI::ExistingFile);
  app.add_option("DIR", options.folder, "A new folder for the config and the logs")->required();
  CLI::Option* mission =
      app.add_option("--mission", options.mission, "A YAML file of steps, in place of the standard flight")
          ->check(CLI::ExistingFile);
  app.add_option("--output", options.output, "What Nadir sends")
      ->check(CLI::IsMember({"odometry", "flow"}))
      ->excludes(mission);
  app.add_option("--hover", options.hover, "Seconds")->check(CLI::Range(1.0, 3600.0))->excludes(mission);
  app.add_option("--imu-noise", options.conditions.imu_noise, "Over what Nadir is told")
      ->check(CLI::Range(0.0, 50.0));
  app.add_option("--wind", options.conditions.wind, "m/s")->check(CLI::Range(0.0, 10.0));
  app.add_option("--seed", options.conditions.seed, "Varies the ground and the noise");
  app.add_flag("--record", options.records, "Keep the service's recording");
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }
  return fly_and_score(options) ? 0 : 1;
}

}  // namespace
}  // namespace nadir::bench

int main(int argc, char** argv) {
  try {
    return nadir::bench::dispatch(argc, argv);
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 2;
  }
}
