#include "host/command_line.hpp"

#include <fmt/core.h>

#include <cmath>

#include "pipeline/estimator/setting.hpp"

namespace nadir::host {
namespace {

constexpr double kLongestFlight = 86400;  // s

}  // namespace

void add_flags(CLI::App& command, ConfigSources& sources, const std::vector<Flag>& flags) {
  for (const auto& [name, type, repeats] : flags) {
    command
        .add_option("--" + name, sources.flags[name],
                    fmt::format("The setting {}{}", name, repeats ? "; may be repeated" : ""))
        ->type_name(type)
        ->allow_extra_args(name == "calib" && command.get_name() == "serve");
  }
}

void add_setting_options(CLI::App& command, ConfigSources& sources) {
  command.add_option("--config", sources.file, "Read settings from a YAML file")->type_name("FILE");
  command.add_option("--set", sources.assignments, "Change one setting")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
  add_flags(command, sources, {{"backend", "NAME"}, {"estimator", "NAME"}, {"threads", "N"}});
  command.footer("Settings:\n" + pipeline::describe_settings());
}

void add_calibration_flags(CLI::App& command, ConfigSources& sources) {
  add_flags(command, sources,
            {{"calib", "FILE", true}, {"fov", "DEGREES"}, {"mount", "WORD"}, {"mask", "IMAGE"}});
  command.footer(command.get_footer() +
                 describe_service_settings(command.get_option_no_throw("--camera") == nullptr));
}

CLI::Validator is_named() {
  return {[](const std::string& name) { return name.empty() ? "expected a name" : ""; }, ""};
}

CLI::Option* add_path(CLI::App& command, const std::string& flag, std::string& path,
                      const std::string& description) {
  return command.add_option(flag, path, description)
      ->type_name(flag.starts_with('-') ? "FILE" : "")
      ->check(is_named());
}

CLI::Option* add_recording(CLI::App& command, RecordingArguments& arguments) {
  return add_path(command, "RECORDING", arguments.path,
                  "An EuRoC folder; or, with --imu, a video or a folder of images");
}

void add_recording_options(CLI::App& command, RecordingArguments& arguments) {
  add_path(command, "--imu", arguments.imu, "A CSV of stamps, rates in rad/s and specific forces in m/s^2");
  add_path(command, "--accel", arguments.accelerometer,
           "The accelerometer's CSV, if --imu has only the gyroscope")
      ->needs("--imu");
  CLI::Option* stamps = add_path(command, "--stamps", arguments.stamps, "A CSV with a stamp for each frame");
  command
      .add_option("--fps", arguments.frame_rate, "Stamp the frames evenly, from the IMU's first sample on")
      ->type_name("HZ")
      ->excludes(stamps);
  command.add_option("--shift", arguments.shift, "Add this to each frame's stamp")->type_name("SECONDS");
}

CLI::Option* SceneOptions::add_to(CLI::App& command) {
  std::string scenes = "Scenes:\n";
  for (const pipeline::NamedScene& known : pipeline::built_in_scenes()) {
    scenes += fmt::format("  {:<10}{}\n", known.name, known.description);
  }
  command.footer(scenes + "\n" + command.get_footer());
  command.add_option("--seconds", seconds_,
                     "The flight's length, 1 to 86400 (default: the scene's; live, 86400)");
  command.add_option("--seed", seed_, "Varies the ground, the gusts and the noise")->capture_default_str();
  return command.add_option("SCENE", name_, "One of the scenes below");
}

pipeline::Scene SceneOptions::resolve(bool live) const {
  pipeline::Scene scene = pipeline::scene_named(name_);
  scene.seconds = seconds_.value_or(live ? kLongestFlight : scene.seconds);
  if (std::isnan(scene.seconds) || scene.seconds < 1 || scene.seconds > kLongestFlight)
    throw InputError(fmt::format("--seconds is {}; expected 1 to {}", scene.seconds, kLongestFlight));
  scene.seed = seed_;
  return scene;
}

}  // namespace nadir::host
