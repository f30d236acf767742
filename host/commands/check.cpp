#include <fmt/core.h>

#include <algorithm>

#include "host/commands/commands.hpp"
#include "host/output/console.hpp"
#include "host/output/findings.hpp"
#include "nadir/estimator.hpp"
#include "pipeline/io/calibration/sensor_yaml.hpp"
#include "pipeline/io/files/output_file.hpp"
#include "pipeline/offline/calibrator/comparison.hpp"

namespace nadir::host {
namespace {

RigReport survey(pipeline::Recording& recording, int threads) {
  Estimator estimator(recording.calibration(), {}, {.rig_survey = true});
  pipeline::Calibrator calibrator(
      pipeline::hints_from(recording.known_calibration(), recording.calibration().mask));
  // All at once, since the frames may be on another clock.
  while (const std::optional<ImuSample> sample = recording.next_imu()) {
    estimator.add_imu(*sample);
    calibrator.add_imu(*sample);
  }
  std::size_t frames = 0;
  std::optional<RangeSample> range = recording.next_range();
  const auto [unread, first_fault] =
      for_each_frame(recording, threads, [&](Time stamp, const GreyImage& image) {
        for (; range && range->stamp <= stamp + Estimator::kImuLookahead; range = recording.next_range())
          estimator.add_range(*range);
        estimator.add_frame(stamp, image.view());
        calibrator.add_frame(stamp, image.view());
        return ++frames < Diagnostics::kSurveyedFrames;
      });
  RigReport result = estimator.survey_rig();
  if (pipeline::is_worth_fitting(result))
    pipeline::revise_survey(result, recording.calibration(), calibrator.solve(throw_if_interrupted));
  if (unread > 0)
    result.findings.insert(
        result.findings.begin(),
        {Severity::kFault, "frames", fmt::format("{} cannot be read; {}", unread, first_fault)});
  return result;
}

}  // namespace

bool check(const RecordingArguments& arguments, const std::string& corrected_file,
           const ConfigSources& sources) {
  const Config config = sources.resolve();
  pipeline::RecordingOptions options = arguments.options(config);
  options.may_have_two_clocks = options.keeps_bursts = true;
  pipeline::Recording recording(arguments.path, options);
  check_output_names({corrected_file}, &recording, config);
  std::optional<pipeline::OutputFile> file;
  if (!corrected_file.empty()) file.emplace(corrected_file);
  for (const std::string& warning : recording.warnings()) warn(warning);

  const auto [findings, corrected] = survey(recording, config.estimator.threads);
  const bool is_sound = print_findings(findings, "The rig is sound.",
                                       "Found nothing wrong, but this recording does not show everything.");
  const auto is_obstacle = [](const Finding& one) {
    return one.subject == "images" && one.severity == Severity::kFault;
  };
  if (file && std::ranges::any_of(findings, is_obstacle)) {
    warn(fmt::format("no calibration can mend these images, so {} is not written", corrected_file));
  } else if (file) {
    file->write(pipeline::kalibr_yaml(corrected));
    file->commit();
    const auto is_untold = [](const Finding& one) {
      return one.subject == "rotation" && one.severity == Severity::kUnclear;
    };
    if (std::ranges::any_of(findings, is_untold))
      warn("the rotation could not be fitted, so the file has it as it was given");
    inform(fmt::format("wrote {}; give it to --calib in place of the camera's file", corrected_file));
    inform("its IMU axes are the recording's, so if nadir serve recorded that, unset calibration_axes");
  }
  return is_sound;
}

}  // namespace nadir::host
