#include "pipeline/offline/recording/frames.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstring>

#include "pipeline/io/files/csv_reader.hpp"
#include "pipeline/io/files/image_file.hpp"

namespace nadir::pipeline {
namespace {

namespace fs = std::filesystem;

constexpr auto kFrameColumns = std::to_array<std::string_view>({"timestamp", "filename"});

class ImageFiles final : public Frames {
 public:
  ImageFiles(fs::path folder, std::vector<std::string> files)
      : folder_(std::move(folder)), files_(std::move(files)) {}

  [[nodiscard]] GreyImage image(std::size_t frame) const override { return read_image(name(frame)); }
  [[nodiscard]] std::string name(std::size_t frame) const override { return folder_ / files_[frame]; }
  [[nodiscard]] bool reads(const fs::path& path) const override {
    return std::ranges::any_of(files_, [&](const std::string& file) {
      return fs::path(file).filename() == path.filename() && is_same_file(path, folder_ / file);
    });
  }

 private:
  fs::path folder_;
  std::vector<std::string> files_;
};

bool is_image(const fs::path& file) {
  const std::string extension = lower_case(file.extension().string());
  return !file.string().starts_with('.') &&
         (extension == ".png" || extension == ".jpg" || extension == ".jpeg" || extension == ".pgm");
}

std::vector<std::string> image_names(const fs::path& folder) {
  std::vector<std::string> files;
  std::error_code error;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, error)) {
    if (is_image(entry.path().filename())) files.push_back(entry.path().filename());
  }
  if (files.empty()) {
    throw InputError(fmt::format(
        "{}: {}", folder.string(),
        error ? error.message()
              : "expected an EuRoC folder, with mav0/cam0 and mav0/imu0, or PNG, JPEG or PGM images"));
  }
  std::ranges::sort(
      files, [](const std::string& a, const std::string& b) { return strverscmp(a.c_str(), b.c_str()) < 0; });
  return files;
}

/// Sorts the files by them.
std::vector<Time> stamps_in_names(const fs::path& folder, std::vector<std::string>& files) {
  std::vector<std::string> stems(files.size());
  std::ranges::transform(files, stems.begin(), [](const fs::path& file) { return file.stem().string(); });
  const StampUnit unit = unit_of_stamps(stems, std::nullopt, kSlowestCamera);
  std::vector<std::pair<Time, std::string>> stamped;
  for (std::size_t i = 0; i < files.size(); ++i) {
    if (const std::optional<Time> stamp = parse_stamp(stems[i], unit)) stamped.emplace_back(*stamp, files[i]);
  }
  std::ranges::sort(stamped);
  // Numbered frames would pass for whole seconds or milliseconds.
  constexpr Time kLargestCount(1'000'000);
  const bool is_count =
      (stems.back().find('.') == std::string::npos &&
       (unit == StampUnit::kSeconds || parse_stamp(stems.back(), StampUnit::kNanoseconds) < kLargestCount)) ||
      (stamped.size() > 1 && stamped.back().first - stamped.front().first <
                                 std::chrono::milliseconds(2) * (std::ssize(stamped) - 1));
  if (stamped.size() < files.size() || is_count) {
    throw InputError(fmt::format(
        "{}: the images' names are no stamps; expected --stamps FILE.csv or --fps RATE", folder.string()));
  }
  std::vector<Time> stamps;
  for (std::size_t i = 0; i < files.size(); ++i) {
    stamps.push_back(stamped[i].first);
    files[i] = stamped[i].second;
  }
  return stamps;
}

/// Whether a table of stamps also names the files.
bool names_images(const fs::path& table) {
  CsvReader reader(table, CsvReader::Table{std::span(kFrameColumns).first(1), kSlowestCamera});
  reader.next();
  return std::ranges::any_of(reader.fields(), [](const std::string& field) { return is_image(field); });
}

}  // namespace

StampedFrames listed_images(const fs::path& folder, const fs::path& list, bool may_have_died) {
  std::vector<std::string> files;
  std::vector<Time> stamps;
  CsvReader reader(list, {kFrameColumns, kSlowestCamera}, may_have_died);
  const auto read = [&] {
    const fs::path file(reader.text(1));
    if (file.empty() || file.is_absolute() || std::ranges::count(file, fs::path("..")) > 0) {
      throw reader.error(fmt::format("expected the name of a file in {}, found {}", folder.string(),
                                     quoted_excerpt(reader.text(1))));
    }
    // TUM's lists name the folder too.
    const bool names_folder =
        file.has_parent_path() && !is_present(folder / file) && is_present(folder / file.filename());
    files.push_back(names_folder ? file.filename() : file);
  };
  while (reader.next_good(read)) stamps.push_back(reader.stamp());
  return {std::make_unique<ImageFiles>(folder, std::move(files)), std::move(stamps), true, reader.warning()};
}

StampedFrames images_in(const fs::path& folder, const fs::path& stamps, double frame_rate) {
  if (!stamps.empty() && names_images(stamps)) return listed_images(folder, stamps, false);
  std::vector<std::string> files = image_names(folder);
  StampedFrames result;
  if (frame_rate > 0) {
    result = {nullptr, even_stamps(frame_rate, files.size()), false};
  } else {
    result.stamps = stamps.empty() ? stamps_in_names(folder, files) : read_stamps(stamps, files.size());
  }
  result.frames = std::make_unique<ImageFiles>(folder, std::move(files));
  return result;
}

std::vector<Time> read_stamps(const fs::path& table, std::size_t count) {
  std::vector<Time> stamps;
  for (CsvReader reader(table, CsvReader::Table{std::span(kFrameColumns).first(1), kSlowestCamera});
       reader.next();)
    stamps.push_back(reader.stamp());
  if (stamps.size() != count)
    throw InputError(fmt::format("{}: expected a stamp for each of the {} frames, found {}", table.string(),
                                 count, stamps.size()));
  return stamps;
}

std::vector<Time> even_stamps(double frame_rate, std::size_t count) {
  std::vector<Time> stamps(count);
  for (std::size_t i = 0; i < count; ++i) stamps[i] = from_seconds(static_cast<double>(i) / frame_rate);
  return stamps;
}

}  // namespace nadir::pipeline
