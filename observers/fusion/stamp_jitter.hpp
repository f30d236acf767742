#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "observers/ring.hpp"

namespace nadir::observers {

/// How far frames' stamps stray from a steady rate. The sensor's rate is steady, so the stamps are taken to
/// be wrong by that much.
class StampJitter {
 public:
  void add(double interval) { intervals_.push(interval); }

  /// Of the last stamp, s. One that stands out as late is unsure by that much.
  [[nodiscard]] double sigma() const {
    if (intervals_.size() < kFewest) return 0;
    std::array<double, kMost> store{};
    const std::span values(store.data(), intervals_.size());
    const auto share = [&](double part) {
      const auto place = values.begin() + std::lround(part * static_cast<double>(values.size() - 1));
      std::ranges::nth_element(values, place);
      return *place;
    };
    for (std::size_t i = 0; i < intervals_.size(); ++i) store[i] = intervals_[i];
    const double period = share(0.4);  // below the median, as lost frames only lengthen intervals
    std::ranges::transform(values, values.begin(),
                           [&](double interval) { return std::abs(std::remainder(interval, period)); });
    const double usual = share(0.75) / 1.6;  // an interval has the errors of two stamps
    const double last = intervals_.back();
    const bool is_late =
        last > period && std::abs(std::remainder(last, period)) > kOutlier * usual + period / 50;
    return is_late ? std::max(std::fmod(last, period), usual) : usual;
  }

 private:
  static constexpr double kOutlier = 6;  // sigmas
  static constexpr std::size_t kFewest = 5;
  static constexpr std::size_t kMost = 48;

  Ring<double> intervals_{kMost};
};

}  // namespace nadir::observers
