#include "observers/inertial/imu_history.hpp"

#include "observers/tolerances.hpp"

namespace nadir::observers {

bool ImuHistory::add(const ImuSample& sample) {
  if (!sample.rate.allFinite() || !sample.specific_force.allFinite()) return false;
  if (!samples_.empty() && sample.stamp <= samples_.back().stamp) return false;
  samples_.push(sample);
  return true;
}

ImuSample ImuHistory::mean(Time from, Time to) const {
  const Time start = std::max(from, samples_[0].stamp);
  if (to <= start) return samples_[0];
  ImuSample mean{to};
  for_each_step(start, to, [&](const ImuSample& first, const ImuSample& second) {
    const double share = to_seconds(second.stamp - first.stamp) / to_seconds(to - start) / 2;
    mean.rate += share * (first.rate + second.rate);
    mean.specific_force += share * (first.specific_force + second.specific_force);
  });
  return mean;
}

ImuSample ImuHistory::tapered_mean(Time from, Time to) const {
  if (!reaches_back_to(from)) return mean(from, to);
  ImuSample sum{to};
  double weights = 0;
  for_each_step(from, to, [&](const ImuSample& first, const ImuSample& second) {
    const Time middle = first.stamp + (second.stamp - first.stamp) / 2;
    const double weight =
        to_seconds(second.stamp - first.stamp) * to_seconds(std::min(middle - from, to - middle));
    sum.rate += weight * (first.rate + second.rate);
    sum.specific_force += weight * (first.specific_force + second.specific_force);
    weights += 2 * weight;
  });
  return {to, sum.rate / weights, sum.specific_force / weights};
}

bool ImuHistory::is_stuck_at(Time time) const {
  std::size_t index = count_until(time);
  if (index == 0) return false;
  const ImuSample& last = samples_[index - 1];
  for (; index > 0 && samples_[index - 1].rate == last.rate; --index) {
    if (last.stamp - samples_[index - 1].stamp > kLongestSilence) return true;
  }
  return false;
}

Vector3 ImuHistory::clipped_shares(Time time) const {
  constexpr double kLowestLimit = 12;  // m/s^2
  constexpr int kFewestRepeats = 3;
  const std::size_t first = count_until(time - std::chrono::seconds(1));
  const std::size_t end = count_until(time);
  Eigen::Array3d peak = Eigen::Array3d::Constant(kLowestLimit);
  for (std::size_t i = first; i < end; ++i) peak = peak.max(samples_[i].specific_force.array().abs());
  Eigen::Array3i repeats = Eigen::Array3i::Zero();
  for (std::size_t i = first; i < end; ++i)
    repeats += (samples_[i].specific_force.array().abs() > 0.9995 * peak).cast<int>();
  Vector3 shares = Vector3::Zero();
  for (int axis = 0; axis < 3; ++axis) {
    if (repeats[axis] >= kFewestRepeats) shares[axis] = repeats[axis] / static_cast<double>(end - first);
  }
  return shares;
}

ImuSample ImuHistory::between(const ImuSample& before, const ImuSample& after, Time time) {
  const double share = to_seconds(time - before.stamp) / to_seconds(after.stamp - before.stamp);
  return {time, before.rate + share * (after.rate - before.rate),
          before.specific_force + share * (after.specific_force - before.specific_force)};
}

}  // namespace nadir::observers
