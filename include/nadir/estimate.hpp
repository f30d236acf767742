#pragma once

#include <cstdint>
#include <limits>
#include <string_view>

#include "nadir/types.hpp"

namespace nadir {

enum class Status : std::uint8_t {
  kInitializing,  ///< no estimate yet
  kTracking,
  kDegraded,  ///< usable within its sigmas: coasting, at rest, or with the speed or scale known to worse than
              ///< 10 %
  kLost,      ///< there was an estimate, and there is none now
};

/// Whether the velocity may be used, within its sigmas.
constexpr bool is_usable(Status status) { return status == Status::kTracking || status == Status::kDegraded; }

constexpr std::string_view name_of(Status status) {
  switch (status) {
    case Status::kInitializing:
      return "initializing";
    case Status::kTracking:
      return "tracking";
    case Status::kDegraded:
      return "degraded";
    case Status::kLost:
      break;
  }
  return "lost";
}

inline constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();

/// The vehicle at the moment a frame was exposed. What is not known is NaN.
struct Estimate {
  Time stamp{};  ///< the frame's own
  Status status = Status::kInitializing;
  Vector3 position = Vector3::Constant(kUnknown);  ///< of the IMU, m, in a world with z up and any heading
  alignas(32) Quaternion world_from_body{kUnknown, kUnknown, kUnknown, kUnknown};
  Vector3 velocity = Vector3::Constant(kUnknown);        ///< of the IMU, in its own axes, m/s
  double distance = kUnknown;                            ///< from the camera to the plane, m
  Vector3 normal = Vector3::Constant(kUnknown);          ///< camera axes, pointing at the plane
  Vector3 velocity_sigma = Vector3::Constant(kUnknown);  ///< m/s
  double distance_sigma = kUnknown;                      ///< m
  double nearest_range = kUnknown;                       ///< to the nearest learned point in view, m
  double inlier_share = 0;                               ///< of the tiles, those that agree on the motion
  double time_offset = kUnknown;  ///< s to add to a frame's stamp to get the IMU's time
  int resets = 0;                 ///< how often the estimate was lost; the pose may jump each time
};

}  // namespace nadir
