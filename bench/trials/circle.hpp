#pragma once

// The circle of Bjorne et al.: 0.5 m/s on a radius of 2 m, in steps of 25 ms, with their noise.

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <string_view>
#include <vector>

#include "observers/velocity/velocity_observer.hpp"

namespace nadir::bench {

inline constexpr double kCircleStep = 0.025;  // s
inline constexpr double kCircleSpeed = 0.5;   // m/s

struct CircleObserver {
  std::string_view name;
  double published_error = 0;  ///< m/s
  double published_tripled_error = 0;
  /// With the one tuning that serves at all noise levels.
  std::function<std::unique_ptr<observers::VelocityObserver>(const Vector3& start)> make;
};

const std::vector<CircleObserver>& circle_observers();

/// The speed's error at each step, m/s. `variance` multiplies all the paper's variances.
std::vector<double> speed_errors(observers::VelocityObserver& observer, double variance, double seconds,
                                 std::uint32_t seed);

/// RMS from 20 to 60 s, after a start at twice the true speed.
double settled_speed_error(const CircleObserver& kind, double variance, std::uint32_t seed);

/// Four landmarks on the corners of a 4 m box, with the speed and the ranges first guessed at twice the
/// truth.
struct CascadeRun {
  std::vector<std::array<double, 4>> range_errors;  ///< relative, at each step of 40 s
  double position_error = 0;                        ///< at the end, m
};

struct CascadeSetUp {
  double radius = 2;  ///< m; the paper does not give it
  double variance = 1;
  bool published_gains = false;
};

CascadeRun run_cascade(const CascadeSetUp& set_up, std::uint32_t seed);

}  // namespace nadir::bench
