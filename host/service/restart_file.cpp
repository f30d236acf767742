#include "host/service/restart_file.hpp"

#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdlib>

#include "pipeline/io/calibration/sensor_yaml.hpp"
#include "pipeline/io/files/output_file.hpp"
#include "pipeline/io/files/yaml_file.hpp"
#include "pipeline/offline/recording/checkpoint_file.hpp"
#include "pipeline/offline/recording/layout.hpp"

namespace nadir::host {
namespace {

using namespace std::chrono_literals;

/// Later the vehicle may have been carried off, or the rig taken apart.
constexpr Time kOldestPlace = 1min;
constexpr Time kOldestCheckpoint = 10min;

bool is_ours_alone(const std::filesystem::path& folder) {
  struct stat status{};
  return lstat(folder.c_str(), &status) == 0 && S_ISDIR(status.st_mode) && status.st_uid == geteuid() &&
         (status.st_mode & (S_IWGRP | S_IWOTH)) == 0;
}

}  // namespace

RestartFile::RestartFile(const ServiceSettings& settings, const Calibration& calibration,
                         pipeline::Telemetry& telemetry)
    : telemetry_(&telemetry) {
  const char* given = std::getenv("RUNTIME_DIRECTORY");  // NOLINT(concurrency-mt-unsafe): nothing sets it
  const std::filesystem::path folder = given != nullptr ? given : fmt::format("/dev/shm/nadir-{}", geteuid());
  mkdir(folder.c_str(), S_IRWXU);
  // Whoever can write the file can move the vehicle.
  if (!is_ours_alone(folder)) {
    telemetry.warn(fmt::format(
        "a restart will begin from nothing, since {} is not a folder of this user's alone", folder.string()));
    return;
  }
  const std::string rig = settings.camera + '\n' + settings.imu + '\n' + pipeline::kalibr_yaml(calibration);
  path_ = folder / fmt::format("{:016x}.yaml", std::hash<std::string>()(rig));
}

RestartFile::Content RestartFile::load(Time now) const {
  Content content;
  if (std::error_code ignored; !exists(path_, ignored)) return content;
  const auto is_younger = [&](Time stamp, Time age) { return stamp <= now && now - stamp < age; };
  try {
    const pipeline::YamlFile file(path_);
    content.link.jumps = static_cast<int>(std::clamp(file.number("reset_counter"), -1.0, 255.0));
    content.link.replaces_gps = file.number("replaces_gps") != 0;
    if (file.has("placed")) {
      const mavlink::Place place{read_stamp(file, "placed"), Vector3(file.numbers("position", 3, 3).data()),
                                 Vector3(file.numbers("velocity", 3, 3).data())};
      if (place.is_possible() && is_younger(place.stamp, kOldestPlace)) content.link.place = place;
    }
    if (file.has("stamp") && is_younger(read_stamp(file, "stamp"), kOldestCheckpoint))
      content.checkpoint = read_checkpoint(file);
  } catch (const InputError& error) {
    telemetry_->warn(fmt::format("what the last run left is ignored: {}", error.what()));
    return {};
  }
  if (content.checkpoint)
    telemetry_->inform(fmt::format("going on from what was known {:.1f} s ago",
                                   to_seconds(now - content.checkpoint->stamp)));
  return content;
}

void RestartFile::save(const Content& content) const {
  if (path_.empty()) return;
  const auto& [place, jumps, replaces_gps] = content.link;
  std::string text = fmt::format("reset_counter: {}\nreplaces_gps: {:d}\n", jumps % 256, replaces_gps);
  if (place)
    text += fmt::format("placed: {}\nposition: [{}]\nvelocity: [{}]\n", place->stamp.count(),
                        pipeline::fields(place->position), pipeline::fields(place->velocity));
  if (content.checkpoint) text += pipeline::checkpoint_yaml(*content.checkpoint);
  try {
    pipeline::write_file(path_, text);
  } catch (const std::runtime_error& error) {
    telemetry_->warn(fmt::format("a restart would begin from nothing: {}", error.what()));
  }
}

}  // namespace nadir::host
