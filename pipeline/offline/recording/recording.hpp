#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "pipeline/io/calibration/calibration_files.hpp"
#include "pipeline/offline/recording/aid_files.hpp"
#include "pipeline/offline/recording/frames.hpp"
#include "pipeline/offline/recording/imu_table.hpp"
#include "pipeline/offline/recording/layout.hpp"
#include "pipeline/offline/recording/truth_reader.hpp"
#include "pipeline/offline/recording/velocity_table.hpp"

namespace nadir::pipeline {

/// What replaces a recording's own files, or stands in for those that it lacks. Empty or zero if not given.
struct RecordingOptions {
  CalibrationRequest calibration;
  std::filesystem::path imu;
  std::filesystem::path accelerometer;  ///< if `imu` has only the gyroscope
  std::filesystem::path stamps;
  std::filesystem::path mask;
  double frame_rate = 0;  ///< Hz
  Time shift{};           ///< added to each frame's stamp
  bool may_have_two_clocks = false;
  /// Then calibration() may have no more than the frames' size; see known_calibration().
  bool may_lack_calibration = false;
  bool keeps_bursts = false;  ///< else the samples of one are spaced evenly
  /// Kept out of this library, which would else need GStreamer.
  StampedFrames (*open_video)(const std::filesystem::path&) = nullptr;
};

/// An EuRoC (ASL) folder, a folder of images, or a video. Only the list of frames is held in memory; the rest
/// is read as it is played.
class Recording final : public Source {
 public:
  /// An EuRoC folder is given as mav0 or its parent. Every text file is checked to its end here, so that a
  /// fault shows before any work is done. Throws InputError.
  explicit Recording(const std::filesystem::path& path, const RecordingOptions& options = {});

  [[nodiscard]] const Calibration& calibration() const override { return calibration_; }
  [[nodiscard]] std::size_t frame_count() const override { return frames_.stamps.size(); }
  [[nodiscard]] Time stamp(std::size_t frame) const override { return frames_.stamps[frame]; }
  [[nodiscard]] GreyImage image(std::size_t frame) const override;
  std::optional<ImuSample> next_imu() override;
  std::optional<RangeSample> next_range() override { return aids_ ? aids_->next_range() : std::nullopt; }
  std::optional<PressureSample> next_pressure() override {
    return aids_ ? aids_->next_pressure() : std::nullopt;
  }
  std::optional<LandedSample> next_landed() override { return aids_ ? aids_->next_landed() : std::nullopt; }
  [[nodiscard]] std::optional<Checkpoint> checkpoint() const override {
    return note_ ? note_->checkpoint : std::nullopt;
  }
  std::optional<Truth> truth(std::size_t frame) override;

  /// What an autopilot made of the flight, in the IMU's axes, if that was imported. Frames must be asked for
  /// in order.
  std::optional<Vector3> autopilot_velocity(std::size_t frame) override;
  [[nodiscard]] const CalibrationParts& known_calibration() const { return known_; }
  /// Set if the service made this recording.
  [[nodiscard]] const std::optional<LiveNote>& note() const { return note_; }
  /// Faults that the run goes on through, and what had to be assumed.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }
  /// Whether `path` is one of the files that are read.
  [[nodiscard]] bool reads(const std::filesystem::path& path) const;

 private:
  void align_clocks(const ImuTable::Summary& imu, const RecordingOptions& options);
  void calibrate(const ImuTable::Summary& imu, const RecordingOptions& options);
  [[nodiscard]] std::size_t first_readable_frame() const;
  void check_aids();
  void open_truth();

  std::filesystem::path mav0_;  // empty unless it is an EuRoC folder
  std::optional<LiveNote> note_;
  ImuFiles imu_files_;
  StampedFrames frames_;
  ImuTable imu_;
  CalibrationParts known_;
  Calibration calibration_;
  std::optional<AidReader> aids_;
  std::optional<TruthReader> truth_;
  std::optional<VelocityTable> autopilot_;
  bool truth_by_row_ = false;
  std::vector<std::filesystem::path> files_;  // beside the frames'
  std::vector<std::string> warnings_;
};

}  // namespace nadir::pipeline
