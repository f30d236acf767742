#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "nadir/samples.hpp"
#include "observers/time.hpp"

namespace nadir::pipeline {

/// A recording's images in their order: files in a folder, or the frames of a video.
class Frames {
 public:
  Frames() = default;
  Frames(const Frames&) = delete;
  Frames(Frames&&) = delete;
  Frames& operator=(const Frames&) = delete;
  Frames& operator=(Frames&&) = delete;
  virtual ~Frames() = default;

  /// May be called from any thread. Throws InputError for an image that is missing or corrupt.
  [[nodiscard]] virtual GreyImage image(std::size_t frame) const = 0;
  /// For a message.
  [[nodiscard]] virtual std::string name(std::size_t frame) const = 0;
  /// Whether `path` is a file that is read.
  [[nodiscard]] virtual bool reads(const std::filesystem::path& path) const = 0;
};

struct StampedFrames {
  std::unique_ptr<Frames> frames;
  std::vector<Time> stamps;
  bool start_is_known = true;  ///< else the stamps begin at zero, and are on no clock
  std::string warning;         ///< of what had to be left out, or empty
};

/// The files of `folder` that a table of stamps and file names lists. Throws InputError, like the rest.
StampedFrames listed_images(const std::filesystem::path& folder, const std::filesystem::path& list,
                            bool may_have_died);

/// All images in `folder`, with numbers in their names in numerical order. They are stamped by `frame_rate`
/// (Hz) if that is positive, else by the table `stamps` if that is given, else by their names.
StampedFrames images_in(const std::filesystem::path& folder, const std::filesystem::path& stamps,
                        double frame_rate);

/// The first column of a table, which must have `count` rows.
std::vector<Time> read_stamps(const std::filesystem::path& table, std::size_t count);
std::vector<Time> even_stamps(double frame_rate, std::size_t count);

}  // namespace nadir::pipeline
