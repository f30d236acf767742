#include "pipeline/offline/recording/layout.hpp"

#include <fmt/core.h>

#include "nadir/settings.hpp"
#include "pipeline/io/calibration/sensor_yaml.hpp"
#include "pipeline/io/files/image_file.hpp"
#include "pipeline/io/files/output_file.hpp"
#include "pipeline/io/files/text_file.hpp"
#include "pipeline/io/files/yaml_file.hpp"
#include "pipeline/offline/recording/checkpoint_file.hpp"

namespace nadir::pipeline {
namespace {

namespace fs = std::filesystem;

constexpr int kVersion = 1;

}  // namespace

std::string fields(const Vector3& vector) {
  return fmt::format("{},{},{}", vector.x(), vector.y(), vector.z());
}

std::string imu_row(const ImuSample& sample) {
  return fmt::format("{},{},{}\n", sample.stamp.count(), fields(sample.rate), fields(sample.specific_force));
}

void write_calibration(const fs::path& mav0, const Calibration& calibration, SensorRates rates) {
  fs::create_directories(mav0 / kImageFolder);
  fs::create_directories((mav0 / kImuCsv).parent_path());
  write_file(mav0 / kCameraYaml, camera_yaml(calibration, rates.camera_hz));
  write_file(mav0 / kImuYaml, imu_yaml(calibration.imu, rates.imu_hz));
  if (!calibration.mask.pixels.empty()) write_file(mav0 / kMask, encode_png(calibration.mask));
}

void write_live_note(const fs::path& mav0, const LiveNote& note) {
  write_file(mav0 / kLiveNote,
             fmt::format("version: {}\nworking_width: {}\nbackend: \"{}\"\n{}", kVersion, note.working_width,
                         note.backend, note.is_imu_corrected ? "imu_corrected: yes\n" : ""));
  if (note.checkpoint) write_file(mav0 / kCheckpointYaml, checkpoint_yaml(*note.checkpoint));
}

std::optional<LiveNote> read_live_note(const fs::path& mav0) {
  if (!is_present(mav0 / kLiveNote)) return std::nullopt;
  const YamlFile file(mav0 / kLiveNote);
  if (file.number("version") != kVersion)
    throw file.error("version", fmt::format("expected version {}; a newer Nadir may read this", kVersion));
  Settings settings;
  const std::string width = file.text("working_width");
  file.at_key("working_width", [&] { settings.set("working_width", width); });
  LiveNote note{settings.working_width, file.text("backend"), file.has("imu_corrected")};
  if (is_present(mav0 / kCheckpointYaml)) note.checkpoint = read_checkpoint(YamlFile(mav0 / kCheckpointYaml));
  return note;
}

}  // namespace nadir::pipeline
