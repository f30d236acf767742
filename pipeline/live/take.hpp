#pragma once

#include <filesystem>

#include "nadir/estimate.hpp"
#include "nadir/samples.hpp"
#include "pipeline/live/samples.hpp"
#include "pipeline/offline/recording/aid_files.hpp"
#include "pipeline/offline/recording/layout.hpp"

namespace nadir::pipeline {

/// A recording that is whole after every frame: a frame is listed only once its image and the samples before
/// it are with the kernel. Failures to write are exceptions that name the file.
class Take {
 public:
  /// It goes in `folder`, or if that has a recording in the first free one of folder/take-2, take-3 and so
  /// on.
  Take(const std::filesystem::path& folder, const Calibration& calibration, const LiveNote& note);

  [[nodiscard]] const std::filesystem::path& folder() const { return folder_; }
  void add_samples(const Samples& samples);
  /// An image that is not compressed takes twice the room and a tenth of the time.
  void add_frame(const GreyImage& image, const Estimate& estimate, bool compress);

 private:
  std::filesystem::path folder_;
  GrowingFile imu_;
  AidWriter aids_;
  GrowingFile frames_;
  GrowingFile estimates_;
};

}  // namespace nadir::pipeline
