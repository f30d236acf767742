#pragma once

#include <cstddef>
#include <vector>

namespace nadir {

/// The newest values of a stream, oldest first, in memory that is allocated once.
template <typename T>
class Ring {
 public:
  explicit Ring(std::size_t capacity) : values_(capacity) {}

  void push(const T& value) {
    values_[(first_ + size_) % values_.size()] = value;
    if (size_ < values_.size()) {
      ++size_;
    } else {
      first_ = (first_ + 1) % values_.size();
    }
  }
  void clear() { size_ = 0; }

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] bool is_full() const { return size_ == values_.size(); }
  [[nodiscard]] const T& operator[](std::size_t index) const {
    const std::size_t place = first_ + index;
    return values_[place < values_.size() ? place : place - values_.size()];
  }
  [[nodiscard]] const T& back() const { return (*this)[size_ - 1]; }
  [[nodiscard]] T& back() { return values_[(first_ + size_ - 1) % values_.size()]; }

  /// How many leading values satisfy `holds`, which must be true of a prefix only.
  template <typename Predicate>
  [[nodiscard]] std::size_t count_while(const Predicate& holds) const {
    std::size_t low = 0;
    for (std::size_t high = size_; low < high;) {
      const std::size_t middle = (low + high) / 2;
      if (holds((*this)[middle])) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

 private:
  std::vector<T> values_;
  std::size_t first_ = 0;
  std::size_t size_ = 0;
};

}  // namespace nadir
