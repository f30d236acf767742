#include "parallel/workers.hpp"

#include <chrono>

namespace nadir::parallel {
namespace {

/// A frame's loops follow each other more quickly than a sleeping thread wakes.
constexpr std::chrono::microseconds kStayAwake(500);

}  // namespace

Workers::Workers(int threads) {
  for (int worker = 1; worker < threads; ++worker)
    helpers_.emplace_back([this, worker](const std::stop_token& stop) { help(stop, worker); });
}

Workers& Workers::alone() {
  static Workers workers(1);
  return workers;
}

void Workers::run(const Job& job) {
  if (helpers_.empty() || job.chunks <= 1) {
    for (int index = 0; index < job.chunks; ++index) job.call(job.function, index, 0);
    return;
  }
  std::unique_lock lock(mutex_);
  job_ = &job;
  next_chunk_ = 0;
  ++jobs_;
  lock.unlock();
  posted_.notify_all();
  take_chunks(job, 0);

  lock.lock();
  job_ = nullptr;
  lock.unlock();
  while (helping_ > 0) std::this_thread::yield();
}

void Workers::take_chunks(const Job& job, int worker) {
  for (int index = next_chunk_++; index < job.chunks; index = next_chunk_++)
    job.call(job.function, index, worker);
}

void Workers::help(const std::stop_token& stop, int worker) {
  for (std::uint64_t seen = 0;;) {
    const auto bedtime = std::chrono::steady_clock::now() + kStayAwake;
    while (jobs_ == seen && std::chrono::steady_clock::now() < bedtime) std::this_thread::yield();

    std::unique_lock lock(mutex_);
    if (!posted_.wait(lock, stop, [&] { return jobs_ != seen; })) return;
    seen = jobs_;
    const Job* job = job_;
    if (job == nullptr) continue;
    ++helping_;
    lock.unlock();
    take_chunks(*job, worker);
    --helping_;
  }
}

}  // namespace nadir::parallel
