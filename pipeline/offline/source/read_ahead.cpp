#include "pipeline/offline/source/read_ahead.hpp"

#include <utility>

#include "pipeline/offline/source/cpu_time.hpp"

namespace nadir::pipeline {

ReadAhead::ReadAhead(const Source& source, int threads)
    : source_(&source), slots_(2 * static_cast<std::size_t>(threads) + 2) {
  for (int i = 0; i < threads; ++i) {
    workers_.emplace_back([this](const std::stop_token& stop) { work(stop); });
  }
}

GreyImage ReadAhead::next() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return begun_ > taken_; });
  std::future<GreyImage> image = std::move(slots_[taken_++ % slots_.size()]);
  lock.unlock();
  changed_.notify_all();
  return image.get();
}

void ReadAhead::work(const std::stop_token& stop) {
  while (true) {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, stop, [&] { return begun_ < taken_ + slots_.size(); });
    if (stop.stop_requested() || begun_ == source_->frame_count()) return;
    const std::size_t frame = begun_++;
    std::packaged_task<GreyImage()> load([&] { return source_->image(frame); });
    slots_[frame % slots_.size()] = load.get_future();
    lock.unlock();
    changed_.notify_all();
    const Time before = cpu_time(CLOCK_THREAD_CPUTIME_ID);
    load();
    cost_ += (cpu_time(CLOCK_THREAD_CPUTIME_ID) - before).count();
  }
}

}  // namespace nadir::pipeline
