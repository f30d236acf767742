#include "observers/inertial/imu_glitches.hpp"

#include <algorithm>

namespace nadir::observers {

bool ImuGlitches::rejects(const ImuSample& sample) {
  // Beyond what a hard landing does from one sample to the next: rad/s and m/s^2.
  const Eigen::Array2d least_spikes(8, 150);
  // Relative to the usual jump too, or an IMU in a wrong unit would seem to be all spikes.
  constexpr double kSpikeRatio = 20;
  constexpr int kMemory = 20;  // samples
  if (sample.rate.isZero(0) && sample.specific_force.isZero(0)) {
    ++zeros_;
    return true;
  }
  const Eigen::Array2d jumps((sample.rate - last_.rate).norm(),
                             (sample.specific_force - last_.specific_force).norm());
  // The second in a row is taken, as the signal may really have stepped.
  follows_spike_ =
      !follows_spike_ && taken_ == kMemory && (jumps > least_spikes.max(kSpikeRatio * usual_jumps_)).any();
  if (follows_spike_) {
    ++spikes_;
    return true;
  }
  if (taken_ > 0) usual_jumps_ += (jumps - usual_jumps_) / taken_;
  taken_ = std::min(taken_ + 1, kMemory);
  last_ = sample;
  return false;
}

}  // namespace nadir::observers
