#include <algorithm>
#include <memory>
#include <numeric>
#include <string>

#include "kernels/cuda/device_backend.cuh"

namespace nadir::kernels {

std::string cuda_obstacle() {
  int devices = 0;
  cudaError_t status = cudaGetDeviceCount(&devices);
  // A device also has to be able to load the kernels, which one older than the build's oldest cannot.
  cudaFuncAttributes attributes{};
  if (status == cudaSuccess)
    status = cudaFuncGetAttributes(&attributes, reinterpret_cast<const void*>(cuda::bin_kernel));
  if (status == cudaSuccess) return {};
  cudaGetLastError();  // clears the error
  return std::string("no CUDA device answers (") + cudaGetErrorString(status) + ")";
}

std::unique_ptr<Backend> make_cuda_backend(const Layout& layout, const Remap& remap) {
  return make_patient_cuda_backend(layout, remap, kGpuPatience);
}

std::unique_ptr<Backend> make_patient_cuda_backend(const Layout& layout, const Remap& remap,
                                                   std::chrono::nanoseconds patience) {
  return std::make_unique<cuda::DeviceBackend>(layout, remap, patience);
}

GpuFacts measure_gpu() {
  const auto cache = static_cast<std::size_t>(cuda::device_properties().l2CacheSize);
  std::size_t free_bytes = 0;
  std::size_t all_bytes = 0;
  cuda::check(cudaMemGetInfo(&free_bytes, &all_bytes), "tell its memory");
  const std::size_t bytes = 16 * cache;
  cuda::Pinned<std::uint8_t> on_host(bytes);
  std::iota(on_host.begin(), on_host.end(), 0);  // zeros can move faster than real data
  const cuda::Buffer<std::uint8_t> first(bytes);
  const cuda::Buffer<std::uint8_t> second(bytes);
  cuda::Stream stream;
  const auto best_rate = [&](const std::uint8_t* from, std::uint8_t* to) {
    double best = 0;
    for (int trial = 0; trial < 5; ++trial) {
      GpuCosts costs;
      stream.time_stages(&costs);
      stream.stage(GpuStage::kUpload, [&] { stream.copy(from, bytes, to); });
      stream.wait();
      best = std::max(best, static_cast<double>(bytes) / costs[GpuStage::kUpload].seconds);
    }
    return best;
  };
  const double upload = best_rate(on_host.data(), first.data());
  return {stream.name(), cache, free_bytes, 2 * best_rate(first.data(), second.data()), upload};
}

std::shared_ptr<const std::uint8_t> copy_to_gpu(std::span<const std::uint8_t> bytes) {
  const auto buffer = std::make_shared<cuda::Buffer<std::uint8_t>>(bytes.size());
  const cuda::Pinned<std::uint8_t> staged(bytes.begin(), bytes.end());
  cuda::Stream stream;
  stream.copy(staged.data(), staged.size(), buffer->data());
  stream.wait();
  return {buffer, buffer->data()};
}

}  // namespace nadir::kernels
