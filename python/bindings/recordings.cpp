// Whole flights, and their images, through the program's own readers and writers.

#include <fmt/core.h>

#include "pipeline/io/files/image_file.hpp"
#include "pipeline/offline/recording/estimate_csv.hpp"
#include "pipeline/offline/recording/recording.hpp"
#include "pipeline/offline/recording/recording_writer.hpp"
#include "pipeline/offline/replay.hpp"
#include "pipeline/offline/simulator/simulator.hpp"
#include "python/bindings/parts.hpp"

namespace nadir::python {
namespace {

namespace fs = std::filesystem;

/// Lets Ctrl-C end work that runs without the GIL.
void heed_signals() {
  const nb::gil_scoped_acquire held;
  if (PyErr_CheckSignals() != 0) throw nb::python_error();
}

pipeline::StampedFrames refuse_video(const fs::path& path) {
  throw InputError(path.string() + ": expected a folder; only the program, nadir run, reads a video");
}

struct Flown {
  std::vector<Estimate> estimates;
  std::vector<std::string> warnings;
};

Flown fly(const fs::path& path, const pipeline::RecordingOptions& options, const SettingTexts& changes) {
  const nb::gil_scoped_release released;
  Settings settings = with_changes({}, changes);
  pipeline::Recording recording(path, options);
  if (recording.note()) settings = with_changes({.working_width = recording.note()->working_width}, changes);
  Estimator estimator(recording.calibration(), settings);
  Flown flown{.warnings = recording.warnings()};
  int unread = 0;
  std::string first_fault;
  pipeline::replay(recording, estimator, settings.threads, [&](const pipeline::ReplayedFrame& frame) {
    flown.estimates.push_back(frame.estimate);
    flown.warnings.insert(flown.warnings.end(), frame.rig_faults.begin(), frame.rig_faults.end());
    if (!frame.warning.empty() && unread++ == 0) first_fault = frame.warning;
    heed_signals();
  });
  if (unread > 0)
    flown.warnings.push_back(fmt::format("{}; unreadable frames coasted through: {}", first_fault, unread));
  return flown;
}

nb::tuple run(const fs::path& path, const std::vector<fs::path>& calibration, const fs::path& imu,
              const fs::path& stamps, const SettingTexts& settings) {
  const Flown flown =
      fly(path, {.calibration = {calibration}, .imu = imu, .stamps = stamps, .open_video = refuse_video},
          settings);
  nb::list rows;
  nb::list warnings;
  for (const Estimate& estimate : flown.estimates) rows.append(row_of(estimate));
  for (const std::string& warning : flown.warnings) warnings.append(text_of(warning));
  return nb::make_tuple(rows, warnings);
}

void simulate(const std::string& name, const fs::path& folder, std::optional<double> seconds,
              std::uint32_t seed) {
  const nb::gil_scoped_release released;
  pipeline::Scene scene = pipeline::scene_named(name);
  scene.seconds = seconds.value_or(scene.seconds);
  scene.seed = seed;
  pipeline::Simulator simulator(scene);
  pipeline::write_recording(simulator, {scene.camera_hz, scene.imu_hz}, folder, 1, heed_signals);
}

nb::tuple decode_image(const nb::bytes& file) {
  const std::span bytes(static_cast<const unsigned char*>(file.data()), file.size());
  const GreyImage image = [&] {
    const nb::gil_scoped_release released;
    return pipeline::decode_image(bytes);
  }();
  return nb::make_tuple(image.height, image.width, nb::bytearray(image.pixels.data(), image.pixels.size()));
}

}  // namespace

void bind_recordings(nb::module_& core) {
  core.attr("HEADER") = text_of(pipeline::kEstimateHeader);
  core.def("run", run);
  core.def("simulate", simulate, nb::arg(), nb::arg(), nb::arg().none(), nb::arg());
  core.def("decode_image", decode_image);
}

}  // namespace nadir::python
