#include "pipeline/offline/recording/checkpoint_file.hpp"

#include <fmt/core.h>

#include <charconv>
#include <cmath>

#include "pipeline/estimator/camera/validation.hpp"
#include "pipeline/io/files/yaml_file.hpp"
#include "pipeline/offline/recording/layout.hpp"

namespace nadir::pipeline {

std::string checkpoint_yaml(const Checkpoint& checkpoint) {
  const Checkpoint& c = checkpoint;
  return fmt::format(
      "stamp: {}\ndistance: {}\ndistance_sigma: {}\nspeed: {}\n{}gyroscope_bias: [{}]\n"
      "accelerometer_bias: [{}]\ntime_offset: {}\nbody_from_camera: [{},{}]\noptics: [{}]\n",
      c.stamp.count(), c.distance, c.distance_sigma, c.speed,
      std::isnan(c.pressure) ? "" : fmt::format("pressure: {}\n", c.pressure), fields(c.gyroscope_bias),
      fields(c.accelerometer_bias), c.time_offset, c.body_from_camera.w(), fields(c.body_from_camera.vec()),
      fields(c.optics));
}

Time read_stamp(const YamlFile& file, const std::string& key) {
  const std::string text = file.text(key);
  std::int64_t count = 0;
  const auto [end, error] = std::from_chars(text.data(), std::to_address(text.end()), count);
  if (error != std::errc() || end != std::to_address(text.end()) || count < 0)
    throw file.error(key, "expected whole nanoseconds");
  return Time(count);
}

Checkpoint read_checkpoint(const YamlFile& file) {
  const auto vector = [&](const char* key) { return Vector3(file.numbers(key, 3, 3).data()); };
  const std::vector<double> q = file.numbers("body_from_camera", 4, 4);
  Checkpoint checkpoint{read_stamp(file, "stamp"),
                        file.number("distance"),
                        file.number("distance_sigma"),
                        file.number("speed"),
                        file.has("pressure") ? file.number("pressure") : kUnknown,
                        vector("gyroscope_bias"),
                        vector("accelerometer_bias"),
                        file.number("time_offset"),
                        {q[0], q[1], q[2], q[3]},
                        vector("optics")};
  file.at_key("stamp", [&] { validate(checkpoint); });
  return checkpoint;
}

}  // namespace nadir::pipeline
