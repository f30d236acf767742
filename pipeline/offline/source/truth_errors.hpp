#pragma once

#include <cmath>

#include "pipeline/offline/source/source.hpp"

namespace nadir::pipeline {

/// A root mean square that skips NaN, and is NaN while it has no value.
class Rms {
 public:
  void add(double value) {
    if (std::isnan(value)) return;
    sum_ += square(value);
    ++count_;
  }
  [[nodiscard]] double value() const { return count_ > 0 ? std::sqrt(sum_ / count_) : kUnknown; }

 private:
  double sum_ = 0;
  int count_ = 0;
};

/// The truth's world from the estimate's, such that position and heading agree at this moment.
Eigen::Isometry3d align_heading(const Estimate& estimate, const Truth& truth);

/// Estimates against the truth, in constant memory.
class Errors {
 public:
  /// Rows that are not usable are skipped.
  void add(const Estimate& estimate, const Truth& truth);

  [[nodiscard]] int rows() const { return rows_; }
  [[nodiscard]] double velocity() const { return velocity_.value(); }  ///< of the error vector, m/s
  [[nodiscard]] double distance() const { return distance_.value(); }  ///< relative
  [[nodiscard]] double distance_metres() const { return metres_.value(); }
  [[nodiscard]] double normal() const { return normal_.value(); }  ///< rad
  [[nodiscard]] double tilt() const { return tilt_.value(); }      ///< rad
  /// The largest position error, after aligning position and heading at the first row, m.
  [[nodiscard]] double drift() const { return drift_; }
  [[nodiscard]] double path_length() const { return path_length_; }  ///< m
  /// The share of rows with a velocity component or the distance more than 3 sigma off.
  [[nodiscard]] double outside_three_sigma() const { return static_cast<double>(outside_) / rows_; }
  /// The mean square of a velocity component's error over its sigma.
  [[nodiscard]] double nees() const { return square(normalised_.value()); }
  /// The sigma of an honest estimator under which the true velocities would be as likely, m/s. Errors raise
  /// it, and so do sigmas that are too small or too wide.
  [[nodiscard]] double likelihood_sigma() const { return std::exp(log_sigmas_ / rows_ + (nees() - 1) / 2); }
  /// Rows whose velocity is wrong by more than both 0.3 m/s and 5 sigma.
  [[nodiscard]] int misleading_rows() const { return misleading_; }

 private:
  Rms velocity_;
  Rms normalised_;
  double log_sigmas_ = 0;
  Rms distance_;
  Rms metres_;
  Rms normal_;
  Rms tilt_;
  int rows_ = 0;
  int outside_ = 0;
  int misleading_ = 0;
  double drift_ = 0;
  double path_length_ = 0;
  Eigen::Isometry3d truth_from_estimate_ = Eigen::Isometry3d::Identity();
  Vector3 last_position_ = Vector3::Zero();
};

}  // namespace nadir::pipeline
