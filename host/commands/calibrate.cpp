#include <fmt/core.h>

#include "host/calibrate/live_calibration.hpp"
#include "host/calibrate/outputs.hpp"
#include "host/commands/commands.hpp"
#include "host/output/console.hpp"
#include "pipeline/io/calibration/sensor_yaml.hpp"
#include "pipeline/io/files/image_file.hpp"
#include "pipeline/io/files/output_file.hpp"

namespace nadir::host {
namespace {

using pipeline::RigFit;
using pipeline::RigHints;

RigHints with_lever(RigHints hints, const std::vector<double>& lever) {
  constexpr double kLongestLever = 5;  // m
  if (lever.empty()) return hints;
  if (lever.size() != 3 || !(Vector3(lever.data()).norm() <= kLongestLever))
    throw InputError(fmt::format("expected --lever X,Y,Z in metres, no longer than {}", kLongestLever));
  hints.lever = Vector3(lever.data());
  return hints;
}

PicturedFit fit_recording(pipeline::Recording& recording, const RigHints& hints, int threads) {
  pipeline::Calibrator calibrator(hints);
  while (const std::optional<ImuSample> sample = recording.next_imu()) calibrator.add_imu(*sample);
  GreyImage picture;
  const auto [unread, first_fault] =
      for_each_frame(recording, threads, [&](Time stamp, const GreyImage& image) {
        calibrator.add_frame(stamp, image.view());
        if (picture.pixels.empty() || stamp <= recording.stamp(recording.frame_count() / 2)) picture = image;
        return !calibrator.is_full();
      });
  if (unread > 0) warn(fmt::format("{} frames cannot be read; {}", unread, first_fault));
  Progress progress(pipeline::Calibrator::kUsualSteps, true);
  int steps = 0;
  return {calibrator.solve([&] {
            ++steps < pipeline::Calibrator::kUsualSteps ? progress.advance("fitting")
                                                        : throw_if_interrupted();
          }),
          std::move(picture)};
}

pipeline::CalibrationParts known_live(const Config& config) {
  if (config.service.camera.empty() || config.service.imu.empty())
    throw InputError("expected a recording, or --camera and --imu to calibrate live; see --help");
  return pipeline::gather_calibration(calibration_request(config), live_calibration_context(config.service));
}

}  // namespace

bool calibrate(const RecordingArguments& recording, const CalibrateArguments& arguments,
               const ConfigSources& sources) {
  Config config = sources.resolve();
  std::optional<pipeline::Recording> source;
  if (!recording.path.empty()) {
    pipeline::RecordingOptions options = recording.options(config);
    options.may_have_two_clocks = options.may_lack_calibration = true;
    source.emplace(recording.path, options);
    for (const std::string& warning : source->warnings()) warn(warning);
  } else if (!recording.imu.empty()) {
    config.service.imu = recording.imu;
  }
  check_output_names({arguments.out, arguments.report}, source ? &*source : nullptr, config);
  const pipeline::CalibrationParts known = source ? source->known_calibration() : known_live(config);
  RigHints hints = with_lever(pipeline::hints_from(known, source ? source->calibration().mask : GreyImage()),
                              arguments.lever);
  if (!source && !config.service.mask.empty()) hints.mask = pipeline::read_image(config.service.mask);
  pipeline::OutputFile file(arguments.out);
  std::optional<pipeline::OutputFile> page;
  if (!arguments.report.empty()) page.emplace(arguments.report);

  const auto [fit, picture] = source ? fit_recording(*source, hints, config.estimator.threads)
                                     : calibrate_live(config, hints, known.correction);
  const std::string values = fit.verdict == RigFit::Verdict::kFailed ? "" : describe_fit(fit, hints);
  print_result(values);
  flush_results();
  if (page) {
    page->write(calibration_page(fit, picture, values));
    page->commit();
  }
  if (fit.verdict != RigFit::Verdict::kDetermined) {
    report_error(fmt::format("{} is not written: {}", arguments.out, fit.advice));
    return false;
  }
  file.write(pipeline::kalibr_yaml(fit.calibration));
  file.commit();
  inform(fmt::format("wrote {}; give it to --calib", arguments.out));
  if (fit.shift != Time())
    warn(fmt::format("the frames are on a foreign clock; run this recording with --shift {:.4f}",
                     recording.shift + to_seconds(fit.shift)));
  if (config.service.calibration_axes != CalibrationAxes::kImu)
    warn("its IMU axes are the samples', so unset calibration_axes");
  return true;
}

}  // namespace nadir::host
