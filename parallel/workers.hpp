#pragma once

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <thread>
#include <vector>

namespace nadir::parallel {

/// A run of a loop's items.
struct Chunk {
  int index = 0;
  int first = 0;
  int end = 0;
  int worker = 0;  ///< for choosing scratch memory; no result may depend on it
};

constexpr int count_chunks(int items, int per_chunk) { return (items + per_chunk - 1) / per_chunk; }

/// Shares loops between the calling thread and some helpers, without allocating. The chunks do not depend on
/// the number of threads, so sums that are formed per chunk and then added in order do not either.
class Workers {
 public:
  /// `threads` includes the caller's.
  explicit Workers(int threads);
  Workers(const Workers&) = delete;
  Workers(Workers&&) = delete;
  Workers& operator=(const Workers&) = delete;
  Workers& operator=(Workers&&) = delete;
  ~Workers() = default;

  /// Has no helpers, so any number of threads may use it at once.
  static Workers& alone();

  [[nodiscard]] int count() const { return static_cast<int>(helpers_.size()) + 1; }

  /// Returns when `work(chunk)`, which must not throw, has run for each chunk.
  template <typename Work>
  void for_chunks(int items, int per_chunk, const Work& work) {
    const auto one = [&](int index, int worker) {
      work(Chunk{index, index * per_chunk, std::min((index + 1) * per_chunk, items), worker});
    };
    run({count_chunks(items, per_chunk), &one, [](const void* function, int index, int worker) {
           (*static_cast<decltype(&one)>(function))(index, worker);
         }});
  }

 private:
  struct Job {
    int chunks = 0;
    const void* function = nullptr;
    void (*call)(const void* function, int index, int worker) = nullptr;
  };

  void run(const Job& job);
  void take_chunks(const Job& job, int worker);
  void help(const std::stop_token& stop, int worker);

  std::mutex mutex_;
  std::condition_variable_any posted_;
  const Job* job_ = nullptr;  // while helpers may still join it
  std::atomic<std::uint64_t> jobs_ = 0;
  std::atomic<int> next_chunk_ = 0;
  std::atomic<int> helping_ = 0;
  std::vector<std::jthread> helpers_;  // last, so that they stop first
};

}  // namespace nadir::parallel
