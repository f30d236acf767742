// The command line: arguments in, a command run, an exit status out.

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <cmath>

#include "host/commands.hpp"
#include "host/console.hpp"
#include "host/service/live_demo.hpp"
#include "pipeline/input_error.hpp"

namespace nadir::host {
namespace {

constexpr int kFailed = 1;
constexpr int kBadInput = 2;

constexpr double kLongestFlight = 86400;  // s

/// A flag that stands for a setting.
struct Flag {
  std::string name;
  std::string type;
  bool repeats = false;
};

void add_flags(CLI::App& command, ConfigSources& sources, const std::vector<Flag>& flags) {
  for (const auto& [name, type, repeats] : flags) {
    command
        .add_option("--" + name, sources.flags[name],
                    fmt::format("The setting {}{}", name, repeats ? "; may be repeated" : ""))
        ->type_name(type)
        ->allow_extra_args(name == "calib");
  }
}

void add_setting_options(CLI::App& command, ConfigSources& sources) {
  command.add_option("--config", sources.file, "Read settings from a YAML file")->type_name("FILE");
  command.add_option("--set", sources.assignments, "Change one setting")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
  add_flags(command, sources, {{"backend", "NAME"}, {"estimator", "NAME"}, {"threads", "N"}});
  command.footer("Settings:\n" + describe_settings());
}

class SceneOptions {
 public:
  CLI::Option* add_to(CLI::App& command) {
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

  [[nodiscard]] pipeline::Scene resolve(bool live = false) const {
    pipeline::Scene scene = pipeline::scene_named(name_);
    scene.seconds = seconds_.value_or(live ? kLongestFlight : scene.seconds);
    if (std::isnan(scene.seconds) || scene.seconds < 1 || scene.seconds > kLongestFlight)
      throw InputError(fmt::format("--seconds is {}; expected 1 to {}", scene.seconds, kLongestFlight));
    scene.seed = seed_;
    return scene;
  }

 private:
  std::string name_ = "circle";
  std::optional<double> seconds_;
  std::uint32_t seed_ = pipeline::Scene().seed;
};

int dispatch(int argc, const char* const* argv) {
  CLI::App app("Metric velocity, ground distance and pose from one camera and one IMU.", "nadir");
  app.set_version_flag("--version", "nadir " NADIR_VERSION);
  app.require_subcommand(0, 1);
  ConfigSources settings;
  SceneOptions scene;
  std::string folder;
  RunOutputs outputs;
  const CLI::Validator not_empty(
      [](const std::string& name) { return name.empty() ? "expected a name" : ""; }, "");
  const auto add_command = [&](const std::string& name, const std::string& description,
                               std::function<void()> action) {
    CLI::App* command = app.add_subcommand(name, description)->callback(std::move(action));
    add_setting_options(*command, settings);
    return command;
  };

  CLI::App* command = add_command("run", "Estimate a recording; write one CSV row per frame",
                                  [&] { run(folder, outputs, settings); });
  command->add_option("RECORDING", folder, "An EuRoC folder: mav0 or its parent")
      ->required()
      ->check(not_empty);
  command->add_option("--out", outputs.rows, "Write the rows here, not to standard output")
      ->type_name("FILE")
      ->check(not_empty);

  command->add_option("--points", outputs.points, "Write the learned points as a PLY cloud")
      ->type_name("FILE")
      ->check(not_empty);

  add_flags(*command, settings, {{"mask", "IMAGE"}});

  const std::vector<Flag> sinks{{"mavlink", "URL", true}, {"web", "[HOST:]PORT"}, {"record", "DIR"}};
  command = add_command("serve", "Estimate live, for an autopilot and a ground station",
                        [&] { serve(settings.resolve()); });
  add_flags(*command, settings,
            {{"camera", "SOURCE"}, {"imu", "URL"}, {"calib", "FILE", true}, {"mask", "IMAGE"}});
  add_flags(*command, settings, sinks);
  command->footer(command->get_footer() + describe_service_settings());

  bool live = false;
  command = add_command("demo", "Fly a simulated scene and print the errors, or serve it live", [&] {
    live ? live_demo(scene.resolve(true), settings.resolve())
         : demo(scene.resolve(), settings.resolve().estimator);
  });
  scene.add_to(*command)->capture_default_str();
  CLI::Option* live_flag =
      command->add_flag("--live", live, "Run the whole service in real time, and print the page's address");
  add_flags(*command, settings, sinks);
  for (const Flag& sink : sinks) command->get_option("--" + sink.name)->needs(live_flag);

  command = add_command("simulate", "Write a simulated recording with its truth",
                        [&] { simulate(scene.resolve(), folder, settings.resolve().estimator); });
  scene.add_to(*command)->required();
  command->add_option("DIR", folder, "Where mav0 and truth.csv go")->required()->check(not_empty);

  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    throw InputError(fmt::format("{}; see --help", error.what()));
  }
  if (app.get_subcommands().empty())
    throw InputError("expected a command: run, serve, demo or simulate; see --help");
  return 0;
}

}  // namespace
}  // namespace nadir::host

int main(int argc, char** argv) {
  try {
    nadir::host::set_up_console();
    return nadir::host::dispatch(argc, argv);
  } catch (const nadir::InputError& error) {
    nadir::host::report_error(error.what());
    return nadir::host::kBadInput;
  } catch (const std::exception& error) {
    nadir::host::report_error(error.what());
    return nadir::host::kFailed;
  }
}
