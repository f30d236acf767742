#pragma once

#include <algorithm>

#include "observers/ring.hpp"
#include "observers/sensors.hpp"

namespace nadir::observers {

/// The last seconds of IMU samples, as a signal that is linear between them.
class ImuHistory {
 public:
  /// Returns false, and keeps nothing, for a sample that is not finite or not later than the last.
  bool add(const ImuSample& sample);

  /// Hides the samples after `horizon`, so that no result depends on how far ahead the IMU has been fed.
  void limit_to(Time horizon) { horizon_ = horizon; }

  /// Whether there is a sample at or before `time`. The functions below need one.
  [[nodiscard]] bool reaches_back_to(Time time) const { return count_until(time) > 0; }
  [[nodiscard]] const ImuSample& last_until(Time time) const { return samples_[count_until(time) - 1]; }
  /// Over as much of the span as there are samples for; the first sample if that is none of it.
  [[nodiscard]] ImuSample mean(Time from, Time to) const;
  /// The same under a triangle, which lets far less of a rotor's tone through than sharp ends do.
  [[nodiscard]] ImuSample tapered_mean(Time from, Time to) const;

  /// Whether the gyroscope has long repeated one reading to the bit, as a hung driver does.
  [[nodiscard]] bool is_stuck_at(Time time) const;

  /// The share of the last second's samples that each of the accelerometer's axes spent at its limit.
  [[nodiscard]] Vector3 clipped_shares(Time time) const;

  /// Calls `step(first, second)` for each stretch from `from` to `to`. No sample after `to` is used.
  template <typename Step>
  void for_each_step(Time from, Time to, const Step& step) const {
    if (to <= from) return;
    const std::size_t end = count_until(to);
    std::size_t next = count_until(from);
    if (next == 0) return;
    ImuSample first = next < end ? between(samples_[next - 1], samples_[next], from) : samples_[next - 1];
    first.stamp = from;
    for (; next < end; ++next) {
      step(first, samples_[next]);
      first = samples_[next];
    }
    if (first.stamp < to) step(first, ImuSample{to, first.rate, first.specific_force});
  }

 private:
  static constexpr std::size_t kCapacity = 8192;  // a second of the fastest IMUs

  static ImuSample between(const ImuSample& before, const ImuSample& after, Time time);
  [[nodiscard]] std::size_t count_until(Time time) const {
    const Time end = std::min(time, horizon_);
    return samples_.count_while([end](const ImuSample& sample) { return sample.stamp <= end; });
  }

  Ring<ImuSample> samples_{kCapacity};
  Time horizon_ = Time::max();
};

}  // namespace nadir::observers
