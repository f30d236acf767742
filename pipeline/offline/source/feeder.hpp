#pragma once

#include "nadir/estimator.hpp"
#include "pipeline/offline/source/source.hpp"

namespace nadir::pipeline {

/// Keeps an estimator supplied with a source's samples.
class Feeder {
 public:
  explicit Feeder(Source& source)
      : source_(&source),
        imu_(source.next_imu()),
        range_(source.next_range()),
        pressure_(source.next_pressure()),
        landed_(source.next_landed()) {}

  /// All that the frame at `stamp` can need. `Sink` has Estimator's four functions for samples.
  template <typename Sink>
  void feed(Sink& sink, Time stamp) {
    const Time until = stamp + Estimator::kImuLookahead;
    for (; imu_ && imu_->stamp <= until; imu_ = source_->next_imu()) sink.add_imu(*imu_);
    for (; range_ && range_->stamp <= until; range_ = source_->next_range()) sink.add_range(*range_);
    for (; pressure_ && pressure_->stamp <= until; pressure_ = source_->next_pressure())
      sink.add_pressure(*pressure_);
    for (; landed_ && landed_->stamp <= until; landed_ = source_->next_landed()) sink.add_landed(*landed_);
  }

 private:
  Source* source_;
  std::optional<ImuSample> imu_;
  std::optional<RangeSample> range_;
  std::optional<PressureSample> pressure_;
  std::optional<LandedSample> landed_;
};

}  // namespace nadir::pipeline
