// Takes the place of cuda_backend.cu in a build without CUDA.

#include <stdexcept>

#include "kernels/backend.hpp"

namespace nadir::kernels {

std::string cuda_obstacle() {
  return "this build has no CUDA support; build it with nvcc on a machine with a GPU, or with "
         "-DNADIR_ALL_GPUS=ON";
}

std::unique_ptr<Backend> make_cuda_backend(const Layout& /*layout*/, const Remap& /*remap*/) {
  throw std::runtime_error(cuda_obstacle());
}

std::unique_ptr<Backend> make_patient_cuda_backend(const Layout& layout, const Remap& remap,
                                                   std::chrono::nanoseconds /*patience*/) {
  return make_cuda_backend(layout, remap);
}

GpuFacts measure_gpu() { throw std::runtime_error(cuda_obstacle()); }

std::shared_ptr<const std::uint8_t> copy_to_gpu(std::span<const std::uint8_t> /*bytes*/) {
  throw std::runtime_error(cuda_obstacle());
}

}  // namespace nadir::kernels
