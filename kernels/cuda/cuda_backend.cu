#include <cuda_runtime.h>
#include <nvtx3/nvToolsExt.h>
#include <thrust/execution_policy.h>
#include <thrust/for_each.h>
#include <thrust/iterator/counting_iterator.h>

#include <array>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

#include "kernels/cuda/device_backend.cuh"

namespace nadir::kernels {
namespace {

void check(cudaError_t status, const char* what) {
  if (status != cudaSuccess) {
    throw std::runtime_error(std::string("CUDA could not ") + what + ": " + cudaGetErrorString(status));
  }
}

/// Under unified addressing, kernels reach this memory by the host's own pointers.
/// Thrust's own page-locked allocator changed its name and place between CUDA 12 and 13.
template <typename T>
struct PinnedAllocator {
  using value_type = T;

  PinnedAllocator() = default;
  template <typename U>
  PinnedAllocator(const PinnedAllocator<U>& /*other*/) {}

  T* allocate(std::size_t count) {
    void* memory = nullptr;
    check(cudaMallocHost(&memory, count * sizeof(T)), "allocate page-locked memory");
    return static_cast<T*>(memory);
  }
  void deallocate(T* memory, std::size_t /*count*/) noexcept { cudaFreeHost(memory); }
  bool operator==(const PinnedAllocator&) const = default;
};

/// Thrust's device_vector throws from its destructor once the device has a fault, which would end the
/// program.
template <typename T>
class DeviceBuffer {
 public:
  explicit DeviceBuffer(std::size_t count) {
    void* memory = nullptr;
    check(cudaMalloc(&memory, count * sizeof(T)), "allocate memory");
    memory_.reset(static_cast<T*>(memory));
  }
  [[nodiscard]] T* data() const { return memory_.get(); }

 private:
  struct Free {
    void operator()(T* memory) const { cudaFree(memory); }
  };
  std::unique_ptr<T, Free> memory_;
};

/// One stream on the current device.
class CudaDevice {
 public:
  template <typename T>
  using Buffer = DeviceBuffer<T>;
  template <typename T>
  using Pinned = std::vector<T, PinnedAllocator<T>>;

  struct DestroyGraph {
    void operator()(cudaGraphExec_t graph) const { cudaGraphExecDestroy(graph); }
  };
  using Graph = std::unique_ptr<CUgraphExec_st, DestroyGraph>;

  struct Range {
    explicit Range(const char* name) { nvtxRangePushA(name); }
    Range(const Range&) = delete;
    Range& operator=(const Range&) = delete;
    ~Range() { nvtxRangePop(); }
  };

  CudaDevice() {
    int device = 0;
    cudaDeviceProp properties{};
    check(cudaGetDevice(&device), "find the device");
    check(cudaGetDeviceProperties(&properties, device), "describe the device");
    name_ = properties.name;
    is_integrated_ = properties.integrated != 0;
    check(cudaStreamCreateWithFlags(&stream_, cudaStreamNonBlocking), "create a stream");
  }
  CudaDevice(const CudaDevice&) = delete;
  CudaDevice& operator=(const CudaDevice&) = delete;
  ~CudaDevice() {
    // A destructor has nobody to report to.
    cudaStreamSynchronize(stream_);
    cudaStreamDestroy(stream_);
  }

  [[nodiscard]] const std::string& name() const { return name_; }
  /// It shares the host's memory, as on a Jetson.
  [[nodiscard]] bool is_integrated() const { return is_integrated_; }

  template <typename T>
  void copy(const T* from, std::size_t count, T* to) {
    check(cudaMemcpyAsync(to, from, count * sizeof(T), cudaMemcpyDefault, stream_), "copy");
  }

  template <typename... Arguments>
  void launch(void (*kernel)(Arguments...), Size blocks, int threads, Arguments... arguments) {
    // Unlike cudaGetLastError after <<<>>>, this cannot report an error that other code left behind.
    std::array<void*, sizeof...(Arguments)> pointers{&arguments...};
    check(cudaLaunchKernel(reinterpret_cast<const void*>(kernel), dim3(blocks.width, blocks.height),
                           dim3(threads), pointers.data(), 0, stream_),
          "launch a kernel");
  }

  /// Unlike thrust::reduce this neither allocates nor synchronises. Thrust throws on failure.
  template <typename Function>
  void for_each_n(int count, Function function) {
    thrust::for_each_n(thrust::cuda::par_nosync.on(stream_), thrust::counting_iterator<int>(0), count,
                       function);
  }

  template <typename Work>
  Graph record(const Work& work) {
    // Only this thread is held to a capture's rules, so the rest of the program may go on using CUDA.
    check(cudaStreamBeginCapture(stream_, cudaStreamCaptureModeThreadLocal), "begin a graph");
    cudaGraph_t captured = nullptr;
    try {
      work();
    } catch (...) {
      if (cudaStreamEndCapture(stream_, &captured) == cudaSuccess) cudaGraphDestroy(captured);
      throw;
    }
    check(cudaStreamEndCapture(stream_, &captured), "record a graph");
    cudaGraphExec_t graph = nullptr;
    const cudaError_t status = cudaGraphInstantiateWithFlags(&graph, captured, 0);
    cudaGraphDestroy(captured);
    check(status, "instantiate a graph");
    return Graph(graph);
  }

  void replay(const Graph& graph) { check(cudaGraphLaunch(graph.get(), stream_), "launch a graph"); }

  void wait() { check(cudaStreamSynchronize(stream_), "finish its work"); }

 private:
  std::string name_;
  bool is_integrated_ = false;
  cudaStream_t stream_ = nullptr;
};

}  // namespace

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
  return std::make_unique<cuda::DeviceBackend<CudaDevice>>(layout, remap);
}

}  // namespace nadir::kernels
