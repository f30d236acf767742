#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "pipeline/recording/aid_files.hpp"
#include "pipeline/recording/layout.hpp"
#include "pipeline/recording/truth_reader.hpp"

namespace nadir::pipeline {

/// An EuRoC (ASL) folder. Only the list of frames is held in memory; the rest is read as it is played.
class Recording final : public Source {
 public:
  /// `folder` is mav0 or its parent. Every text file is checked to its end here, so that a fault shows
  /// before any work is done. Throws InputError.
  explicit Recording(const std::filesystem::path& folder);

  [[nodiscard]] const Calibration& calibration() const override { return calibration_; }
  [[nodiscard]] std::size_t frame_count() const override { return frames_.size(); }
  [[nodiscard]] Time stamp(std::size_t frame) const override { return frames_[frame].stamp; }
  [[nodiscard]] GreyImage image(std::size_t frame) const override;
  std::optional<ImuSample> next_imu() override;
  std::optional<RangeSample> next_range() override { return aids_.next_range(); }
  std::optional<PressureSample> next_pressure() override { return aids_.next_pressure(); }
  std::optional<Truth> truth(std::size_t frame) override;

  /// Set if the service made this recording.
  [[nodiscard]] const std::optional<LiveNote>& note() const { return note_; }
  /// Faults that the run goes on through.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }
  /// Whether `path` is one of the files that are read.
  [[nodiscard]] bool reads(const std::filesystem::path& path) const;

 private:
  struct Frame {
    Time stamp{};
    std::string file;
  };

  [[nodiscard]] std::filesystem::path image_path(std::size_t frame) const;
  void read_frame_list();
  void check_imu();
  void check_aids();
  void check_first_image() const;
  void open_truth();

  std::filesystem::path mav0_;
  Calibration calibration_;
  std::optional<LiveNote> note_;
  CsvReader imu_;
  AidReader aids_;
  std::vector<Frame> frames_;
  std::filesystem::path truth_path_;
  std::optional<TruthReader> truth_;
  bool truth_by_row_ = false;
  std::vector<std::string> warnings_;
};

}  // namespace nadir::pipeline
