#pragma once

#include <nvtx3/nvToolsExt.h>
#include <thrust/execution_policy.h>
#include <thrust/for_each.h>
#include <thrust/iterator/counting_iterator.h>

#include <array>
#include <vector>

#include "kernels/cuda/runtime.cuh"
#include "kernels/gpu.hpp"
#include "kernels/image.hpp"

namespace nadir::kernels::cuda {

inline cudaDeviceProp device_properties() {
  int device = 0;
  cudaDeviceProp properties{};
  check(cudaGetDevice(&device), "find the device");
  check(cudaGetDeviceProperties(&properties, device), "describe the device");
  return properties;
}

/// One stream on the current device.
class Stream {
 public:
  struct DestroyGraph {
    void operator()(cudaGraphExec_t graph) const {
      if (may_free()) cudaGraphExecDestroy(graph);
    }
  };
  using Graph = std::unique_ptr<CUgraphExec_st, DestroyGraph>;

  explicit Stream(std::chrono::nanoseconds patience = kGpuPatience) : patience_(patience) {
    const cudaDeviceProp properties = device_properties();
    name_ = properties.name;
    is_integrated_ = properties.integrated != 0;
    // Our few small kernels then go ahead of the blocks that the rest of the program has queued.
    int lowest = 0;
    int highest = 0;
    check(cudaDeviceGetStreamPriorityRange(&lowest, &highest), "tell its priorities");
    check(cudaStreamCreateWithPriority(&stream_, cudaStreamNonBlocking, highest), "create a stream");
  }
  Stream(const Stream&) = delete;
  Stream& operator=(const Stream&) = delete;
  ~Stream() {
    // A destructor has nobody to report to.
    if (!has_hung_ && sleep_until_done(stream_, patience_) != cudaErrorNotReady) cudaStreamDestroy(stream_);
  }

  [[nodiscard]] const std::string& name() const { return name_; }
  /// It shares the host's memory, as on a Jetson.
  [[nodiscard]] bool is_integrated() const { return is_integrated_; }

  /// The host's side must be page-locked, or this would wait, and without a limit.
  template <typename T>
  void copy(const T* from, std::size_t count, T* to) {
    check(cudaMemcpyAsync(to, from, count * sizeof(T), cudaMemcpyDefault, stream_), "copy");
  }

  /// With the same stride. The rows' padding is left out, since nothing has written it.
  void copy_rows(ImageView from, Pixel* to) {
    const std::size_t pitch = from.stride * sizeof(Pixel);
    check(cudaMemcpy2DAsync(to, pitch, from.data, pitch, from.size.width * sizeof(Pixel), from.size.height,
                            cudaMemcpyDefault, stream_),
          "copy");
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

  /// Names to a profiler what `work` queues, and times it on the device if that was asked for.
  template <typename Work>
  void stage(GpuStage which, const Work& work) {
    const Range range(kGpuStageNames[static_cast<std::size_t>(which)]);
    if (!costs_) return work();
    if (spans_in_use_ == spans_.size()) spans_.push_back({make_event(), make_event()});
    Span& span = spans_[spans_in_use_++];
    span.stage = which;
    check(cudaEventRecord(span.start.get(), stream_), "record an event");
    work();
    check(cudaEventRecord(span.end.get(), stream_), "record an event");
  }

  /// Each wait from now on adds the stages that it has finished to `costs`. Null ends that.
  void time_stages(GpuCosts* costs) {
    costs_ = costs;
    spans_in_use_ = 0;
  }

  void count_bytes(GpuStage which, double bytes) {
    if (costs_) (*costs_)[which].bytes += bytes;
  }

  void wait() {
    const cudaError_t status = sleep_until_done(stream_, patience_);
    if (status == cudaErrorNotReady) {
      has_hung_ = true;
      throw std::runtime_error("the GPU did not finish its work within " +
                               std::to_string(patience_ / std::chrono::milliseconds(1)) + " ms");
    }
    check(status, "finish its work");
    for (; spans_in_use_ > 0; --spans_in_use_) {
      const Span& span = spans_[spans_in_use_ - 1];
      float milliseconds = 0;
      check(cudaEventElapsedTime(&milliseconds, span.start.get(), span.end.get()), "time its work");
      (*costs_)[span.stage].seconds += 1e-3 * milliseconds;
    }
  }

 private:
  struct Range {
    explicit Range(const char* name) { nvtxRangePushA(name); }
    Range(const Range&) = delete;
    Range& operator=(const Range&) = delete;
    ~Range() { nvtxRangePop(); }
  };

  struct DestroyEvent {
    void operator()(cudaEvent_t event) const { cudaEventDestroy(event); }
  };
  using Event = std::unique_ptr<CUevent_st, DestroyEvent>;
  struct Span {
    Event start;
    Event end;
    GpuStage stage{};
  };

  static Event make_event() {
    cudaEvent_t event = nullptr;
    check(cudaEventCreate(&event), "create an event");
    return Event(event);
  }

  std::chrono::nanoseconds patience_;
  bool has_hung_ = false;
  GpuCosts* costs_ = nullptr;
  std::vector<Span> spans_;
  std::size_t spans_in_use_ = 0;
  std::string name_;
  bool is_integrated_ = false;
  cudaStream_t stream_ = nullptr;
};

}  // namespace nadir::kernels::cuda
