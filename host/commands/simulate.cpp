#include <fmt/core.h>

#include <iostream>

#include "host/commands/commands.hpp"
#include "host/output/console.hpp"
#include "pipeline/offline/recording/recording_writer.hpp"
#include "pipeline/offline/simulator/simulator.hpp"

namespace nadir::host {

void simulate(const pipeline::Scene& scene, const std::string& folder, const Settings& settings) {
  pipeline::Simulator simulator(scene);
  Progress progress(simulator.frame_count(), true);
  pipeline::write_recording(simulator, {scene.camera_hz, scene.imu_hz}, folder, settings.threads,
                            [&] { progress.advance("frames"); });
  progress.erase();
  std::cerr << fmt::format("wrote {} frames, the IMU's samples and the truth\n", simulator.frame_count());
}

}  // namespace nadir::host
