#include "observers/median.hpp"

#include <algorithm>
#include <cmath>

namespace nadir {

double quantile_of(std::span<double> values, double share) {
  const auto place = values.begin() + std::lround(share * static_cast<double>(values.size() - 1));
  std::ranges::nth_element(values, place);
  return *place;
}

}  // namespace nadir
