#include "pipeline/live/telemetry.hpp"

#include <pthread.h>

#include <condition_variable>

#include "pipeline/live/clock.hpp"

namespace nadir::pipeline {

void Telemetry::add(bool is_warning, std::string text) {
  constexpr std::size_t kMostEvents = 200;
  constexpr Time kRepeatAfter = std::chrono::seconds(30);
  const Time now = monotonic_now();
  const std::scoped_lock lock(mutex_);
  const auto is_same = [&](const Event& old) { return now - old.stamp < kRepeatAfter && old.text == text; };
  if (is_warning && std::ranges::any_of(events_, is_same)) return;
  events_.push_back({events_.empty() ? 1 : events_.back().id + 1, now, is_warning, std::move(text)});
  if (events_.size() > kMostEvents) events_.pop_front();
}

std::vector<Event> Telemetry::events_after(std::uint64_t id) const {
  const std::scoped_lock lock(mutex_);
  return {std::ranges::upper_bound(events_, id, {}, &Event::id), events_.end()};
}

std::jthread Telemetry::start_thread(const char* name, std::function<void(const std::stop_token&)> work) {
  return std::jthread([this, name, work = std::move(work)](const std::stop_token& stop) {
    pthread_setname_np(pthread_self(), name);
    try {
      work(stop);
    } catch (...) {
      failure_.set(std::current_exception());
    }
  });
}

void Telemetry::rethrow_failure() const {
  if (const std::exception_ptr failure = failure_.get()) std::rethrow_exception(failure);
}

bool rest_for(Time span, const std::stop_token& stop) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any().wait_for(lock, stop, span, [] { return false; });
  return !stop.stop_requested();
}

}  // namespace nadir::pipeline
