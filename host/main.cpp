// The command line: arguments in, a command run, an exit status out.

#include "host/command_line.hpp"
#include "host/commands/commands.hpp"
#include "host/output/console.hpp"
#include "host/service/live_demo.hpp"

namespace nadir::host {
namespace {

class Program {
 public:
  Program() {
    app_.set_version_flag("--version", "nadir " NADIR_VERSION);
    app_.require_subcommand(0, 1);
    add_run_and_check();
    add_calibrate();
    add_serve_and_demo();
    add_preflight();
    add_tools();
  }

  int dispatch(int argc, const char* const* argv) {
    try {
      app_.parse(argc, argv);
    } catch (const CLI::Success& request) {
      return app_.exit(request);
    } catch (const CLI::ParseError& error) {
      throw InputError(std::string(error.what()) + "; see --help");
    }
    if (app_.get_subcommands().empty())
      throw InputError(
          "expected a command: run, check, calibrate, serve, preflight, demo, import, simulate or bench; see "
          "--help");
    return all_well_ ? status_ : kFailed;
  }

 private:
  CLI::App& add(const std::string& name, const std::string& description, std::function<void()> action) {
    CLI::App& command = *app_.add_subcommand(name, description)->callback(std::move(action));
    add_setting_options(command, settings_);
    return command;
  }

  void add_run_and_check() {
    CLI::App& runner = add("run", "Estimate a recording, or many at once; write one CSV row per frame",
                           [this] { run_one_or_many(); });
    runner
        .add_option("RECORDING", recordings_, "EuRoC folders; or, with --imu, a video or a folder of images")
        ->type_name("")
        ->check(is_named())
        ->required();
    add_path(runner, "--out", outputs_.rows,
             "Write the rows here, not to standard output; with many recordings, this and the next three are "
             "folders");
    add_path(runner, "--report", outputs_.report,
             "Write plots, frames and the rig's findings as one HTML page");
    add_path(runner, "--tum", outputs_.tum, "Write the trajectory in the TUM format, which evo reads");
    add_path(runner, "--points", outputs_.points, "Write the learned points as a PLY cloud");
    add_path(runner, "--json", outputs_.json, "Write the summary as JSON");

    CLI::App& checker = add("check", "Say what is wrong with a rig or its calibration; exit 1 on a fault",
                            [this] { all_well_ = check(recording_, file_, settings_); });
    add_path(checker, "--write", file_,
             "Write a Kalibr file with a wrong lens, rotation or time offset corrected");
    add_recording(checker, recording_)->required();
    for (CLI::App* command : {&runner, &checker}) {
      add_recording_options(*command, recording_);
      add_calibration_flags(*command, settings_);
    }
  }

  void run_one_or_many() {
    // A pattern in the shell may match only one recording.
    std::error_code ignored;
    if (recordings_.size() > 1 || outputs_.rows.ends_with('/') ||
        std::filesystem::is_directory(outputs_.rows, ignored)) {
      status_ = run_many(recordings_, recording_, outputs_, settings_);
    } else {
      recording_.path = recordings_.front();
      run(recording_, outputs_, settings_);
    }
  }

  void add_calibrate() {
    CLI::App& command =
        add("calibrate",
            "Find the lens, the mount and the timing of a rig that is waved by hand; exit 1 if it cannot",
            [this] { all_well_ = calibrate(recording_, calibrate_, settings_); });
    CLI::Option* recording = add_recording(command, recording_);
    add_recording_options(command, recording_);
    add_path(command, "--out", calibrate_.out, "Write the calibration here, as a Kalibr camchain")
        ->required();
    add_path(command, "--report", calibrate_.report,
             "Draw the coverage and the residuals over the image, as an HTML page");
    command
        .add_option("--lever", calibrate_.lever,
                    "The camera's place in the IMU's axes, in metres, if it is measured")
        ->type_name("X,Y,Z")
        ->delimiter(',')
        ->expected(3)
        ->allow_extra_args(false);
    add_flags(command, settings_, {{"camera", "SOURCE"}});
    command.get_option("--camera")
        ->description("Calibrate live from this camera, in place of a recording")
        ->excludes(recording);
    command.get_option("--imu")
        ->description("A CSV as for run; or, live, a MAVLink link or iio://NAME")
        ->type_name("FILE|URL");
    add_calibration_flags(command, settings_);
  }

