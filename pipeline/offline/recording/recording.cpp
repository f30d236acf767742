#include "pipeline/offline/recording/recording.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "pipeline/io/files/image_file.hpp"

namespace nadir::pipeline {
namespace {

namespace fs = std::filesystem;

fs::path find_mav0(const fs::path& path) {
  if (!is_present(path)) throw InputError(path.string() + ": no such folder or file");
  if (is_present(path / "mav0")) return path / "mav0";
  return is_present(path / "cam0") || is_present(path / "imu0") ? path : fs::path();
}

bool is_importable(const fs::path& path) {
  constexpr auto kExtensions =
      std::to_array<std::string_view>({".bag", ".mcap", ".db3", ".ulg", ".bin", ".tlog"});
  return std::ranges::count(kExtensions, lower_case(path.extension().string())) > 0;
}

fs::path find_imu(const fs::path& path, const fs::path& mav0, const RecordingOptions& options) {
  if (is_importable(options.imu))
    throw InputError(options.imu.string() + ": turn it into a recording first, with nadir import");
  if (!options.imu.empty()) return options.imu;
  if (!mav0.empty()) return mav0 / kImuCsv;
  if (is_importable(path) || is_present(path / "metadata.yaml"))
    throw InputError(path.string() +
                     ": turn a ROS bag or an autopilot's log into a recording first, with nadir import");
  throw InputError(path.string() +
                   ": expected an EuRoC folder, with mav0/cam0 and mav0/imu0, or a video or a folder of "
                   "images with --imu FILE.csv");
}

StampedFrames open_frames(const fs::path& path, const fs::path& mav0, const RecordingOptions& options,
                          bool may_have_died) {
  if (!mav0.empty() && is_present(mav0 / kVideo) && options.open_video != nullptr) {
    StampedFrames video = options.open_video(mav0 / kVideo);
    video.stamps =
        options.frame_rate > 0
            ? even_stamps(options.frame_rate, video.stamps.size())
            : read_stamps(options.stamps.empty() ? mav0 / kFrameList : options.stamps, video.stamps.size());
    video.start_is_known = options.frame_rate == 0;
    return video;
  }
  if (!mav0.empty() && options.stamps.empty() && options.frame_rate == 0)
    return listed_images(mav0 / kImageFolder, mav0 / kFrameList, may_have_died);
  if (fs::is_directory(path))
    return images_in(mav0.empty() ? path : mav0 / kImageFolder, options.stamps, options.frame_rate);
  if (options.open_video == nullptr) throw InputError(path.string() + ": expected a folder");
  StampedFrames video = options.open_video(path);
  if (options.frame_rate > 0) video.stamps = even_stamps(options.frame_rate, video.stamps.size());
  if (!options.stamps.empty()) video.stamps = read_stamps(options.stamps, video.stamps.size());
  video.start_is_known = !options.stamps.empty();
  return video;
}

}  // namespace

Recording::Recording(const fs::path& path, const RecordingOptions& options)
    : mav0_(find_mav0(path)),
      note_(mav0_.empty() ? std::nullopt : read_live_note(mav0_)),
      imu_files_{find_imu(path, mav0_, options), options.accelerometer, note_.has_value()},
      frames_(open_frames(path, mav0_, options, note_.has_value())),
      imu_(imu_files_),
      files_(options.calibration.files) {
  files_.insert(files_.end(), {imu_files_.path, options.accelerometer, options.stamps, options.mask});
  const ImuTable::Summary imu = ImuTable(imu_files_).summarise();
  warnings_ = imu.warnings;
  if (!frames_.warning.empty()) warnings_.push_back(frames_.warning);
  // The service's own recording must replay as it flew.
  const bool spaces_bursts = imu.burst_gap > Time() && !options.keeps_bursts && !note_;
  if (spaces_bursts) {
    imu_.space_bursts(imu.burst_gap);
    warnings_.push_back(imu_files_.path.string() + ": the samples come in bursts, and are spaced evenly");
  } else if (imu.repeats > 0 && !options.may_have_two_clocks) {
    warnings_.push_back(
        fmt::format("{}: {} samples repeat a stamp and are skipped", imu_files_.path.string(), imu.repeats));
  }
  align_clocks(imu, options);
  calibrate(imu, options);
  if (mav0_.empty()) return;
  for (const std::string_view name :
       {kCameraYaml, kFrameList, kMask, kImuYaml, kImuCsv, kRangeYaml, kRangeCsv, kPressureCsv, kLandedCsv,
        kAutopilotCsv, kLiveNote, kCheckpointYaml})
    files_.push_back(mav0_ / name);
  if (note_) files_.push_back(mav0_ / ".." / kLiveEstimates);
  check_aids();
  open_truth();
  if (!is_present(mav0_ / kAutopilotCsv)) return;
  VelocityTable(mav0_ / kAutopilotCsv, note_.has_value()).at(Time::max());
  autopilot_.emplace(mav0_ / kAutopilotCsv, note_.has_value());
}

std::optional<ImuSample> Recording::next_imu() {
  const std::optional<ImuSample> sample = imu_.next();
  const bool corrects = sample && known_.correction && !(note_ && note_->is_imu_corrected);
  return corrects ? known_.correction->of(*sample) : sample;
}

std::optional<Vector3> Recording::autopilot_velocity(std::size_t frame) {
  return autopilot_ ? autopilot_->at(stamp(frame)) : std::nullopt;
}

void Recording::align_clocks(const ImuTable::Summary& imu, const RecordingOptions& options) {
  std::vector<Time>& stamps = frames_.stamps;
  const std::string name = imu_files_.path.string();
  const double start = to_seconds(stamps.front()) + (frames_.start_is_known ? 0 : to_seconds(imu.first)) +
                       to_seconds(options.shift);
  if (start < -1e6 || start + to_seconds(stamps.back() - stamps.front()) > 9e9)
    throw InputError("the shift puts the frames' stamps out of range");
  for (Time& stamp : stamps) stamp += (frames_.start_is_known ? Time() : imu.first) + options.shift;
  if (!frames_.start_is_known && options.shift == Time()) {
    warnings_.emplace_back(
        "the frames have no stamps, so the first is taken to come with the IMU's first sample; "
        "nadir check finds the true offset");
  }
  if (options.may_have_two_clocks) return;

  if (imu.first > stamps.back() || imu.last < stamps.front()) {
    throw InputError(fmt::format(
        "{}: expected stamps on the clock of the frames ({:.3f} to {:.3f} s), found {:.3f} to {:.3f} s; "
        "nadir check finds the offset",
        name, to_seconds(stamps.front()), to_seconds(stamps.back()), to_seconds(imu.first),
        to_seconds(imu.last)));
  }
  int repeats = 0;
  for (std::size_t i = 1; i < stamps.size(); ++i) repeats += stamps[i] == stamps[i - 1] ? 1 : 0;
  if (repeats > 0)
    warnings_.push_back(fmt::format("{} frames repeat the stamp before them, and repeat its row", repeats));
  if (const double short_by = to_seconds(stamps.back() - imu.last); short_by > 0.1)
    warnings_.push_back(fmt::format("{}: ends {:.1f} s before the frames do", name, short_by));
}

void Recording::calibrate(const ImuTable::Summary& imu, const RecordingOptions& options) {
  const std::size_t first = first_readable_frame();
  const GreyImage sample = frames_.frames->image(first);
  const auto imu_from_airframe = [&] {
    const double up = imu.mean_force.normalized().z();
    if (std::abs(up) < 0.7)
      throw InputError("a mounting in words needs an IMU whose z axis is up or down; expected --calib");
    warnings_.push_back(
        fmt::format("from gravity, the IMU's axes are taken to be {}; nadir check verifies the mounting",
                    up > 0 ? "forward, left and up" : "forward, right and down"));
    return up > 0 ? upside_down() : Quaternion::Identity();
  };
  CalibrationContext context{
      {}, [&] { return Eigen::Vector2i(sample.width, sample.height); }, imu_from_airframe};
  for (const std::string_view name : {kCameraYaml, kImuYaml}) {
    if (!mav0_.empty() && is_present(mav0_ / name)) context.files.push_back(mav0_ / name);
  }
  known_ = gather_calibration(options.calibration, context);
  if (std::optional<Camera>& camera = known_.camera;
      camera && (sample.width != camera->width || sample.height != camera->height)) {
    warnings_.push_back(fmt::format("the frames are {}x{}, so the calibration's {}x{} is scaled to them",
                                    sample.width, sample.height, camera->width, camera->height));
    camera = camera->resized(sample.width, sample.height);
  }
  calibration_ = options.may_lack_calibration ? Calibration{{sample.width, sample.height}}
                                              : complete_calibration(known_);
  if (!options.mask.empty()) {
    calibration_.mask = read_image(options.mask);
  } else if (!mav0_.empty() && is_present(mav0_ / kMask)) {
    calibration_.mask = read_image(mav0_ / kMask);
  }
}

std::size_t Recording::first_readable_frame() const {
  // Odd frames are coasted through, but if the first few all fail the folder is wrong.
  const std::size_t tried = std::min<std::size_t>(frame_count(), 1000);
  std::string first_fault;
  for (std::size_t frame = 0; frame < tried; ++frame) {
    try {
      static_cast<void>(frames_.frames->image(frame));
      return frame;
    } catch (const InputError& error) {
      if (frame == 0) first_fault = error.what();
    }
  }
  throw InputError(fmt::format("none of the first {} frames can be used; {}", tried, first_fault));
}

void Recording::check_aids() {
  aids_.emplace(mav0_, note_.has_value());
  AidReader reader(mav0_, note_.has_value());
  const auto check = [&](std::string_view name, const auto& next) {
    bool overlaps = false;
    while (const auto sample = next())
      overlaps =
          overlaps || (sample->stamp >= frames_.stamps.front() && sample->stamp <= frames_.stamps.back());
    if (!overlaps && is_present(mav0_ / name))
      warnings_.push_back(fmt::format("{}: no reading is stamped between the first frame and the last",
                                      (mav0_ / name).string()));
  };
  check(kLandedCsv, [&] { return reader.next_landed(); });
  check(kRangeCsv, [&] { return reader.next_range(); });
  check(kPressureCsv, [&] { return reader.next_pressure(); });
  std::ranges::copy(reader.warnings(), std::back_inserter(warnings_));
}

void Recording::open_truth() {
  auto format = TruthReader::Format::kNadir;
  fs::path path = (mav0_ / ".." / "truth.csv").lexically_normal();
  if (!is_present(path)) {
    format = TruthReader::Format::kEuroc;
    path = mav0_ / "state_groundtruth_estimate0" / "data.csv";
    if (!is_present(path)) return;
  }
  files_.push_back(path);
  std::size_t rows = 0;
  TruthReader reader(path, format);
  while (reader.next_row()) ++rows;
  if (!reader.warning().empty()) warnings_.push_back(reader.warning());
  // A row for each frame is stamped with the true exposure, which may not be the frame's stamp.
  truth_by_row_ = format == TruthReader::Format::kNadir && rows == frame_count();
  truth_.emplace(path, format);
}

GreyImage Recording::image(std::size_t frame) const {
  GreyImage image = frames_.frames->image(frame);
  const Camera& camera = calibration_.camera;
  if (image.width != camera.width || image.height != camera.height) {
    throw InputError(fmt::format("{}: the image is {}x{}; expected the first frame's {}x{}",
                                 frames_.frames->name(frame), image.width, image.height, camera.width,
                                 camera.height));
  }
  return image;
}

std::optional<Truth> Recording::truth(std::size_t frame) {
  if (!truth_) return std::nullopt;
  return truth_by_row_ ? truth_->next_row() : truth_->at(stamp(frame));
}

bool Recording::reads(const fs::path& path) const {
  return is_present(path) &&
         (frames_.frames->reads(path) ||
          std::ranges::any_of(files_, [&](const fs::path& own) { return is_same_file(path, own); }));
}

}  // namespace nadir::pipeline
