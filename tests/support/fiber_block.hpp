#pragma once

// Runs CUDA kernel bodies on the host, one fiber per thread. Include it before the kernels.

#include <cstdint>
#include <functional>
#include <set>
#include <source_location>
#include <string>

#include "kernels/image.hpp"

namespace nadir::test {

/// Which of the threads that could run goes next. It then runs as far as it can, which brings out races.
enum class ThreadOrder : std::uint8_t { kForward, kReverse, kShuffled };

struct Harness {
  ThreadOrder order = ThreadOrder::kForward;
  std::string removed_barrier;     ///< "file:line" of a __syncthreads() that is to do nothing
  std::set<std::string> barriers;  ///< those that were reached
  int copies = 0;
  int waits = 0;
};
Harness& harness();

/// Throws std::runtime_error if some threads wait for others that never come.
void run_grid(kernels::Size blocks, int threads, const std::function<void()>& body);

struct Index {
  unsigned x = 0;
  unsigned y = 0;
};
struct Position {
  Index thread;
  Index block;
  Index threads;
  Index blocks;
};
const Position& position();
void sync_block(std::source_location where = std::source_location::current());
float shuffle_down(float value, unsigned distance);

}  // namespace nadir::test

// NOLINTBEGIN: CUDA fixes these names.
#define __global__
#define __device__
#define __grid_constant__
#define __launch_bounds__(threads)
#define __shared__ static  // blocks run one after another
#define threadIdx nadir::test::position().thread
#define blockIdx nadir::test::position().block
#define blockDim nadir::test::position().threads
#define gridDim nadir::test::position().blocks
#define __syncthreads() nadir::test::sync_block()
#define __shfl_down_sync(mask, value, distance) nadir::test::shuffle_down(value, distance)
// NOLINTEND