  void add_serve_and_demo() {
    const std::vector<Flag> sinks{{"mavlink", "URL", true}, {"web", "[HOST:]PORT"}, {"record", "DIR"}};
    CLI::App& server = add("serve", "Estimate live, for an autopilot and a ground station",
                           [this] { serve(settings_.resolve()); });
    add_flags(server, settings_, {{"camera", "SOURCE"}, {"imu", "URL"}});
    add_calibration_flags(server, settings_);
    add_flags(server, settings_, sinks);

    CLI::App& show = add("demo", "Fly a simulated scene and report its errors, or serve it live", [this] {
      is_live_ ? live_demo(scene_.resolve(true), settings_.resolve())
               : demo(scene_.resolve(), settings_.resolve().estimator, demo_report_);
    });
    scene_.add_to(show)->capture_default_str();
    CLI::Option* live =
        show.add_flag("--live", is_live_, "Run the whole service in real time, and print the page's address");
    add_path(show, "--report", demo_report_, "Where the report goes")->capture_default_str()->excludes(live);
    add_flags(show, settings_, sinks);
    for (const Flag& sink : sinks) show.get_option("--" + sink.name)->needs(live);
  }

  void add_preflight() {
    CLI::App& command =
        add("preflight", "Check an autopilot's parameters, the link and the fusion; exit 1 on a fault",
            [this] { all_well_ = preflight(preflight_, settings_); });
    command
        .add_option("--mavlink", settings_.flags["mavlink"],
                    "Only listen on this link, as beside a running service")
        ->type_name("URL")
        ->expected(1);
    command
        .add_option("--use", preflight_.use,
                    "beside-gps, alone or flow (default: flow with output: flow, else beside-gps)")
        ->type_name("WORD");
    add_path(command, "--write", preflight_.fixes, "Write the fixes for QGroundControl or Mission Planner");
    command.add_flag("--tables", preflight_.prints_tables, "Only print the parameters for every use");
  }

  void add_tools() {
    CLI::App& importer = add("import", "Turn a ROS bag, or an autopilot's log and a video, into a recording",
                             [this] { status_ = import_recording(import_); });
    add_path(importer, "LOG", import_.source, "A .bag file or a ROS 2 bag; or a .ulg, .bin or .tlog")
        ->required();
    add_path(importer, "DIR", import_.folder, "Where mav0 goes")->required();
    add_path(importer, "--video", import_.video, "The frames that go with a log; their place in it is found");
    importer.add_option("--camera-topic", import_.camera_topic, "Needed if there are several")
        ->type_name("TOPIC");
    importer.add_option("--imu-topic", import_.imu_topic, "Needed if there are several")->type_name("TOPIC");

    CLI::App& simulator = add("simulate", "Write a simulated recording with its truth",
                              [this] { simulate(scene_.resolve(), file_, settings_.resolve().estimator); });
    scene_.add_to(simulator)->required();
    add_path(simulator, "DIR", file_, "Where mav0 and truth.csv go")->required();

    CLI::App& timer =
        add("bench", "Time each back end on this machine, within a minute, or two with a GPU",
            [this] { all_well_ = bench(settings_.resolve().estimator, file_, largest_width_); });
    timer.add_option("--json", file_, "Write the figures as JSON too; with no file, in place of the table")
        ->type_name("FILE")
        ->expected(0, 1)
        ->default_str("-");
    timer.add_option("--up-to", largest_width_, "Leave out wider frames")
        ->type_name("PIXELS")
        ->check(CLI::Range(160, 1920));
  }

  CLI::App app_{"Metric velocity, ground distance and pose from one camera and one IMU.", "nadir"};
  ConfigSources settings_;
  SceneOptions scene_;
  RecordingArguments recording_;
  std::vector<std::string> recordings_;
  RunOutputs outputs_;
  ImportArguments import_;
  PreflightArguments preflight_;
  CalibrateArguments calibrate_;
  std::string file_;
  std::string demo_report_ = "nadir-demo.html";
  int largest_width_ = 1920;
  int status_ = 0;
  bool is_live_ = false;
  bool all_well_ = true;
};

}  // namespace
}  // namespace nadir::host

int main(int argc, char** argv) {
  try {
    nadir::host::set_up_console();
    return nadir::host::Program().dispatch(argc, argv);
  } catch (const nadir::InputError& error) {
    nadir::host::report_error(error.what());
    return nadir::host::kBadInput;
  } catch (const std::exception& error) {
    nadir::host::report_error(error.what());
    return nadir::host::kFailed;
  }
}
