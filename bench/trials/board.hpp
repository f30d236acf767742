#pragma once

// The experiment of Bell et al., simulated: a ground robot drives 2.5 m before a board of 48 corners that
// is 3 m away. Every estimator starts from a depth of 0.5 m.

#include <array>
#include <cstdint>
#include <vector>

namespace nadir::bench {

inline constexpr double kBoardStep = 1.0 / 30;  // s

/// Basic ICL, extended ICL, and the paper's inverse-depth EKF.
using PerEstimator = std::array<double, 3>;

struct BoardRun {
  std::vector<PerEstimator> depth_errors;  ///< summed over the corners, at each frame, m
  double learned = 0;                      ///< s until every corner had enough excitation
  // RMS from then on, m.
  PerEstimator depth_error{};
  double position_error = 0;
};

/// The seed also shapes the trajectory.
BoardRun run_board(std::uint32_t seed);

}  // namespace nadir::bench
