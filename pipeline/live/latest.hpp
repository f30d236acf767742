#pragma once

#include <mutex>
#include <utility>

namespace nadir::pipeline {

/// A value that one thread replaces and others copy.
template <typename T>
class Latest {
 public:
  void set(T value) {
    const std::scoped_lock lock(mutex_);
    std::swap(value_, value);
  }
  [[nodiscard]] T get() const {
    const std::scoped_lock lock(mutex_);
    return value_;
  }

 private:
  mutable std::mutex mutex_;
  T value_{};
};

}  // namespace nadir::pipeline
