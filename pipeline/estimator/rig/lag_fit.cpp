#include "pipeline/estimator/rig/lag_fit.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "pipeline/estimator/rig/turns.hpp"

namespace nadir::pipeline {
namespace {

// Seconds.
constexpr std::array kLags{0.15, 0.22, 0.33, 0.5, 0.75, 1.1, 1.7};
constexpr double kLargestOffset = 0.16;
constexpr double kOffsetStep = 0.02;
constexpr double kMarkEvery = 0.025;

void low_pass(std::span<const ImuMark> imu, double lag, std::pmr::vector<ImuMark>& lagging) {
  lagging.assign(1, imu.front());
  ImuMark view = imu.front();
  for (const ImuMark& mark : imu) {
    view.turned += (mark.turned - view.turned) * (1 - lag / (lag + mark.time - view.time + 1e-9));
    view.time = mark.time;
    if (view.time - lagging.back().time >= kMarkEvery) lagging.push_back(view);
  }
}

/// `turns` are seen in the IMU's axes. The bias is unknown, so all is taken about the mean.
double least_unexplained(std::span<Turn> turns, std::span<const ImuMark> imu, double expected) {
  double least = 1;
  for (int i = 0; i * kOffsetStep <= 2 * kLargestOffset; ++i) {
    feel(turns, imu, expected - kLargestOffset + i * kOffsetStep);
    double count = 0;
    Vector3 seen = Vector3::Zero();
    Vector3 missed = Vector3::Zero();
    Vector2 powers = Vector2::Zero();
    for (const Turn& turn : turns) {
      if (!turn.is_felt) continue;
      ++count;
      seen += turn.seen;
      missed += turn.seen - turn.felt;
      powers += Vector2(turn.seen.squaredNorm(), (turn.seen - turn.felt).squaredNorm());
    }
    if (count < Turn::kFewest) continue;
    least = std::min(least,
                     (powers[1] - missed.squaredNorm() / count) / (powers[0] - seen.squaredNorm() / count));
  }
  return least;
}

}  // namespace

LagFit fit_lag(const RigMarks& log, const Quaternion& imu_from_camera, double expected) {
  Turns turns = seen_turns(log);
  for (Turn& turn : turns) turn.seen = imu_from_camera * turn.seen;
  LagFit fit{.unexplained_without = least_unexplained(turns, log.imu, expected)};
  std::pmr::vector<ImuMark> lagging(log.scratch);
  lagging.reserve(
      std::min(log.imu.size(),
               static_cast<std::size_t>((log.imu.back().time - log.imu.front().time) / kMarkEvery) + 2));
  for (const double lag : kLags) {
    low_pass(log.imu, lag, lagging);
    if (const double unexplained = least_unexplained(turns, lagging, expected); unexplained < fit.unexplained)
      fit = {lag, unexplained, fit.unexplained_without};
  }
  return fit;
}

}  // namespace nadir::pipeline
