#include "observers/start_up/track_log.hpp"

#include <algorithm>
#include <cmath>

namespace nadir::observers {
namespace {

using namespace std::chrono_literals;

constexpr Time kEntrySpan = 80ms;
constexpr Time kOutsetEvery = 700ms;
constexpr Time kLongestReplay = 7s;

}  // namespace

void TrackLog::add_measurement(const ViewMeasurement& measurement) {
  const Time stamp = stamps_.back();
  if (entries_.empty() || entries_.back().handover || stamp - opened_ >= kEntrySpan) {
    entries_.push({});
    opened_ = stamp;
  }
  Entry& entry = entries_.back();
  entry.stamp = stamp;
  entry.measurement = measurement;
  ++entry.frames;
}

void TrackLog::add_keyframe(const Handover& handover, const Filter& tracker, double unit) {
  const Time stamp = stamps_.back();
  if (!entries_.empty() && entries_.back().stamp == stamp) {
    entries_.back().handover = handover;
  } else {
    // No tile was followed, so nothing before this has the same unit.
    entries_.clear();
    outsets_.clear();
  }
  if (outsets_.empty() || stamp - outsets_.back().stamp >= kOutsetEvery)
    outsets_.push({stamp, tracker, unit});
}

const TrackLog::Outset* TrackLog::outset(const ImuHistory& imu, double time_offset) const {
  if (entries_.empty()) return nullptr;
  const Time earliest = std::max(
      {stamps_[0], stamps_.back() - kLongestReplay, entries_.is_full() ? entries_[0].stamp : stamps_[0]});
  for (std::size_t i = 0; i < outsets_.size(); ++i) {
    const Filter& tracker = outsets_[i].tracker.value();
    const Time time = tracker.time() + from_seconds(std::min(time_offset - tracker.state().time_offset, 0.0));
    if (outsets_[i].stamp >= earliest && imu.reaches_back_to(time)) return &outsets_[i];
  }
  return nullptr;
}

double TrackLog::replay(Filter& filter, Time from, const ImuHistory& imu, double inflation) const {
  std::size_t next = entries_.count_while([from](const Entry& entry) { return entry.stamp <= from; });
  const std::size_t first = next;
  double innovations = 0;
  for (std::size_t i = stamps_.count_while([from](Time stamp) { return stamp <= from; }); i < stamps_.size();
       ++i) {
    if (!imu.reaches_back_to(filter.time())) return HUGE_VAL;
    filter.set_jitter(jitters_[i]);
    filter.predict(imu, stamps_[i]);
    if (!filter.is_sound()) return HUGE_VAL;
    if (next == entries_.size() || entries_[next].stamp != stamps_[i]) continue;
    const Entry& entry = entries_[next++];
    innovations += filter.correct(entry.measurement, inflation / std::sqrt(entry.frames)).innovation;
    if (entry.handover) filter.renew_keyframe(*entry.handover);
  }
  return next > first ? innovations / static_cast<double>(next - first) : HUGE_VAL;
}

}  // namespace nadir::observers
