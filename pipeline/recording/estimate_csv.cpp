#include "pipeline/recording/estimate_csv.hpp"

#include <fmt/format.h>

#include <cmath>
#include <iterator>

namespace nadir::pipeline {

std::string estimate_row(const Estimate& estimate) {
  std::string row = fmt::format("{},{}", estimate.stamp.count(), name_of(estimate.status));
  const auto add = [&](double value) {
    if (std::isfinite(value)) {
      fmt::format_to(std::back_inserter(row), ",{:.6f}", value);
    } else {
      row += ",nan";
    }
  };
  const auto add_vector = [&](const Vector3& vector) {
    for (const double value : vector) add(value);
  };
  add_vector(estimate.position);
  add(estimate.world_from_body.w());
  add_vector(estimate.world_from_body.vec());
  add_vector(estimate.velocity);
  add(estimate.distance);
  add_vector(estimate.normal);
  add_vector(estimate.velocity_sigma);
  add(estimate.distance_sigma);
  add(estimate.inlier_share);
  add(estimate.time_offset);
  row += fmt::format(",{}", estimate.resets);
  add(estimate.nearest_range);
  return row + '\n';
}

}  // namespace nadir::pipeline
