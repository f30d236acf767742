#pragma once

// Flights on the estimate, with a Controller in place of an autopilot.

#include <functional>
#include <span>
#include <vector>

#include "bench/loop/payload.hpp"
#include "bench/loop/score.hpp"
#include "nadir/estimate.hpp"

namespace nadir::bench {

/// s. The controller asks for an estimate more often than this, so a longer gap is the estimator's.
inline constexpr double kEstimatePeriod = 0.01;

struct Leg {
  std::string name;
  double seconds = 0;
  Vector3 velocity = Vector3::Zero();  ///< north, east and down, m/s
  double spool = 1;                    ///< what the rotors ramp to during the leg; see Controller
  bool is_covered = false;             ///< the lens
  bool ends_on_ground = false;         ///< and so perhaps early
};

struct Sortie {
  Conditions conditions;
  std::vector<Leg> legs;
  double imu_cutoff = 20;     ///< of the autopilot's two-pole low-pass, Hz
  double stamp_delay = 0.03;  ///< s by which the frames are stamped late
  double stalls = 0;          ///< how often a second the computer loses 15 to 60 ms of the IMU
  bool has_barometer = true;
};

/// One frame's estimate, with the truth at its exposure.
struct LoopMoment {
  double time = 0;  ///< s
  const Leg* leg = nullptr;
  Estimate estimate;
  Vector3 velocity;     ///< body axes
  double distance = 0;  ///< m
};

/// Scores, for each leg, the estimates that the controller gets. While the lens is covered it is given the
/// true climb rate and nothing else, as in a mode that holds only the height.
std::vector<LegScore> fly_closed_loop(const Sortie& sortie,
                                      const std::function<void(const LoopMoment&)>& on_frame = {});

/// It waits, takes off from 4 to 20 cm at 0.15 to 2 m/s, hovers, lands and waits again.
Sortie random_hop(std::uint32_t seed);

}  // namespace nadir::bench
