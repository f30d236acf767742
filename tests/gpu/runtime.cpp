#include <cuda_runtime_api.h>

#include <bit>
#include <cstring>
#include <memory>
#include <stdexcept>
#include <utility>

#include "tests/gpu/emulator.hpp"
#include "tests/gpu/grid.hpp"

// NOLINTBEGIN(readability-identifier-naming): the runtime leaves these to be defined, and names them.
struct CUstream_st {
  std::vector<std::function<void()>> work;
};
struct CUgraph_st : CUstream_st {};
struct CUgraphExec_st : CUstream_st {};
// NOLINTEND(readability-identifier-naming)

namespace nadir::test {
namespace {

struct Runtime {
  Emulator emulator;
  ptx::GlobalMemory memory;
  std::string module;
  std::map<const void*, std::string> symbols;
  std::map<const void*, ptx::Kernel> kernels;
  CUstream_st default_stream;
  cudaStream_t capturing = nullptr;
  std::unique_ptr<CUgraph_st> capture;
  struct {
    dim3 blocks;
    dim3 threads;
    cudaStream_t stream = nullptr;
  } configuration;
};

Runtime& runtime() {
  static Runtime instance;
  return instance;
}

/// Does `work` unless there has been a fault, and makes its exception one.
template <typename Work>
cudaError_t attempt(const Work& work) {
  try {
    if (emulator().fault.empty()) work();
  } catch (const std::runtime_error& fault) {
    emulator().fault = fault.what();
  }
  return emulator().fault.empty() ? cudaSuccess : cudaErrorLaunchFailure;
}

cudaError_t status() {
  return attempt([] {});
}

void forbid_in_capture(const char* what) {
  if (runtime().capture) throw std::runtime_error(std::string(what) + " while a graph is captured");
}

void enqueue(cudaStream_t stream, std::function<void()> work) {
  if (stream != runtime().capturing) forbid_in_capture("another stream is used");
  CUstream_st* queue = stream == nullptr ? &runtime().default_stream : stream;
  (runtime().capture ? *runtime().capture : *queue).work.push_back(std::move(work));
}

const ptx::Kernel& kernel_at(const void* function) {
  if (!runtime().kernels.contains(function)) {
    std::string module = runtime().module;
    if (emulator().edit_ptx) emulator().edit_ptx(module);
    runtime().kernels[function] = ptx::parse_kernel(module, runtime().symbols.at(function));
  }
  return runtime().kernels.at(function);
}

cudaError_t allocate(void** start, std::size_t bytes) {
  if (emulator().allocations_left-- <= 0) return cudaErrorMemoryAllocation;
  return attempt([&] {
    forbid_in_capture("an allocation");
    *start = emulated_memory().allocate(bytes);
  });
}

}  // namespace

Emulator& emulator() { return runtime().emulator; }
ptx::GlobalMemory& emulated_memory() { return runtime().memory; }

void reset_emulator(Emulator fresh) {
  emulator() = std::move(fresh);
  runtime().kernels.clear();
  runtime().default_stream = {};
}

// NOLINTBEGIN(readability-identifier-naming,readability-inconsistent-declaration-parameter-name,readability-named-parameter,bugprone-reserved-identifier):
// the runtime's own interface.
extern "C" {

void** __cudaRegisterFatBinary(void* wrapper) {
  struct Wrapper {
    int magic;
    int version;
    const char* image;
  };
  // The image has a header of 16 bytes, which ends with the size of the rest.
  const char* image = static_cast<const Wrapper*>(wrapper)->image;
  std::uint64_t size = 0;
  std::memcpy(&size, image + 8, sizeof(size));
  const std::string_view bytes(image + 16, size);
  const std::string_view text = bytes.substr(bytes.find(".version"));
  runtime().module = text.substr(0, text.find('\0'));
  return static_cast<void**>(wrapper);
}
void __cudaRegisterFatBinaryEnd(void**) {}
void __cudaUnregisterFatBinary(void**) {}
void __cudaRegisterVar() {}
void __cudaRegisterFunction(void**, const void* function, char*, const char* symbol) {
  runtime().symbols[function] = symbol;
}

cudaError_t cudaLaunchKernel(const void* function, dim3 blocks, dim3 threads, void** arguments,
                             std::size_t shared, cudaStream_t stream) {
  return attempt([&] {
    if (blocks.z != 1 || threads.y * threads.z != 1 || threads.x % 32 != 0 || shared != 0)
      throw std::runtime_error("a launch of an unknown shape");
    ptx::Launch launch{&kernel_at(function), blocks.x, blocks.y, threads.x};
    for (const auto& [start, bytes] : launch.kernel->parameters) {
      launch.parameters.resize(start + bytes);
      std::memcpy(&launch.parameters[start], *arguments++, bytes);
    }
    enqueue(stream, [=]() mutable {
      emulator().instructions[runtime().symbols.at(function)] += ptx::run_grid(launch, emulated_memory());
    });
  });
}

// What nvcc makes of <<<>>>.
unsigned __cudaPushCallConfiguration(dim3 blocks, dim3 threads, std::size_t, cudaStream_t stream) {
  runtime().configuration = {blocks, threads, stream};
  return 0;
}
cudaError_t __cudaPopCallConfiguration(dim3* blocks, dim3* threads, std::size_t* shared,
                                       cudaStream_t* stream) {
  std::tie(*blocks, *threads, *shared, *stream) = std::tuple(
      runtime().configuration.blocks, runtime().configuration.threads, 0, runtime().configuration.stream);
  return cudaSuccess;
}
cudaError_t __cudaGetKernel(const void** kernel, const void* function) {
  *kernel = function;
  return cudaSuccess;
}
cudaError_t __cudaLaunchKernel(const void* kernel, dim3 blocks, dim3 threads, void** arguments,
                               std::size_t shared, cudaStream_t stream) {
  return cudaLaunchKernel(kernel, blocks, threads, arguments, shared, stream);
}

cudaError_t cudaMalloc(void** start, std::size_t bytes) { return allocate(start, bytes); }
cudaError_t cudaMallocHost(void** start, std::size_t bytes) { return allocate(start, bytes); }
cudaError_t cudaFree(void* start) {
  return start == nullptr || emulated_memory().free(start) ? status() : cudaErrorInvalidValue;
}
cudaError_t cudaFreeHost(void* start) { return cudaFree(start); }

cudaError_t cudaMemcpyAsync(void* to, const void* from, std::size_t bytes, cudaMemcpyKind,
                            cudaStream_t stream) {
  return attempt([&] {
    enqueue(stream, [=] {
      for (const auto address : {std::bit_cast<std::uint64_t>(to), std::bit_cast<std::uint64_t>(from)}) {
        if (emulated_memory().find(address, 1) != emulated_memory().find(address, bytes))
          throw std::runtime_error("a copy out of bounds");
      }
      ++emulator().copies;
      std::memcpy(to, from, bytes);
    });
  });
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned) {
  return attempt([&] { *stream = new CUstream_st; });
}
cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  delete stream;
  return status();
}
cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  return attempt([&] {
    forbid_in_capture("a wait");
    ++emulator().waits;
    if (emulator().skips_waits) return;
    for (const auto& work : std::exchange((stream == nullptr ? runtime().default_stream : *stream).work, {}))
      work();
  });
}

