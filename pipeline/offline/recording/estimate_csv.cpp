#include "pipeline/offline/recording/estimate_csv.hpp"

#include <fmt/core.h>

#include <cmath>

namespace nadir::pipeline {

std::string estimate_row(const Estimate& estimate) {
  std::string row = fmt::format("{},{}", estimate.stamp.count(), name_of(estimate.status));
  const auto add = [&](double value) {
    if (std::isfinite(value)) {
      row += fmt::format(",{:.6f}", value);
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
  add(estimate.position_sigma);
  add(estimate.heading_sigma);
  return row + fmt::format(",{}\n", name_of(estimate.reason));
}

std::string tum_row(const Estimate& estimate) {
  if (!is_usable(estimate.status)) return {};
  const Time size = std::chrono::abs(estimate.stamp);
  const Vector3& p = estimate.position;
  const Quaternion& q = estimate.world_from_body;
  return fmt::format("{}{}.{:09} {:.6f} {:.6f} {:.6f} {:.9f} {:.9f} {:.9f} {:.9f}\n",
                     estimate.stamp < Time() ? "-" : "", size.count() / std::nano::den,
                     size.count() % std::nano::den, p.x(), p.y(), p.z(), q.x(), q.y(), q.z(), q.w());
}

}  // namespace nadir::pipeline
