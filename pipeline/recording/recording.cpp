#include "pipeline/recording/recording.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "pipeline/recording/image_file.hpp"
#include "pipeline/recording/sensor_yaml.hpp"

namespace nadir::pipeline {
namespace {

namespace fs = std::filesystem;

constexpr auto kFrameColumns = std::to_array<std::string_view>({"timestamp", "filename"});
constexpr auto kImuColumns = std::to_array<std::string_view>(
    {"timestamp", "w_RS_S_x", "w_RS_S_y", "w_RS_S_z", "a_RS_S_x", "a_RS_S_y", "a_RS_S_z"});
/// Faster than this, the stamps are in another unit.
constexpr double kHighestImuRate = 10'000;  // Hz

bool is_present(const fs::path& path) {
  std::error_code ignored;
  return fs::exists(path, ignored);
}

fs::path find_mav0(const fs::path& folder) {
  if (is_present(folder / "mav0")) return folder / "mav0";
  if (is_present(folder / "cam0") || is_present(folder / "imu0")) return folder;
  throw InputError(fmt::format("{}: {}expected an EuRoC folder, with mav0/cam0 and mav0/imu0",
                               folder.string(), is_present(folder) ? "" : "no such folder; "));
}

std::optional<ImuSample> read_sample(CsvReader& reader) {
  if (!reader.next()) return std::nullopt;
  const auto vector = [&](std::size_t first, double limit) {
    return Vector3{reader.number(first, limit), reader.number(first + 1, limit),
                   reader.number(first + 2, limit)};
  };
  return ImuSample{reader.stamp(), vector(1, kLargestRate), vector(4, kLargestForce)};
}

}  // namespace

Recording::Recording(const fs::path& folder)
    : mav0_(find_mav0(folder)),
      calibration_(read_calibration(std::array{mav0_ / kCameraYaml, mav0_ / kImuYaml})),
      note_(read_live_note(mav0_)),
      imu_(mav0_ / kImuCsv, kImuColumns, note_.has_value()),
      aids_(mav0_, note_.has_value()) {
  if (is_present(mav0_ / kMask)) calibration_.mask = read_image(mav0_ / kMask);
  read_frame_list();
  check_imu();
  check_aids();
  check_first_image();
  open_truth();
}

void Recording::read_frame_list() {
  int repeats = 0;
  for (CsvReader reader(mav0_ / kFrameList, kFrameColumns, note_.has_value()); reader.next();) {
    const fs::path file(reader.text(1));
    if (file.empty() || file.is_absolute() || std::ranges::count(file, fs::path("..")) > 0) {
      throw reader.error("expected the name of a file in cam0/data, found " + quoted_excerpt(reader.text(1)));
    }
    repeats += !frames_.empty() && frames_.back().stamp == reader.stamp() ? 1 : 0;
    frames_.push_back({reader.stamp(), file.string()});
  }
  if (repeats > 0) {
    warnings_.push_back(fmt::format("{}: {} frames repeat the stamp before them, and repeat its row",
                                    (mav0_ / kFrameList).string(), repeats));
  }
}

void Recording::check_imu() {
  const std::string name = (mav0_ / kImuCsv).string();
  CsvReader reader(mav0_ / kImuCsv, kImuColumns, note_.has_value());
  double force = read_sample(reader).value().specific_force.norm();
  const Time first = reader.stamp();
  int steps = 0;
  int repeats = 0;
  Time before = first;
  while (const std::optional<ImuSample> sample = read_sample(reader)) {
    ++(sample->stamp == before ? repeats : steps);
    force += sample->specific_force.norm();
    before = sample->stamp;
  }
  force /= 1 + steps + repeats;
  const Time last = reader.stamp();

  if (steps > kHighestImuRate * to_seconds(last - first)) {
    throw InputError(
        fmt::format("{}: expected stamps in nanoseconds, but these would make the IMU's rate {:.3g} Hz", name,
                    steps / to_seconds(last - first)));
  }
  if (first > frames_.back().stamp || last < frames_.front().stamp) {
    throw InputError(fmt::format("{}: expected stamps on the clock of the frames ({} to {}), found {} to {}",
                                 name, frames_.front().stamp.count(), frames_.back().stamp.count(),
                                 first.count(), last.count()));
  }
  if (repeats > 0)
    warnings_.push_back(fmt::format("{}: {} samples repeat a stamp and are skipped", name, repeats));
  if (force < kGravity / 2 || force > 3 * kGravity) {
    warnings_.push_back(
        fmt::format("{}: the accelerometer reads {:.2f} on average, not about 9.81; expected m/s^2, in the "
                    "columns after the gyroscope's",
                    name, force));
  }
  if (const double short_by = to_seconds(frames_.back().stamp - last); short_by > 0.1) {
    warnings_.push_back(fmt::format("{}: ends {:.1f} s before the frames do", name, short_by));
  }
}

void Recording::check_aids() {
  AidReader reader(mav0_, note_.has_value());
  const auto check = [&](std::string_view name, const auto& next) {
    bool overlaps = false;
    while (const auto sample = next())
      overlaps =
          overlaps || (sample->stamp >= frames_.front().stamp && sample->stamp <= frames_.back().stamp);
    if (!overlaps && is_present(mav0_ / name))
      warnings_.push_back(fmt::format("{}: no reading is stamped between the first frame and the last",
                                      (mav0_ / name).string()));
  };
  check(kRangeCsv, [&] { return reader.next_range(); });
  check(kPressureCsv, [&] { return reader.next_pressure(); });
}

void Recording::check_first_image() const {
  // Odd frames are coasted through, but if the first few all fail the folder or the calibration is wrong.
  constexpr std::size_t kMostTried = 1000;
  std::string first_fault;
  for (std::size_t frame = 0; frame < std::min(frames_.size(), kMostTried); ++frame) {
    try {
      static_cast<void>(image(frame));
      return;
    } catch (const InputError& error) {
      if (frame == 0) first_fault = error.what();
    }
  }
  throw InputError(fmt::format("none of the first {} frames in {} can be used; {}",
                               std::min(frames_.size(), kMostTried), (mav0_ / kFrameList).string(),
                               first_fault));
}

void Recording::open_truth() {
  auto format = TruthReader::Format::kNadir;
  truth_path_ = (mav0_ / ".." / "truth.csv").lexically_normal();
  if (!is_present(truth_path_)) {
    format = TruthReader::Format::kEuroc;
    truth_path_ = mav0_ / "state_groundtruth_estimate0" / "data.csv";
    if (!is_present(truth_path_)) return;
  }
  std::size_t rows = 0;
  for (TruthReader reader(truth_path_, format); reader.next_row();) ++rows;
  // A row for each frame is stamped with the true exposure, which may not be the frame's stamp.
  truth_by_row_ = format == TruthReader::Format::kNadir && rows == frames_.size();
  truth_.emplace(truth_path_, format);
}

fs::path Recording::image_path(std::size_t frame) const { return mav0_ / kImageFolder / frames_[frame].file; }

GreyImage Recording::image(std::size_t frame) const {
  GreyImage image = read_image(image_path(frame));
  const Camera& camera = calibration_.camera;
  if (image.width != camera.width || image.height != camera.height) {
    throw InputError(fmt::format("{}: the image is {}x{}; expected the resolution in {}, {}x{}",
                                 image_path(frame).string(), image.width, image.height, kCameraYaml,
                                 camera.width, camera.height));
  }
  return image;
}

std::optional<ImuSample> Recording::next_imu() { return read_sample(imu_); }

std::optional<Truth> Recording::truth(std::size_t frame) {
  if (!truth_) return std::nullopt;
  return truth_by_row_ ? truth_->next_row() : truth_->at(frames_[frame].stamp);
}

bool Recording::reads(const fs::path& path) const {
  const auto is = [&](const fs::path& own) {
    std::error_code ignored;
    return fs::equivalent(path, own, ignored);
  };
  if (!is_present(path)) return false;
  for (std::size_t frame = 0; frame < frames_.size(); ++frame) {
    if (fs::path(frames_[frame].file).filename() == path.filename() && is(image_path(frame))) return true;
  }
  constexpr std::array kFiles{kCameraYaml, kFrameList, kMask,        kImuYaml, kImuCsv,
                              kRangeYaml,  kRangeCsv,  kPressureCsv, kLiveNote};
  return is(truth_path_) ||
         std::ranges::any_of(kFiles, [&](std::string_view name) { return is(mav0_ / name); });
}

}  // namespace nadir::pipeline