cudaError_t cudaStreamBeginCapture(cudaStream_t stream, cudaStreamCaptureMode) {
  return attempt([&] {
    runtime().capturing = stream;
    runtime().capture = std::make_unique<CUgraph_st>();
  });
}
cudaError_t cudaStreamEndCapture(cudaStream_t, cudaGraph_t* graph) {
  std::unique_ptr<CUgraph_st> capture = std::move(runtime().capture);
  return attempt([&] { *graph = capture.release(); });
}
cudaError_t cudaGraphInstantiateWithFlags(cudaGraphExec_t* made, cudaGraph_t graph, unsigned long long) {
  return attempt([&] { *made = new CUgraphExec_st{{graph->work}}; });
}
cudaError_t cudaGraphLaunch(cudaGraphExec_t graph, cudaStream_t stream) {
  return attempt([&] {
    for (const auto& work : graph->work) enqueue(stream, work);
  });
}
cudaError_t cudaGraphDestroy(cudaGraph_t graph) {
  delete graph;
  return status();
}
cudaError_t cudaGraphExecDestroy(cudaGraphExec_t graph) {
  delete graph;
  return status();
}

cudaError_t cudaGetDeviceCount(int* count) {
  return attempt([&] { *count = 1; });
}
cudaError_t cudaGetDevice(int* device) {
  return attempt([&] { *device = 0; });
}
cudaError_t cudaSetDevice(int) { return status(); }
cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int) {
  *properties = {.name = "emulated"};
  properties->integrated = emulator().is_integrated ? 1 : 0;
  return status();
}
cudaError_t cudaFuncGetAttributes(cudaFuncAttributes* attributes, const void*) {
  *attributes = {};
  attributes->ptxVersion = attributes->binaryVersion = 87;
  return status();
}
cudaError_t cudaGetLastError() { return status(); }
cudaError_t cudaPeekAtLastError() { return status(); }
const char* cudaGetErrorString(cudaError_t error) {
  return error == cudaErrorMemoryAllocation ? "out of memory" : emulator().fault.c_str();
}
const char* cudaGetErrorName(cudaError_t) { return "emulated"; }

}  // extern "C"
// NOLINTEND(readability-identifier-naming,readability-inconsistent-declaration-parameter-name,readability-named-parameter,bugprone-reserved-identifier)

}  // namespace nadir::test
