#include "pipeline/estimator/engine/backend_choice.hpp"

#include <string>
#include <utility>

#include "kernels/fail_safe_backend.hpp"
#include "kernels/parity.hpp"

namespace nadir::pipeline {
namespace {

/// Throws std::runtime_error if the device fails, or if it `is_checked` and computes wrongly.
std::unique_ptr<kernels::Backend> make_gpu_backend(const WorkingCamera& camera, parallel::Workers& workers,
                                                   bool is_checked) {
  constexpr kernels::parity::ParityCase kSmallFrame{{131, 107}, 2, 3};
  const std::string difference =
      is_checked ? kernels::parity::difference_from_reference(kernels::make_cuda_backend, kSmallFrame) : "";
  if (!difference.empty()) throw std::runtime_error("the GPU differs from the reference: " + difference);
  return kernels::make_fail_safe_backend(
      kernels::make_cuda_backend(camera.layout(), camera.make_remap()),
      [&] { return kernels::make_cpu_backend(camera.layout(), camera.make_remap(), workers); });
}

}  // namespace

std::unique_ptr<kernels::Backend> make_backend(const Settings& settings, const WorkingCamera& camera,
                                               parallel::Workers& workers) {
  /// Below this many working pixels, launching and waiting cost more than the CPU would spend.
  constexpr int kFewestGpuPixels = 320 * 240;
  /// Just above the default, so that no vehicle flies on its GPU unless the settings ask for that.
  constexpr int kLeastGpuWidth = 320;

  const BackendChoice choice = settings.backend;
  const kernels::Layout& layout = camera.layout();
  if (choice == BackendChoice::kReference)
    return kernels::make_reference_backend(layout, camera.make_remap());
  const bool suits_gpu = settings.working_width >= kLeastGpuWidth &&
                         layout.size().width * layout.size().height >= kFewestGpuPixels;
  std::string warning;
  if (choice == BackendChoice::kCuda || (choice == BackendChoice::kAuto && suits_gpu)) {
    std::string obstacle = kernels::cuda_obstacle();
    try {
      if (obstacle.empty()) return make_gpu_backend(camera, workers, choice == BackendChoice::kAuto);
    } catch (const std::runtime_error& error) {
      warning = obstacle = error.what();
    }
    if (choice == BackendChoice::kCuda)
      throw InputError("the cuda back end cannot run: " + obstacle + ". Choose the back end cpu or auto");
  }
  std::unique_ptr<kernels::Backend> backend = kernels::make_cpu_backend(layout, camera.make_remap(), workers);
  backend->set_warning(warning);
  return backend;
}

}  // namespace nadir::pipeline
