#include "pipeline/offline/recording/recording_writer.hpp"

#include <fmt/core.h>

#include "pipeline/io/files/image_file.hpp"
#include "pipeline/io/files/output_file.hpp"
#include "pipeline/offline/recording/aid_files.hpp"
#include "pipeline/offline/source/read_ahead.hpp"

#include "pipeline/estimator/text/joined.hpp"
#include "pipeline/offline/recording/truth_reader.hpp"

namespace nadir::pipeline {
namespace {

namespace fs = std::filesystem;

void write_imu(Source& source, const fs::path& path) {
  OutputFile file(path);
  file.write(kImuHeader);
  while (const std::optional<ImuSample> sample = source.next_imu()) file.write(imu_row(*sample));
  file.commit();
}

void write_frames(Source& source, const fs::path& folder, int threads,
                  const std::function<void()>& on_frame) {
  OutputFile list(folder / "mav0" / kFrameList);
  OutputFile truths(folder / "truth.csv");
  list.write(kFrameHeader);
  truths.write(fmt::format("#timestamp [ns],{}\n", joined(std::span(TruthReader::kColumns).subspan(1), ",")));
  ReadAhead images(source, threads);
  for (std::size_t frame = 0; frame < source.frame_count(); ++frame) {
    const auto stamp = source.stamp(frame).count();
    write_file(folder / "mav0" / kImageFolder / fmt::format("{}.png", stamp), encode_png(images.next()));
    list.write(fmt::format("{0},{0}.png\n", stamp));
    if (const std::optional<Truth> truth = source.truth(frame)) {
      truths.write(fmt::format("{},{},{},{},{},{},{}\n", stamp, fields(truth->position),
                               truth->world_from_body.w(), fields(truth->world_from_body.vec()),
                               fields(truth->velocity), truth->distance, fields(truth->normal)));
    }
    on_frame();
  }
  list.commit();
  truths.commit();
}

}  // namespace

void write_recording(Source& source, SensorRates rates, const fs::path& folder, int threads,
                     const std::function<void()>& on_frame) {
  const fs::path mav0 = folder / "mav0";
  std::error_code error;
  for (const fs::path& taken : {mav0, folder / "truth.csv"}) {
    if (!fs::exists(fs::symlink_status(taken, error))) continue;
    throw InputError(fmt::format("{} exists; expected a folder without a recording", taken.string()));
  }
  if (!fs::create_directories(mav0 / kImageFolder, error)) {
    throw InputError(fmt::format("{}: cannot be created: {}", mav0.string(), error.message()));
  }
  try {
    write_calibration(mav0, source.calibration(), rates);
    write_imu(source, mav0 / kImuCsv);
    AidWriter aids(mav0);
    while (const std::optional<RangeSample> sample = source.next_range()) aids.add(*sample);
    while (const std::optional<PressureSample> sample = source.next_pressure()) aids.add(*sample);
    write_frames(source, folder, threads, on_frame);
  } catch (...) {
    fs::remove_all(mav0, error);
    throw;
  }
}

}  // namespace nadir::pipeline
