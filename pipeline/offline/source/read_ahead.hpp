#pragma once

#include <atomic>
#include <condition_variable>
#include <future>
#include <mutex>
#include <thread>
#include <vector>

#include "pipeline/offline/source/source.hpp"

namespace nadir::pipeline {

/// Loads a source's images on other threads, a bounded number ahead, and hands them out in order.
class ReadAhead {
 public:
  ReadAhead(const Source& source, int threads);

  /// Throws what loading that image threw. To be called at most once for each frame.
  GreyImage next();
  /// The processor's time that loading has taken so far.
  [[nodiscard]] Time cost() const { return Time(cost_); }

 private:
  void work(const std::stop_token& stop);

  const Source* source_;
  std::mutex mutex_;
  std::condition_variable_any changed_;
  std::vector<std::future<GreyImage>> slots_;  // frame i is in slot i % size from when it is begun
  std::size_t begun_ = 0;
  std::size_t taken_ = 0;
  std::atomic<Time::rep> cost_ = 0;
  std::vector<std::jthread> workers_;  // last, so that they stop first
};

}  // namespace nadir::pipeline
