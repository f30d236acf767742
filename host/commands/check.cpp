#include <fmt/core.h>

#include <algorithm>

#include "host/commands/commands.hpp"
#include "host/output/console.hpp"
#include "host/output/findings.hpp"
#include "nadir/estimator.hpp"
#include "pipeline/io/calibration/sensor_yaml.hpp"
#include "pipeline/io/files/output_file.hpp"
#include "pipeline/offline/source/read_ahead.hpp"

namespace nadir::host {
namespace {

RigReport survey(pipeline::Recording& recording, int threads) {
  Estimator estimator(recording.calibration(), {}, {.rig_survey = true});
  // All at once, since the frames may be on another clock.
  while (const std::optional<ImuSample> sample = recording.next_imu()) estimator.add_imu(*sample);
  pipeline::ReadAhead images(recording, threads);
  const std::size_t frames = std::min(recording.frame_count(), Diagnostics::kSurveyedFrames);
  Progress progress(frames, true);
  int unreadable = 0;
  std::string first_fault;
  for (std::size_t frame = 0; frame < frames; ++frame) {
    try {
      estimator.add_frame(recording.stamp(frame), images.next().view());
    } catch (const InputError& error) {
      if (unreadable++ == 0) first_fault = error.what();
    }
    progress.advance("frames");
  }
  progress.erase();
  if (frames < recording.frame_count()) inform("the recording is long, so only its start was looked at");
  RigReport result = estimator.survey_rig();
  if (unreadable > 0)
    result.findings.insert(
        result.findings.begin(),
        {Severity::kFault, "frames", fmt::format("{} cannot be read; {}", unreadable, first_fault)});
  return result;
}

}  // namespace

bool check(const RecordingArguments& arguments, const std::string& corrected_file,
           const ConfigSources& sources) {
  const Config config = sources.resolve();
  pipeline::RecordingOptions options = arguments.options(config);
  options.may_have_two_clocks = true;
  pipeline::Recording recording(arguments.path, options);
  check_output_names({corrected_file}, recording, sources);
  std::optional<pipeline::OutputFile> file;
  if (!corrected_file.empty()) file.emplace(corrected_file);
  for (const std::string& warning : recording.warnings()) warn(warning);

  const auto [findings, corrected] = survey(recording, config.estimator.threads);
  const bool is_sound = print_findings(findings, "The rig is sound.",
                                       "Found nothing wrong, but this recording does not show everything.");
  if (file) {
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
