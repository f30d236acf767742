#pragma once

#include <mutex>

#include "observers/fusion/output_predictor.hpp"

namespace nadir::pipeline {

using observers::Present;

/// Estimator::estimate_at for any thread. It gets the IMU's samples first hand and never waits for the
/// estimator, so a stalled one is noticed like a dead camera.
class Outlook {
 public:
  void add_imu(const ImuSample& sample) {
    const std::scoped_lock lock(mutex_);
    imu_.add(sample);
  }
  void publish(const observers::Fix& fix, Time now) {
    const std::scoped_lock lock(mutex_);
    predictor_.update(fix, now);
  }

  [[nodiscard]] Present at(Time now) const {
    const std::scoped_lock lock(mutex_);
    return predictor_.at(imu_, now);
  }
  /// See OutputPredictor::mean_rate.
  [[nodiscard]] Vector3 mean_rate(Time from, Time to) const {
    const std::scoped_lock lock(mutex_);
    return predictor_.mean_rate(imu_, from, to);
  }

 private:
  mutable std::mutex mutex_;
  observers::ImuHistory imu_;
  observers::OutputPredictor predictor_;
};

}  // namespace nadir::pipeline
