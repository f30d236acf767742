#include "pipeline/live/remote_clock.hpp"

#include <algorithm>

namespace nadir::pipeline {
namespace {

using namespace std::chrono_literals;

constexpr Time kStretch = 250ms;
/// Crystals differ by up to 100 ppm, so an older reading is that much more doubtful.
constexpr int kDriftDivisor = 10'000;
/// A step in the stamps would look like motion, so once settled the offset only creeps, by 1 ms a second.
constexpr int kSlewDivisor = 1000;
constexpr Time kSettling = 500ms;
constexpr Time kLargestSlew = 30ms;

// From a stamp to its arrival.
constexpr Time kShortestTransit = -20ms;
constexpr Time kLongestTransit = 1s;
constexpr int kMostStrays = 3;

bool is_plausible(Time delay) { return delay > kShortestTransit && delay < kLongestTransit; }

}  // namespace

void RemoteClock::add_round_trip(Time sent, Time remote, Time received) {
  const Time half = (received - sent) / 2;
  round_trips_.push({received, sent + half - remote, half});
}

std::optional<Time> RemoteClock::to_local(Time remote, Time arrival) {
  const Time offset = arrival - remote;  // if it took no time to get here

  // The first stamps may have waited in a queue, so that later ones seem early.
  const bool is_settling = arrival - started_ < kSettling;
  // A step back may be shorter than a plausible delay, but no delay reverses the stamps.
  if (stretch_ && (remote < last_remote_ ||
                   !is_plausible(is_settling ? std::chrono::abs(offset - offset_) : offset - offset_))) {
    if (++misfits_ <= kMostStrays) return std::nullopt;
    ++restarts_;
    stretch_.reset();
    least_delays_.clear();
    round_trips_.clear();
  }
  misfits_ = 0;
  if (!stretch_) started_ = arrival;
  if (stretch_ && arrival - stretch_->arrival < kStretch) {
    stretch_->offset = std::min(stretch_->offset, offset);
  } else {
    if (stretch_) least_delays_.push(*stretch_);
    stretch_ = {arrival, offset};
  }

  const Time error = best_offset(arrival) - offset_;
  const Time slew = std::max(arrival - last_arrival_, Time()) / kSlewDivisor;
  const bool steps = arrival - started_ < kSettling || std::chrono::abs(error) > kLargestSlew;
  offset_ += steps ? error : std::clamp(error, -slew, slew);
  last_arrival_ = arrival;
  last_remote_ = remote;
  return remote + offset_;
}

Time RemoteClock::best_offset(Time now) const {
  Time by_delay = stretch_.value().offset;
  for (std::size_t i = 0; i < least_delays_.size(); ++i)
    by_delay = std::min(by_delay, least_delays_[i].offset + (now - least_delays_[i].arrival) / kDriftDivisor);

  Reading best{now, by_delay, Time::max()};
  for (std::size_t i = 0; i < round_trips_.size(); ++i) {
    const Reading& trip = round_trips_[i];
    const Time doubt = trip.doubt + (now - trip.arrival) / kDriftDivisor;
    // Some devices answer from another clock than they stamp with.
    if (doubt < best.doubt && is_plausible(by_delay - trip.offset)) best = {now, trip.offset, doubt};
  }
  return std::min(best.offset, by_delay);  // nothing arrives before it was stamped
}

}  // namespace nadir::pipeline
