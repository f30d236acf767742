#pragma once

#include <optional>

#include "observers/filter/filter.hpp"
#include "observers/ring.hpp"

namespace nadir::observers {

/// What the tracker was given in the last seconds, so that a new filter can fly them again.
///
/// The scale shows only after the vehicle has accelerated. A filter that began then would have missed that
/// very acceleration, and on a straight leg there is no other.
class TrackLog {
 public:
  /// The tracker just after it took a keyframe.
  struct Outset {
    Time stamp{};
    std::optional<Filter> tracker;
    double unit = 1;  ///< see UnscaledPath::unit
  };

  /// `jitter` is the sigma of the stamp, s.
  void add_frame(Time stamp, double jitter) {
    stamps_.push(stamp);
    jitters_.push(jitter);
  }
  void add_measurement(const ViewMeasurement& measurement);
  void add_keyframe(const Handover& handover, const Filter& tracker, double unit);

  /// The earliest that the log and the IMU reach back to, were the time offset this. Null without one.
  [[nodiscard]] const Outset* outset(const ImuHistory& imu, double time_offset) const;
  /// Takes `filter` from the outset at `from` to the last frame. `inflation` is for a single frame's view.
  /// Returns the mean innovation, which is infinite if the filter ran away.
  double replay(Filter& filter, Time from, const ImuHistory& imu, double inflation) const;

 private:
  /// The errors of frames that follow each other are alike, so the last stands for several, with some of
  /// their weight.
  struct Entry {
    Time stamp{};
    int frames = 0;
    ViewMeasurement measurement;
    std::optional<Handover> handover;
  };

  static constexpr std::size_t kMostFrames = 1024;

  Ring<Time> stamps_{kMostFrames};
  Ring<double> jitters_{kMostFrames};
  Ring<Entry> entries_{96};
  Ring<Outset> outsets_{8};
  Time opened_{};  // when the last entry began
};

}  // namespace nadir::observers
