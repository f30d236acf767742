#pragma once

#include <array>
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

/// Why the status is not `tracking`.
enum class Reason : std::uint8_t {
  kNone,
  kAtRest,  ///< all is well, and the scale comes with the take-off
  kNoImu,
  kNoFrames,   ///< none arrive, or the picture has frozen
  kNoTexture,  ///< the images do not match each other
  kNoScale,    ///< there has been neither a rest nor a change of speed
  kUnsureScale,
  kChecksFail,  ///< the sensors or the observers disagree with the filter, or just have
  kRigFault,    ///< see Estimator::rig_faults
};

/// A few words, and none for kNone.
constexpr std::string_view name_of(Reason reason) {
  constexpr std::array<std::string_view, 9> kNames{"",
                                                   "at rest",
                                                   "no IMU",
                                                   "no frames",
                                                   "no texture",
                                                   "no scale",
                                                   "unsure of the scale",
                                                   "sensors disagree",
                                                   "rig fault"};
  return kNames.at(static_cast<std::size_t>(reason));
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
  /// How far the position, along any axis, and the heading have drifted since the first estimate; m and rad.
  double position_sigma = kUnknown;
  double heading_sigma = kUnknown;
  Reason reason = Reason::kNone;
};

/// The velocity's largest sigma over the most that a vehicle may fly on, which is 0.3 m/s plus 15 % of the
/// speed. NaN without a velocity.
NADIR_API double flight_doubt(const Estimate& estimate);

/// Whether an autopilot may be given it. Autopilots do not heed a wide sigma, and do notice silence.
inline bool is_fit_to_fly(const Estimate& estimate) { return flight_doubt(estimate) <= 1; }

}  // namespace nadir
