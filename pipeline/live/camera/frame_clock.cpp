#include "pipeline/live/camera/frame_clock.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace nadir::pipeline {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t kFirstTicks = 9;
/// A frame up to this share of a period ahead of the line still belongs to that slot.
constexpr double kEarliest = 0.25;
/// This many frames in a row that are late beyond the usual mean that the rate has changed.
constexpr int kMostLate = 3;
constexpr Time kLongestPause = 1s;
/// An interval within this share of the period is one period.
constexpr double kPeriodTolerance = 0.25;
/// A smaller change of the period, relative, is followed without starting anew.
constexpr double kLeastChange = 0.02;

// From a stamp on the monotonic clock to the frame's arrival.
constexpr Time kShortestDelay = -5ms;
constexpr Time kLongestDelay = 500ms;
constexpr int kMostMisfits = 3;
constexpr int kConvincingFits = 100;

template <std::size_t Count, typename Value>
Time median_over(const Value& value) {
  std::array<Time, Count> values{};
  for (std::size_t i = 0; i < Count; ++i) values[i] = value(i);
  std::ranges::nth_element(values, values.begin() + Count / 2);
  return values[Count / 2];
}

}  // namespace

Time SteadyRate::smooth(Time stamp) {
  const bool has_paused = !stamps_.empty() && stamp - stamps_.back() > kLongestPause;
  if (late_in_a_row_ >= kMostLate || has_paused || has_wrong_period()) {
    stamps_.clear();
    ticks_.clear();
    period_ = 0;
    late_in_a_row_ = 0;
  }
  stamps_.push(stamp);
  if (period_ == 0) {
    if (stamps_.size() >= kFirstTicks) number_first_ticks();
    return stamp;
  }

  const std::int64_t slot =
      anchor_.slot +
      static_cast<std::int64_t>(std::floor(to_seconds(stamp - anchor_.stamp) / period_ + kEarliest));
  const Time lateness = stamp - on_line(slot);
  const Time limit = std::max(4 * usual_lateness(), from_seconds(period_ / 10));
  // Two frames in one slot: the first was more than a period late, or the rate has risen.
  const bool is_crowded = slot <= ticks_.back().slot;
  late_in_a_row_ = is_crowded || std::chrono::abs(lateness) > limit ? late_in_a_row_ + 1 : 0;
  if (is_crowded) return stamp;
  // One that is well ahead of the line is more likely the slot before's, and must not drag the line along.
  ticks_.push({slot, lateness < -limit ? on_line(slot) : stamp, lateness});
  fit_line();
  return std::min(stamp, on_line(slot));
}

Time SteadyRate::interval(std::size_t age) const {
  return stamps_[stamps_.size() - 1 - age] - stamps_[stamps_.size() - 2 - age];
}

// Any frame lies near some slot of a line that is too fine, so lateness alone does not show one.
bool SteadyRate::has_wrong_period() const {
  if (period_ == 0 || stamps_.size() <= kRecentIntervals) return false;
  const Time usual = median_over<kRecentIntervals>([&](std::size_t age) { return interval(age); });
  const Time scatter =
      median_over<kRecentIntervals>([&](std::size_t age) { return std::chrono::abs(interval(age) - usual); });
  return std::abs(to_seconds(usual) / period_ - 1) >
         std::clamp(5 * to_seconds(scatter) / period_, kLeastChange, kPeriodTolerance);
}

void SteadyRate::number_first_ticks() {
  constexpr std::size_t kIntervals = kFirstTicks - 1;
  const double period = to_seconds(median_over<kIntervals>([&](std::size_t age) { return interval(age); }));
  // The burst after a stall says nothing of the sensor's rate.
  std::size_t gaps = 0;
  for (std::size_t age = 0; age < kIntervals; ++age) {
    const double periods = to_seconds(interval(age)) / period;
    gaps += periods > 1 + kPeriodTolerance ? 1 : 0;
    if (periods < 1 - kPeriodTolerance || gaps > kIntervals / 4) return;
  }

  period_ = period;
  ticks_.push({0, stamps_[stamps_.size() - kFirstTicks]});
  for (std::size_t age = kIntervals; age-- > 0;) {
    const std::int64_t slots = std::lround(to_seconds(interval(age)) / period_);
    ticks_.push({ticks_.back().slot + slots, ticks_.back().stamp + interval(age)});
  }
  fit_line();
}

void SteadyRate::fit_line() {
  const auto earliest = [&](std::size_t first, std::size_t end) {
    Tick best = ticks_[first];
    for (std::size_t i = first + 1; i < end; ++i) {
      const Tick& tick = ticks_[i];
      if (to_seconds(tick.stamp - best.stamp) < period_ * static_cast<double>(tick.slot - best.slot))
        best = tick;
    }
    return best;
  };
  const std::size_t third = ticks_.size() / 3;
  const Tick older = earliest(0, third);
  anchor_ = earliest(ticks_.size() - third, ticks_.size());
  period_ = to_seconds(anchor_.stamp - older.stamp) / static_cast<double>(anchor_.slot - older.slot);
}

Time SteadyRate::on_line(std::int64_t slot) const {
  return anchor_.stamp + from_seconds(period_ * static_cast<double>(slot - anchor_.slot));
}

Time SteadyRate::usual_lateness() const {
  constexpr std::size_t kSamples = 15;
  return median_over<kSamples>([&](std::size_t i) {
    const Tick& tick = ticks_[i * ticks_.size() / kSamples];
    return std::chrono::abs(tick.stamp - on_line(tick.slot));
  });
}

std::optional<Time> FrameClock::to_local(Time stamp, Time arrival) {
  const bool fits = arrival - stamp > kShortestDelay && arrival - stamp < kLongestDelay;
  misfits_ = fits ? 0 : misfits_ + 1;
  fits_ += fits ? 1 : 0;
  // Once the stamps have long fitted, old ones are a backlog.
  is_foreign_ = is_foreign_ || (misfits_ > kMostMisfits && (fits_ < kConvincingFits || stamp > arrival));
  if (last_stamp_ == stamp || (!fits && !is_foreign_)) return std::nullopt;
  last_stamp_ = stamp;

  const std::optional<Time> local = is_foreign_ ? remote_.to_local(stamp, arrival) : stamp;
  if (!local || *local <= last_local_) return std::nullopt;
  last_local_ = *local;
  const Time smooth = rate_.smooth(*local);
  last_result_ = smooth > last_result_ ? smooth : *local;
  return last_result_;
}

}  // namespace nadir::pipeline
