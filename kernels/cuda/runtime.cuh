#pragma once

// The CUDA runtime's memory and waits, in a form that neither spins a core nor blocks for ever.

#include <cuda_runtime.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <memory>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

namespace nadir::kernels::cuda {

inline void check(cudaError_t status, const char* what) {
  if (status != cudaSuccess) {
    throw std::runtime_error(std::string("CUDA could not ") + what + ": " + cudaGetErrorString(status));
  }
}

/// cudaErrorNotReady while the stream has work left.
inline cudaError_t query(cudaStream_t stream) {
  const cudaError_t status = cudaStreamQuery(stream);
  // Thrust would take it for the failure of its next launch.
  if (cudaPeekAtLastError() == cudaErrorNotReady) cudaGetLastError();
  return status;
}

/// The last stream that a wait gave up on. It is never destroyed.
inline std::atomic<cudaStream_t> hung_stream = nullptr;

/// Freeing memory waits for the whole device, so memory is abandoned while the device hangs.
inline bool may_free() { return hung_stream == nullptr || query(hung_stream) != cudaErrorNotReady; }

/// Sleeps until the stream is empty, or gives cudaErrorNotReady after `patience`. The runtime's own waits
/// have no limit, and spin unless a flag is set for the whole process, which is not a library's to set.
inline cudaError_t sleep_until_done(cudaStream_t stream, std::chrono::nanoseconds patience) {
  constexpr std::chrono::nanoseconds kShortestSleep = std::chrono::microseconds(10);
  const auto start = std::chrono::steady_clock::now();
  cudaError_t status = query(stream);
  for (; status == cudaErrorNotReady; status = query(stream)) {
    const std::chrono::nanoseconds waited = std::chrono::steady_clock::now() - start;
    if (waited > patience) {
      hung_stream = stream;
      break;
    }
    // So a long wait costs few wake-ups, and ends at most an eighth late.
    std::this_thread::sleep_for(std::max(kShortestSleep, waited / 8));
  }
  return status;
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
  void deallocate(T* memory, std::size_t /*count*/) noexcept {
    if (may_free()) cudaFreeHost(memory);
  }
  bool operator==(const PinnedAllocator&) const = default;
};

template <typename T>
using Pinned = std::vector<T, PinnedAllocator<T>>;

/// Thrust's device_vector throws from its destructor once the device has a fault, which would end the
/// program.
template <typename T>
class Buffer {
 public:
  explicit Buffer(std::size_t count) {
    void* memory = nullptr;
    check(cudaMalloc(&memory, count * sizeof(T)), "allocate memory");
    memory_.reset(static_cast<T*>(memory));
  }
  [[nodiscard]] T* data() const { return memory_.get(); }

 private:
  struct Free {
    void operator()(T* memory) const {
      if (may_free()) cudaFree(memory);
    }
  };
  std::unique_ptr<T, Free> memory_;
};

}  // namespace nadir::kernels::cuda
