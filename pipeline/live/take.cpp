#include "pipeline/live/take.hpp"

#include <fmt/core.h>

#include <cerrno>

#include "pipeline/io/files/image_file.hpp"
#include "pipeline/offline/recording/estimate_csv.hpp"

namespace nadir::pipeline {
namespace {

namespace fs = std::filesystem;

fs::path begin_folder(const fs::path& parent, const Calibration& calibration, const LiveNote& note) {
  fs::path folder = parent;
  for (int number = 2;; ++number) {
    // Making mav0 is what claims the folder, also against another service.
    if (!fs::exists(folder / kLiveEstimates) && !fs::exists(folder / "mav0") &&
        fs::create_directories(folder / "mav0"))
      break;
    folder = parent / fmt::format("take-{}", number);
  }
  write_calibration(folder / "mav0", calibration, {});
  write_live_note(folder / "mav0", note);
  return folder;
}

}  // namespace

Take::Take(const fs::path& folder, const Calibration& calibration, const LiveNote& note)
    : folder_(begin_folder(folder, calibration, note)),
      imu_(folder_ / "mav0" / kImuCsv, kImuHeader),
      aids_(folder_ / "mav0"),
      frames_(folder_ / "mav0" / kFrameList, kFrameHeader),
      estimates_(folder_ / kLiveEstimates, kEstimateHeader) {}

void Take::add_samples(const Samples& samples) {
  std::string rows;
  for (const ImuSample& sample : samples.imu) rows += imu_row(sample);
  imu_.append(rows);
  for (const RangeSample& sample : samples.ranges) aids_.add(sample);
  for (const PressureSample& sample : samples.pressures) aids_.add(sample);
  for (const LandedSample& sample : samples.landed) aids_.add(sample);
  for (const VelocitySample& sample : samples.velocities) aids_.add(sample);
}

void Take::add_frame(const GreyImage& image, const Estimate& estimate, bool compress) {
  const std::string name = fmt::format("{}.{}", estimate.stamp.count(), compress ? "png" : "pgm");
  const GrowingFile file(folder_ / "mav0" / kImageFolder / name,
                         compress ? encode_png(image) : encode_pgm(image));
  frames_.append(fmt::format("{},{}\n", estimate.stamp.count(), name));
  estimates_.append(estimate_row(estimate));
}

}  // namespace nadir::pipeline
