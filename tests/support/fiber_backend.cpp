#include "tests/support/fiber_backend.hpp"

#include <functional>
#include <utility>
#include <vector>

#include "tests/support/fiber_block.hpp"

#include "kernels/cuda/device_backend.cuh"

namespace nadir::test {
namespace {

/// Like a stream it does nothing until it is waited for, so a missing wait gives wrong results here too.
class FiberDevice {
 public:
  template <typename T>
  using Buffer = std::vector<T>;
  template <typename T>
  using Pinned = std::vector<T>;

  using Graph = std::vector<std::function<void()>>;
  struct Range {
    explicit Range(const char* /*name*/) {}
  };

  static std::string name() { return "fibers on the CPU"; }

  template <typename T>
  static T* data(Buffer<T>& buffer) {
    return buffer.data();
  }

  template <typename T>
  void copy(const T* from, std::size_t count, T* to) {
    queue_.emplace_back([=] {
      ++harness().copies;
      std::copy_n(from, count, to);
    });
  }

  template <typename... Arguments>
  void launch(void (*kernel)(Arguments...), kernels::Size blocks, int threads, Arguments... arguments) {
    queue_.emplace_back([=] { run_grid(blocks, threads, [&] { kernel(arguments...); }); });
  }

  template <typename Function>
  void for_each_n(int count, Function function) {
    for (int i = 0; i < count; ++i) queue_.emplace_back([=] { function(i); });
  }

  template <typename Work>
  Graph record(const Work& work) {
    work();
    return std::exchange(queue_, {});
  }

  void replay(const Graph& graph) { queue_.insert(queue_.end(), graph.begin(), graph.end()); }

  void wait() {
    ++harness().waits;
    for (const auto& work : std::exchange(queue_, {})) work();
  }

 private:
  Graph queue_;
};

}  // namespace

std::unique_ptr<kernels::Backend> make_fiber_backend(const kernels::Layout& layout,
                                                     const kernels::Remap& remap) {
  return std::make_unique<kernels::cuda::DeviceBackend<FiberDevice>>(layout, remap);
}

}  // namespace nadir::test
