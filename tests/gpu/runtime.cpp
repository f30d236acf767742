#include <cuda_runtime_api.h>

#include <bit>
#include <cstring>
#include <memory>
#include <mutex>
#include <optional>
#include <stdexcept>
#include <utility>

#include "tests/gpu/emulator.hpp"
#include "tests/gpu/grid.hpp"

// NOLINTBEGIN(readability-identifier-naming): the runtime leaves these to be defined, and names them.
struct CUstream_st {
  std::vector<std::function<void()>> work;
  bool is_due = false;  // its work is done at the next query
};
struct CUevent_st {
  std::optional<std::uint64_t> tick;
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
  std::uint64_t ticks = 0;  // the events' clock: an instruction or a copied byte
  std::recursive_mutex mutex;
};

struct ThreadState {
  cudaStream_t capturing = nullptr;
  std::unique_ptr<CUgraph_st> capture;
  struct {
    dim3 blocks;
    dim3 threads;
    cudaStream_t stream = nullptr;
  } configuration;
};

ThreadState& this_thread() {
  thread_local ThreadState state;
  return state;
}

Runtime& runtime() {
  static Runtime instance;
  return instance;
}

/// Does `work` unless there has been a fault, and makes its exception one.
template <typename Work>
cudaError_t attempt(const Work& work) {
  const std::scoped_lock lock(runtime().mutex);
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
  if (this_thread().capture) throw std::runtime_error(std::string(what) + " while a graph is captured");
}

void enqueue(cudaStream_t stream, std::function<void()> work) {
  if (stream != this_thread().capturing) forbid_in_capture("another stream is used");
  CUstream_st* queue = stream == nullptr ? &runtime().default_stream : stream;
  (this_thread().capture ? *this_thread().capture : *queue).work.push_back(std::move(work));
}

const ptx::Kernel& kernel_at(const void* function) {
  if (!runtime().kernels.contains(function)) {
    std::string module = runtime().module;
    if (emulator().edit_ptx) emulator().edit_ptx(module);
    runtime().kernels[function] = ptx::parse_kernel(module, runtime().symbols.at(function));
  }
  return runtime().kernels.at(function);
}

cudaError_t allocate(void** start, std::size_t bytes, bool is_page_locked) {
  const std::scoped_lock lock(runtime().mutex);
  if (emulator().allocations_left-- <= 0) return cudaErrorMemoryAllocation;
  return attempt([&] {
    forbid_in_capture("an allocation");
    *start = emulated_memory().allocate(bytes, is_page_locked);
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
      const std::uint64_t count = ptx::run_grid(launch, emulated_memory());
      emulator().instructions[runtime().symbols.at(function)] += count;
      runtime().ticks += count;
    });
  });
}

// What nvcc makes of <<<>>>.
unsigned __cudaPushCallConfiguration(dim3 blocks, dim3 threads, std::size_t, cudaStream_t stream) {
  this_thread().configuration = {blocks, threads, stream};
  return 0;
}
cudaError_t __cudaPopCallConfiguration(dim3* blocks, dim3* threads, std::size_t* shared,
                                       cudaStream_t* stream) {
  std::tie(*blocks, *threads, *shared, *stream) =
      std::tuple(this_thread().configuration.blocks, this_thread().configuration.threads, 0,
                 this_thread().configuration.stream);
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

cudaError_t cudaMalloc(void** start, std::size_t bytes) { return allocate(start, bytes, false); }
cudaError_t cudaMallocHost(void** start, std::size_t bytes) { return allocate(start, bytes, true); }
cudaError_t cudaFree(void* start) {
  const std::scoped_lock lock(runtime().mutex);
  emulator().endless_waits += emulator().hangs ? 1 : 0;
  return start == nullptr || emulated_memory().free(start) ? status() : cudaErrorInvalidValue;
}
cudaError_t cudaFreeHost(void* start) { return cudaFree(start); }

// Memory that is not page-locked counts as out of bounds, since the real copy would wait for it.
cudaError_t cudaMemcpy2DAsync(void* to, std::size_t to_pitch, const void* from, std::size_t from_pitch,
                              std::size_t bytes, std::size_t rows, cudaMemcpyKind, cudaStream_t stream) {
  return attempt([&] {
    enqueue(stream, [=] {
      for (std::size_t row = 0; row < rows; ++row) {
        std::memcpy(
            emulated_memory().access(std::bit_cast<std::uint64_t>(to) + row * to_pitch, bytes, true),
            emulated_memory().access(std::bit_cast<std::uint64_t>(from) + row * from_pitch, bytes, false),
            bytes);
      }
      ++emulator().copies;
      runtime().ticks += rows * bytes;
    });
  });
}
cudaError_t cudaMemcpyAsync(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream) {
  return cudaMemcpy2DAsync(to, 0, from, 0, bytes, 1, kind, stream);
}

cudaError_t cudaDeviceGetStreamPriorityRange(int* lowest, int* highest) {
  *lowest = 0;
  *highest = Emulator::kHighestPriority;
  return status();
}
cudaError_t cudaStreamCreateWithPriority(cudaStream_t* stream, unsigned, int priority) {
  return attempt([&] {
    emulator().priority = priority;
    *stream = new CUstream_st;
  });
}
cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  delete stream;
  return status();
}
// Thrust refers to it. It would spin a core, for as long as the device hangs.
cudaError_t cudaStreamSynchronize(cudaStream_t) {
  return attempt([] { throw std::runtime_error("a wait without a limit"); });
}
cudaError_t cudaStreamQuery(cudaStream_t stream) {
  bool is_busy = false;
  const cudaError_t result = attempt([&] {
    forbid_in_capture("a wait");
    if (stream->work.empty() || emulator().skips_waits) return;
    is_busy = emulator().hangs || !std::exchange(stream->is_due, !stream->is_due);
    if (is_busy) return;
    ++emulator().waits;
    for (const auto& work : std::exchange(stream->work, {})) work();
  });
  return is_busy ? cudaErrorNotReady : result;
}

cudaError_t cudaEventCreate(cudaEvent_t* event) {
  return attempt([&] { *event = new CUevent_st; });
}
cudaError_t cudaEventDestroy(cudaEvent_t event) {
  delete event;
  return status();
}
cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream) {
  return attempt([&] {
    event->tick.reset();
    enqueue(stream, [=] { event->tick = runtime().ticks; });
  });
}
cudaError_t cudaEventElapsedTime(float* milliseconds, cudaEvent_t start, cudaEvent_t end) {
  if (!start->tick || !end->tick) return cudaErrorNotReady;
  *milliseconds = 1e-6F * static_cast<float>(*end->tick - *start->tick);
  return status();
}

cudaError_t cudaStreamBeginCapture(cudaStream_t stream, cudaStreamCaptureMode) {
  return attempt([&] {
    this_thread().capturing = stream;
    this_thread().capture = std::make_unique<CUgraph_st>();
  });
}
cudaError_t cudaStreamEndCapture(cudaStream_t, cudaGraph_t* graph) {
  std::unique_ptr<CUgraph_st> capture = std::move(this_thread().capture);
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
  properties->l2CacheSize = 1 << 16;
  properties->integrated = emulator().is_integrated ? 1 : 0;
  return status();
}
cudaError_t cudaMemGetInfo(std::size_t* free, std::size_t* total) {
  *free = *total = std::size_t{1} << 30U;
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
