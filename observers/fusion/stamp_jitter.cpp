#include "observers/fusion/stamp_jitter.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "observers/median.hpp"

namespace nadir::observers {

double StampJitter::sigma() const {
  if (intervals_.size() < kFewest) return 0;
  std::array<double, kMost> store{};
  const std::span values(store.data(), intervals_.size());
  for (std::size_t i = 0; i < intervals_.size(); ++i) store[i] = intervals_[i];
  const double period = quantile_of(values, 0.4);  // below the median, as lost frames only lengthen intervals
  std::ranges::transform(values, values.begin(),
                         [&](double interval) { return std::abs(std::remainder(interval, period)); });
  const double usual = quantile_of(values, 0.75) / 1.6;  // an interval has the errors of two stamps
  const double last = intervals_.back();
  const bool is_late =
      last > period && std::abs(std::remainder(last, period)) > kOutlier * usual + period / 50;
  return is_late ? std::max(std::fmod(last, period), usual) : usual;
}

}  // namespace nadir::observers
