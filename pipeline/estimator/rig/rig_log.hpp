#pragma once

// What a rig's sensors said, kept so that they can be compared with each other.

#include <memory_resource>
#include <optional>
#include <span>
#include <vector>

#include "observers/sensors.hpp"

namespace nadir::pipeline {

/// The camera at one frame, from the images alone.
struct CameraMark {
  double time = 0;  ///< s, on the frames' clock
  int run = 0;      ///< poses compare only within one; -1 if the frame was not matched
  Quaternion path_from_camera = Quaternion::Identity();
  Vector3 centre = Vector3::Zero();  ///< in any unit
};

struct ImuMark {
  double time = 0;  ///< s, on the IMU's clock
  Vector3 rate = Vector3::Zero();
  Vector3 force = Vector3::Zero();
  Vector3 turned = Vector3::Zero();  ///< the integral of the rate
};

/// A stretch of a RigLog. Both sensors are in the order of time, each from an origin of its own.
struct RigMarks {
  std::span<const CameraMark> camera;
  std::span<const ImuMark> imu;
  Time imu_origin{};  ///< after the frames'
  /// Where the fits take their working memory from.
  std::pmr::memory_resource* scratch = std::pmr::new_delete_resource();
};

class RigLog {
 public:
  static constexpr std::size_t kMostSamples = 300'000;

  /// Makes room for so many, which is no limit.
  void reserve(std::size_t frames, std::size_t samples);
  /// Leaves out a sample that is not finite or finds the log full. Returns false for one that is not later
  /// than the last.
  bool add_imu(const ImuSample& sample);
  /// The marks' times count from the first frame, which `first_stamp` is the stamp of.
  void add_frame(Time first_stamp, const CameraMark& mark);
  void forget_before(Time stamp);

  /// With the samples up to `horizon`.
  [[nodiscard]] RigMarks marks(std::optional<Time> horizon = std::nullopt) const;

 private:
  std::vector<CameraMark> camera_;
  std::vector<ImuMark> imu_;
  Time first_frame_{};
  std::optional<Time> first_sample_;
};

}  // namespace nadir::pipeline
