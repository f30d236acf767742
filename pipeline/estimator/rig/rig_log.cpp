#include "pipeline/estimator/rig/rig_log.hpp"

#include <algorithm>

namespace nadir::pipeline {

void RigLog::reserve(std::size_t frames, std::size_t samples) {
  camera_.reserve(frames);
  imu_.reserve(samples);
}

bool RigLog::add_imu(const ImuSample& sample) {
  if (imu_.size() >= kMostSamples || !sample.rate.allFinite() || !sample.specific_force.allFinite())
    return true;
  if (!first_sample_) first_sample_ = sample.stamp;
  ImuMark mark{to_seconds(sample.stamp - *first_sample_), sample.rate, sample.specific_force};
  if (!imu_.empty()) {
    const ImuMark& last = imu_.back();
    if (mark.time <= last.time) return false;
    mark.turned = last.turned + (last.rate + mark.rate) * ((mark.time - last.time) / 2);
  }
  imu_.push_back(mark);
  return true;
}

void RigLog::add_frame(Time first_stamp, const CameraMark& mark) {
  first_frame_ = first_stamp;
  camera_.push_back(mark);
}

void RigLog::forget_before(Time stamp) {
  camera_.erase(camera_.begin(),
                std::ranges::lower_bound(camera_, to_seconds(stamp - first_frame_), {}, &CameraMark::time));
  const double imu_time = to_seconds(stamp - first_sample_.value_or(stamp));
  imu_.erase(imu_.begin(), std::ranges::lower_bound(imu_, imu_time, {}, &ImuMark::time));
}

RigMarks RigLog::marks(std::optional<Time> horizon) const {
  const Time origin = first_sample_.value_or(Time());
  const auto end = horizon ? std::ranges::upper_bound(imu_, to_seconds(*horizon - origin), {}, &ImuMark::time)
                           : imu_.end();
  return {camera_, {imu_.begin(), end}, origin - first_frame_};
}

}  // namespace nadir::pipeline
