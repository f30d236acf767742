#include "pipeline/estimator/engine/backend_choice.hpp"

#include <string>
#include <utility>

namespace nadir::pipeline {

std::unique_ptr<kernels::Backend> make_backend(const Settings& settings, const WorkingCamera& camera,
                                               parallel::Workers& workers) {
  /// Below this many working pixels, launching and waiting cost more than the CPU would spend.
  constexpr int kFewestGpuPixels = 320 * 240;
  /// Just above the default, so that no vehicle flies on its GPU unless the settings ask for that.
  constexpr int kLeastGpuWidth = 320;

  const BackendChoice choice = settings.backend;
  const kernels::Layout& layout = camera.layout();
  kernels::Remap remap = camera.make_remap();
  if (choice == BackendChoice::kReference) return kernels::make_reference_backend(layout, std::move(remap));
  const bool suits_gpu = settings.working_width >= kLeastGpuWidth &&
                         layout.size().width * layout.size().height >= kFewestGpuPixels;
  if (choice == BackendChoice::kCuda || (choice == BackendChoice::kAuto && suits_gpu)) {
    const std::string obstacle = kernels::cuda_obstacle();
    if (obstacle.empty()) return kernels::make_cuda_backend(layout, remap);
    if (choice == BackendChoice::kCuda) {
      throw InputError("the cuda back end cannot run: " + obstacle + ". Choose the back end cpu or auto");
    }
  }
  return kernels::make_cpu_backend(layout, std::move(remap), workers);
}

}  // namespace nadir::pipeline
