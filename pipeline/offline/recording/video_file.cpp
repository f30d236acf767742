#include "pipeline/offline/recording/video_file.hpp"

#include <fmt/core.h>
#include <gst/app/gstappsink.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <map>
#include <mutex>
#include <optional>

#include "pipeline/io/files/text_file.hpp"
#include "pipeline/io/media/grey_converter.hpp"

namespace nadir::pipeline {
namespace {

namespace fs = std::filesystem;

std::string missing_packages() {
  return std::string(has_element("avdec_h264") ? ""
                                               : " H.264 and H.265 need the package gstreamer1.0-libav.") +
         (has_element("h264parse")
              ? ""
              : " Raw H.264, raw H.265 and MPEG-TS need the package gstreamer1.0-plugins-bad.");
}

std::string cure_for(const fs::path& path) {
  const std::string extension = lower_case(path.extension().string());
  return extension == ".mp4" || extension == ".mov"
             ? " If it was cut short it lacks its index, which untrunc can rebuild."
             : "";
}

/// An AVI states its length. Its demuxer gives the duration of what is left, and no error.
bool is_cut_avi(const fs::path& path) {
  std::array<char, 8> header{};
  std::uint32_t length = 0;  // little-endian, as are all hosts
  if (!open_input(path).read(header.data(), header.size()) || std::string_view(header.data(), 4) != "RIFF")
    return false;
  std::memcpy(&length, &header[4], sizeof(length));
  return fs::file_size(path) < length;
}

/// Names the first stretch of lost frames. A camera's own drops and changes of rate are shorter.
std::string hole_in(std::span<const Time> stamps) {
  std::vector<Time> steps(stamps.size() - 1);
  std::ranges::transform(stamps.subspan(1), stamps, steps.begin(), std::minus());
  std::vector<Time> sorted = steps;
  std::ranges::sort(sorted);
  const Time usual = sorted[sorted.size() / 2];
  const auto hole = std::ranges::find_if(steps, [&](Time step) { return 2 * step > 7 * usual; });
  if (usual == Time() || hole == steps.end()) return {};
  return fmt::format("{} frames are missing at {:.1f} s, which --fps cannot allow for",
                     (*hole + usual / 2) / usual - 1, to_seconds(stamps[hole - steps.begin()]));
}

/// One pass through a file.
class Decoder {
 public:
  explicit Decoder(fs::path path) : path_(std::move(path)) {
    start_gstreamer();
    GError* error = nullptr;
    GstElement* parsed = gst_parse_launch_full(
        "filesrc name=file ! decodebin ! appsink name=sink max-buffers=4 sync=false caps=video/x-raw",
        nullptr, GST_PARSE_FLAG_FATAL_ERRORS, &error);
    const GstPointer<GError> complaint(error);
    if (complaint)
      throw std::runtime_error(std::string("GStreamer cannot read videos: ") + complaint->message);
    pipeline_.reset(GST_ELEMENT(gst_object_ref_sink(parsed)));
    const GstPointer<GstElement> file(gst_bin_get_by_name(GST_BIN(parsed), "file"));
    g_object_set(file.get(), "location", path_.c_str(), nullptr);
    sink_.reset(gst_bin_get_by_name(GST_BIN(parsed), "sink"));
    bus_.reset(gst_element_get_bus(parsed));
    gst_element_set_state(parsed, GST_STATE_PLAYING);
  }
  Decoder(const Decoder&) = delete;
  Decoder(Decoder&&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  Decoder& operator=(Decoder&&) = delete;
  ~Decoder() { gst_element_set_state(pipeline_.get(), GST_STATE_NULL); }

  /// Null at the end.
  GstPointer<GstSample> next() {
    constexpr int kMostTries = 300;
    GstAppSink* sink = GST_APP_SINK(sink_.get());
    for (int i = 0; i < kMostTries; ++i) {
      GstPointer<GstSample> sample(gst_app_sink_try_pull_sample(sink, 100 * GST_MSECOND));
      if (sample) return sample;
      check_bus();
      if (gst_app_sink_is_eos(sink) != FALSE) return nullptr;
    }
    throw InputError(path_.string() + ": the video's decoder gives no frames");
  }

  /// As the file states it, if it does.
  [[nodiscard]] std::optional<Time> duration() const {
    gint64 nanoseconds = 0;
    if (gst_element_query_duration(pipeline_.get(), GST_FORMAT_TIME, &nanoseconds) == FALSE ||
        nanoseconds <= 0)
      return std::nullopt;
    return Time(nanoseconds);
  }

 private:
  void check_bus() const {
    const GstPointer<GstMessage> message(gst_bus_pop_filtered(bus_.get(), GST_MESSAGE_ERROR));
    if (!message) return;
    GError* error = nullptr;
    gst_message_parse_error(message.get(), &error, nullptr);
    const GstPointer<GError> complaint(error);
    const bool lacks_codec = g_error_matches(error, GST_CORE_ERROR, GST_CORE_ERROR_MISSING_PLUGIN) != FALSE;
    throw InputError(fmt::format("{}: cannot be read as a video: {}{}", path_.string(), complaint->message,
                                 lacks_codec ? missing_packages() : cure_for(path_)));
  }

  fs::path path_;
  GstPointer<GstElement> pipeline_;
  GstPointer<GstElement> sink_;
  GstPointer<GstBus> bus_;
};

class Video final : public Frames {
 public:
  explicit Video(fs::path path) : path_(std::move(path)) {}

