#include "pipeline/recording/recording_writer.hpp"

#include <fmt/format.h>

#include "pipeline/read_ahead.hpp"
#include "pipeline/recording/image_file.hpp"
#include "pipeline/recording/output_file.hpp"
#include "pipeline/recording/sensor_yaml.hpp"
#include "pipeline/recording/truth_reader.hpp"

namespace nadir::pipeline {
namespace {

namespace fs = std::filesystem;

void write_file(const fs::path& path, std::string_view bytes) {
  OutputFile file(path);
  file.write(bytes);
  file.commit();
}

/// With the shortest digits that read back to the same numbers.
std::string fields(const Vector3& vector) {
  return fmt::format("{},{},{}", vector.x(), vector.y(), vector.z());
}

void write_imu(Source& source, const fs::path& path) {
  OutputFile file(path);
  file.write(
      "#timestamp [ns],w_RS_S_x [rad s^-1],w_RS_S_y [rad s^-1],w_RS_S_z [rad s^-1],"
      "a_RS_S_x [m s^-2],a_RS_S_y [m s^-2],a_RS_S_z [m s^-2]\n");
  while (const std::optional<ImuSample> sample = source.next_imu()) {
    file.write(fmt::format("{},{},{}\n", sample->stamp.count(), fields(sample->rate),
                           fields(sample->specific_force)));
  }
  file.commit();
}

void write_frames(Source& source, const fs::path& folder, int threads,
                  const std::function<void()>& on_frame) {
  OutputFile list(folder / "mav0/cam0/data.csv");
  OutputFile truths(folder / "truth.csv");
  list.write("#timestamp [ns],filename\n");
  truths.write(
      fmt::format("#timestamp [ns],{}\n", fmt::join(std::span(TruthReader::kColumns).subspan(1), ",")));
  ReadAhead images(source, threads);
  for (std::size_t frame = 0; frame < source.frame_count(); ++frame) {
    const auto stamp = source.stamp(frame).count();
    write_file(folder / fmt::format("mav0/cam0/data/{}.png", stamp), encode_png(images.next()));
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
  if (!fs::create_directories(mav0 / "cam0" / "data", error)) {
    throw InputError(fmt::format("{}: cannot be created: {}", mav0.string(), error.message()));
  }
  try {
    fs::create_directory(mav0 / "imu0");
    write_file(mav0 / "cam0/sensor.yaml", camera_yaml(source.calibration(), rates.camera_hz));
    write_file(mav0 / "imu0/sensor.yaml", imu_yaml(source.calibration().imu, rates.imu_hz));
    write_imu(source, mav0 / "imu0/data.csv");
    write_frames(source, folder, threads, on_frame);
  } catch (...) {
    fs::remove_all(mav0, error);
    throw;
  }
}

}  // namespace nadir::pipeline
