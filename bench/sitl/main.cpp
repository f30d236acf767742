// Flies an autopilot's simulator on `nadir serve`, and scores the flight.

#include <fmt/core.h>
#include <unistd.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <iostream>

#include "bench/sitl/flight.hpp"
#include "host/output/console.hpp"

namespace nadir::bench {
namespace {

constexpr double kHeight = 2.5;  // m
constexpr double kSide = 4;      // m
constexpr double kCoveredSeconds = 12;
// What a flight must keep to.
constexpr double kLongestGap = 0.2;     // s; PX4 fuses nothing that is further apart
constexpr double kLongestReturn = 1;    // s, after the lens is uncovered
constexpr double kLargestError = 0.15;  // m/s RMS

struct Options {
  std::string firmware;
  std::filesystem::path binary;
  std::filesystem::path folder;
  std::string output = "odometry";
  double hover = 180;
  Conditions conditions{.imu_noise = 3};
  bool records = false;
};

void fly(Flight& flight, double hover) {
  flight.prepare();
  flight.arm();
  flight.take_off(kHeight);
  flight.hover("hover", hover);
  flight.fly_square(kSide);
  flight.land();
  // A flight of its own, since an autopilot without any aid is right to call a failsafe.
  flight.arm();
  flight.take_off(kHeight);
  flight.cover_lens(kCoveredSeconds);
  flight.hover("uncovered", 5);
}

bool print_scores(const std::vector<Flight::ScoredLeg>& legs) {
  bool passed = true;
  const auto mark = [&](bool is_met) {
    passed = passed && is_met;
    return is_met ? "" : " *";
  };
  fmt::print(
      "\n| Leg | s | Reach, m | Longest gap, s | Velocity error, m/s | Worst, m/s | Failsafe reports "
      "|\n|---|---|---|---|---|---|---|\n");
  for (const auto& [score, failsafes] : legs) {
    if (score.name() == "boot" || score.name() == "preflight") continue;
    const bool is_blind = score.name() == "covered";
    const bool returns = score.name() == "uncovered";
    fmt::print("| {} | {:.0f} | {:.2f} | {:.2f}{} | {:.3f}{} | {:.2f} | {}{} |\n", score.name(),
               score.seconds(), score.reach(), score.longest_gap(),
               mark(is_blind || score.longest_gap() < (returns ? kLongestReturn : kLongestGap)),
               score.rms_error(), mark(is_blind || score.rms_error() < kLargestError), score.worst_error(),
               failsafes, mark(is_blind || returns || failsafes == 0));
  }
  return passed;
}

bool fly_and_score(const Options& options) {
  const std::filesystem::path binary = canonical(options.binary);
  const std::filesystem::path folder = absolute(options.folder);
  if (access(binary.c_str(), X_OK) != 0) throw InputError(binary.string() + " is not a program");
  if (exists(folder) && !is_empty(folder))
    throw InputError(folder.string() + " is not empty; expected a new folder");
  create_directories(folder);
  enter_private_network();

  const host::Use use = options.output == "flow" ? host::Use::kFlow : host::Use::kAlone;
  auto autopilot =
      options.firmware == "px4" ? start_px4(binary, folder, use) : start_ardupilot(binary, folder, use);
  const Companion::Setup setup{
      NADIR_PROGRAM,  folder, use, autopilot->manners().imu_rate, options.conditions.landed_height,
      options.records};
  Flight flight(std::move(autopilot), options.conditions, setup,
                [](const std::string& text) { std::cerr << host::printable(text) << '\n'; });
  std::string failure;
  try {
    fly(flight, options.hover);
  } catch (const std::runtime_error& error) {
    failure = error.what();
  }
  const bool passed = print_scores(flight.legs());
  if (!failure.empty()) fmt::print("\nThe flight ended early: {}.\n", failure);
  return passed && failure.empty();
}

int dispatch(int argc, const char* const* argv) {
  CLI::App app(
      "Flies an autopilot's simulator on Nadir, without GPS and in real time. The exit status is 1 when the "
      "flight ends early or a figure, marked *, misses its limit.");
  app.option_defaults()->always_capture_default();
  Options options;
  app.add_option("FIRMWARE", options.firmware)->required()->check(CLI::IsMember({"ardupilot", "px4"}));
  app.add_option("BINARY", options.binary, "Its bin/arducopter or bin/px4")
      ->required()
      ->check(CLI::ExistingFile);
  app.add_option("DIR", options.folder, "A new folder for the config and the logs")->required();
  app.add_option("--output", options.output, "What Nadir sends")->check(CLI::IsMember({"odometry", "flow"}));
  app.add_option("--hover", options.hover, "Seconds")->check(CLI::Range(1.0, 3600.0));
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
