#include "pipeline/offline/recording/velocity_table.hpp"

#include <utility>

namespace nadir::pipeline {

std::optional<Vector3> VelocityTable::at(Time time) {
  constexpr double kFastest = 1000;  // m/s
  constexpr Time kLongestGap = std::chrono::seconds(1);
  for (VelocitySample row; !after_ || after_->stamp < time; before_ = std::exchange(after_, row)) {
    const auto read = [&] {
      row = {reader_.stamp(),
             {reader_.number(1, kFastest), reader_.number(2, kFastest), reader_.number(3, kFastest)}};
    };
    if (!reader_.next_good(read)) return std::nullopt;
  }
  if (!before_ || after_->stamp - before_->stamp > kLongestGap) return std::nullopt;
  const double share = to_seconds(time - before_->stamp) / to_seconds(after_->stamp - before_->stamp);
  return before_->velocity + share * (after_->velocity - before_->velocity);
}

}  // namespace nadir::pipeline