  /// Threads ask nearly in order, so the frames that one skips are kept for the others.
  [[nodiscard]] GreyImage image(std::size_t frame) const override {
    const std::scoped_lock lock(mutex_);
    if (auto kept = skipped_.extract(frame)) return std::move(kept.mapped());
    if (!decoder_ || frame < next_) {
      decoder_.emplace(path_);
      next_ = 0;
    }
    while (const GstPointer<GstSample> sample = decoder_->next()) {
      constexpr std::size_t kMostKept = 130;
      const std::size_t index = next_++;
      if (index + kMostKept < frame) continue;
      GreyImage grey = converter_.convert(*sample)->copy();
      if (index == frame) return grey;
      skipped_[index] = std::move(grey);
      if (skipped_.size() > kMostKept) skipped_.erase(skipped_.begin());
    }
    throw InputError(name(frame) + ": the video ends before it");
  }
  [[nodiscard]] std::string name(std::size_t frame) const override {
    return fmt::format("{}, frame {}", path_.string(), frame + 1);
  }
  [[nodiscard]] bool reads(const fs::path& path) const override { return is_same_file(path, path_); }

 private:
  fs::path path_;
  mutable std::mutex mutex_;
  mutable std::optional<Decoder> decoder_;
  mutable GreyConverter converter_;
  mutable std::size_t next_ = 0;
  mutable std::map<std::size_t, GreyImage> skipped_;
};

}  // namespace

StampedFrames open_video(const fs::path& path) {
  open_input(path);
  std::vector<Time> stamps;
  std::optional<GstClockTime> first;
  std::optional<Time> stated;
  bool is_damaged = false;
  Decoder decoder(path);
  const auto next = [&]() -> GstPointer<GstSample> {
    try {
      return decoder.next();
    } catch (const InputError&) {
      if (stamps.size() < 2) throw;
      is_damaged = true;
      return nullptr;
    }
  };
  while (const GstPointer<GstSample> sample = next()) {
    if (!first) stated = decoder.duration();
    const GstClockTime time = gst_sample_get_buffer(sample.get())->pts;
    if (!first) first = time;
    // A frame without a time, or out of order, repeats the stamp before it.
    const Time last = stamps.empty() ? Time() : stamps.back();
    stamps.push_back(GST_CLOCK_TIME_IS_VALID(time) && time > *first ? std::max(Time(time - *first), last)
                                                                    : last);
  }
  if (stamps.size() < 2) throw InputError(path.string() + ": expected a video with more than one frame");
  // A sound track may run on for a moment.
  const bool is_short = stated && *stated - stamps.back() > std::chrono::milliseconds(500);
  std::string warning;
  if (is_damaged || is_short || is_cut_avi(path)) {
    warning = fmt::format("{}: the video is cut short or damaged after {:.1f} s{}", path.string(),
                          to_seconds(stamps.back()),
                          is_short ? fmt::format(", of {:.1f} s", to_seconds(*stated)) : "");
  }
  if (const std::string hole = hole_in(stamps); !hole.empty())
    warning += warning.empty() ? fmt::format("{}: {}", path.string(), hole) : "; " + hole;
  return {std::make_unique<Video>(path), std::move(stamps), false, warning};
}

}  // namespace nadir::pipeline
