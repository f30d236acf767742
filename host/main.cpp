// The command line: arguments in, a command run, an exit status out.

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <cmath>
#include <map>

#include "host/commands.hpp"
#include "host/console.hpp"
#include "pipeline/recording/yaml_file.hpp"

namespace nadir::host {
namespace {

constexpr int kFailed = 1;
constexpr int kBadInput = 2;

/// The config file is applied first, then each --set, then the flags that stand for a setting.
class SettingOptions {
 public:
  void add_to(CLI::App& command) {
    command.add_option("--config", config_, "Read settings from a YAML file")->type_name("FILE");
    command.add_option("--set", assignments_, "Change one setting")
        ->type_name("KEY=VALUE")
        ->allow_extra_args(false);
    for (const std::string name : {"backend", "estimator", "threads"}) {
      command.add_option("--" + name, flags_[name], fmt::format("Short for --set {}=VALUE", name))
          ->type_name("VALUE");
    }
    command.footer("Settings:\n" + describe_settings());
  }

  [[nodiscard]] Settings resolve() const {
    Settings settings;
    if (config_) {
      const pipeline::YamlFile file(*config_);
      for (const std::string& key : file.keys()) {
        const std::string value = file.text(key);
        file.at_key(key, [&] { settings.set(key, value); });
      }
    }
    for (const std::string& assignment : assignments_) {
      const std::size_t equals = assignment.find('=');
      if (equals == std::string::npos)
        throw InputError(fmt::format("--set {}: expected KEY=VALUE", assignment));
      settings.set(assignment.substr(0, equals), assignment.substr(equals + 1));
    }
    for (const auto& [name, value] : flags_) {
      if (value) settings.set(name, *value);
    }
    return settings;
  }

 private:
  std::optional<std::string> config_;
  std::vector<std::string> assignments_;
  std::map<std::string, std::optional<std::string>> flags_;
};

class SceneOptions {
 public:
  CLI::Option* add_to(CLI::App& command) {
    std::string scenes = "Scenes:\n";
    for (const pipeline::NamedScene& known : pipeline::built_in_scenes()) {
      scenes += fmt::format("  {:<10}{}\n", known.name, known.description);
    }
    command.footer(scenes + "\n" + command.get_footer());
    command.add_option("--seconds", seconds_, "The flight's length, 1 to 86400")->capture_default_str();
    command.add_option("--seed", seed_, "Varies the ground, the gusts and the noise")->capture_default_str();
    return command.add_option("SCENE", name_, "One of the scenes below");
  }

  [[nodiscard]] pipeline::Scene resolve() const {
    if (std::isnan(seconds_) || seconds_ < 1 || seconds_ > 86400)
      throw InputError(fmt::format("--seconds is {}; expected 1 to 86400", seconds_));
    pipeline::Scene scene = pipeline::scene_named(name_);
    scene.seconds = seconds_;
    scene.seed = seed_;
    return scene;
  }

 private:
  std::string name_ = "circle";
  double seconds_ = pipeline::Scene().seconds;
  std::uint32_t seed_ = pipeline::Scene().seed;
};

int dispatch(int argc, const char* const* argv) {
  CLI::App app("Metric velocity, ground distance and pose from one camera and one IMU.", "nadir");
  app.set_version_flag("--version", "nadir " NADIR_VERSION);
  app.require_subcommand(0, 1);
  SettingOptions settings;
  SceneOptions scene;
  std::string folder;
  RunOutputs outputs;
  const CLI::Validator not_empty(
      [](const std::string& name) { return name.empty() ? "expected a name" : ""; }, "");
  const auto add_command = [&](const std::string& name, const std::string& description,
                               std::function<void()> action) {
    CLI::App* command = app.add_subcommand(name, description)->callback(std::move(action));
    settings.add_to(*command);
    return command;
  };

  CLI::App* command = add_command("run", "Estimate a recording; write one CSV row per frame",
                                  [&] { run(folder, outputs, settings.resolve()); });
  command->add_option("RECORDING", folder, "An EuRoC folder: mav0 or its parent")
      ->required()
      ->check(not_empty);
  command->add_option("--out", outputs.rows, "Write the rows here, not to standard output")
      ->type_name("FILE")
      ->check(not_empty);

  command->add_option("--points", outputs.points, "Write the learned points as a PLY cloud")
      ->type_name("FILE")
      ->check(not_empty);

  command = add_command("demo", "Fly a simulated scene and print the errors",
                        [&] { demo(scene.resolve(), settings.resolve()); });
  scene.add_to(*command)->capture_default_str();

  command = add_command("simulate", "Write a simulated recording with its truth",
                        [&] { simulate(scene.resolve(), folder, settings.resolve()); });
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
    throw InputError("expected a command: run, demo or simulate; see --help");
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
