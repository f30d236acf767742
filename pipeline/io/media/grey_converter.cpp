#include "pipeline/io/media/grey_converter.hpp"

#include <fmt/core.h>

#include <optional>
#include <span>

#include "nadir/types.hpp"
#include "pipeline/io/files/image_file.hpp"
#include "pipeline/io/media/nvmm.hpp"

namespace nadir::pipeline {
namespace {

/// A buffer of raw video, mapped for reading. As an image it is its first plane.
class MappedVideo final : public HeldImage {
 public:
  MappedVideo(GstBuffer& buffer, GstVideoInfo& info) {
    if (gst_video_frame_map(&video_, &info, &buffer, GST_MAP_READ) == FALSE)
      throw InputError("its buffer is shorter than its size needs");
  }
  MappedVideo(const MappedVideo&) = delete;
  MappedVideo(MappedVideo&&) = delete;
  MappedVideo& operator=(const MappedVideo&) = delete;
  MappedVideo& operator=(MappedVideo&&) = delete;
  ~MappedVideo() override { gst_video_frame_unmap(&video_); }

  [[nodiscard]] const GstVideoFrame& video() const { return video_; }
  [[nodiscard]] Frame frame() const override {
    return {{static_cast<const std::uint8_t*>(video_.data[0]), video_.info.width, video_.info.height,
             video_.info.stride[0]}};
  }

 private:
  GstVideoFrame video_{};  // NOLINT(bugprone-invalid-enum-default-initialization): mapping fills it
};

void check_size(int width, int height) {
  if (std::min(width, height) < 2 || std::max(width, height) > kLargestImageSide)
    throw InputError(
        fmt::format("it is {}x{}; expected at most {} pixels a side", width, height, kLargestImageSide));
}

/// Some drivers pad their rows and do not say so. The buffer's size gives it away.
void allow_for_padding(GstVideoInfo& info, GstBuffer& buffer) {
  constexpr std::size_t kAlignment = 16;
  const std::size_t size = gst_buffer_get_size(&buffer);
  const std::size_t scaled = info.stride[0] * size;
  const bool is_padded = gst_buffer_get_video_meta(&buffer) == nullptr && size > info.size &&
                         size < 2 * info.size && scaled % (info.size * kAlignment) == 0;
  if (is_padded) info.stride[0] = static_cast<int>(scaled / info.size);
}

bool has_grey_plane(const GstVideoFormatInfo& format) {
  const bool is_luma = GST_VIDEO_FORMAT_INFO_IS_YUV(&format) || GST_VIDEO_FORMAT_INFO_IS_GRAY(&format);
  return is_luma && !GST_VIDEO_FORMAT_INFO_IS_TILED(&format) && format.depth[0] == 8 &&
         format.pixel_stride[0] == 1 && format.plane[0] == 0;
}

std::optional<PixelFormat> colour_format(GstVideoFormat format) {
  if (format == GST_VIDEO_FORMAT_BGR) return PixelFormat::kBgr;
  if (format == GST_VIDEO_FORMAT_RGB) return PixelFormat::kRgb;
  if (format == GST_VIDEO_FORMAT_BGRx || format == GST_VIDEO_FORMAT_BGRA) return PixelFormat::kBgrx;
  if (format == GST_VIDEO_FORMAT_RGBx || format == GST_VIDEO_FORMAT_RGBA) return PixelFormat::kRgbx;
  return std::nullopt;
}

PixelFormat bayer_format(std::string_view order) {
  if (order == "bggr") return PixelFormat::kBggr;
  if (order == "gbrg") return PixelFormat::kGbrg;
  return order == "grbg" ? PixelFormat::kGrbg : PixelFormat::kRggb;
}

/// At any pixel of any Bayer mosaic, the 3x3 binomial filter gives (R + 2G + B) / 4.
GreyImage grey_from_mosaic(GreyView mosaic) {
  GreyImage image = GreyImage::black(mosaic.width, mosaic.height);
  std::vector<std::uint16_t> sums(mosaic.width + 2);
  auto out = image.pixels.begin();
  for (int y = 0; y < mosaic.height; ++y) {
    // Mirroring keeps the colours at the border.
    const std::uint8_t* above = mosaic.row(std::abs(y - 1));
    const std::uint8_t* row = mosaic.row(y);
    const std::uint8_t* below = mosaic.row(y + 1 < mosaic.height ? y + 1 : y - 1);
    for (int x = 0; x < mosaic.width; ++x) sums[x + 1] = above[x] + 2 * row[x] + below[x];
    sums.front() = sums[2];
    sums.back() = sums[mosaic.width - 1];
    for (int x = 0; x < mosaic.width; ++x) *out++ = (sums[x] + 2 * sums[x + 1] + sums[x + 2] + 8) / 16;
  }
  return image;
}

GreyImage decode(GstBuffer& buffer) {
  std::vector<unsigned char> bytes(gst_buffer_get_size(&buffer));
  if (!bytes.empty()) gst_buffer_extract(&buffer, 0, bytes.data(), bytes.size());
  return decode_image(bytes);
}

}  // namespace

std::unique_ptr<HeldImage> GreyConverter::convert(GstSample& sample) {
  GstBuffer* buffer = gst_sample_get_buffer(&sample);
  const GstCaps* caps = gst_sample_get_caps(&sample);
  if (buffer == nullptr || caps == nullptr)
    throw InputError("its format is not stated; expected caps on the source");
  if (GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_CORRUPTED))
    throw InputError("the source marks it as corrupt");
  const GstStructure* structure = gst_caps_get_structure(caps, 0);
  const std::string_view kind = gst_structure_get_name(structure);
  if (gst_caps_features_contains(gst_caps_get_features(caps, 0), "memory:NVMM") != FALSE) {
    std::unique_ptr<HeldImage> image = map_nvmm(*buffer, to_device_);
    if (to_device_ && !image->frame().is_on_device) fallback_ = "EGL does not give CUDA the camera's buffers";
    return image;
  }
  if (kind == "image/jpeg") return std::make_unique<OwnedImage>(decode(*buffer));
  return kind == "video/x-bayer" ? convert_bayer(*buffer, *structure) : convert_raw(*buffer, *caps);
}

std::unique_ptr<HeldImage> GreyConverter::convert_raw(GstBuffer& buffer, const GstCaps& caps) {
  GstVideoInfo info;
  if (gst_video_info_from_caps(&info, &caps) == FALSE) throw InputError("its caps lack a size or a format");
  check_size(info.width, info.height);
  const bool is_grey = has_grey_plane(*info.finfo);
  if (is_grey || info.finfo->n_planes == 1) allow_for_padding(info, buffer);
  auto mapped = std::make_unique<MappedVideo>(buffer, info);
  if (mapped->frame().pixels.stride < info.width) throw InputError("its stride is shorter than its width");
  if (is_grey) return mapped;
  const std::optional<PixelFormat> format = colour_format(info.finfo->format);
  if (auto image = format ? convert_on_device(mapped->frame().pixels, *format) : nullptr) return image;
  return std::make_unique<OwnedImage>(convert_colour(mapped->video()));
}

std::unique_ptr<HeldImage> GreyConverter::convert_bayer(GstBuffer& buffer, const GstStructure& caps) {
  int width = 0;
  int height = 0;
  gst_structure_get_int(&caps, "width", &width);
  gst_structure_get_int(&caps, "height", &height);
  check_size(width, height);
  GstVideoInfo info;
  gst_video_info_set_format(&info, GST_VIDEO_FORMAT_GRAY8, width, height);
  allow_for_padding(info, buffer);
  // v4l2src describes a mosaic's rows with a meta of another format, which mapping would reject.
  const GstPointer<GstBuffer> bare(
      gst_buffer_copy_region(&buffer, GST_BUFFER_COPY_MEMORY, 0, gst_buffer_get_size(&buffer)));
  if (const GstVideoMeta* meta = gst_buffer_get_video_meta(&buffer);
      meta != nullptr && meta->stride[0] >= width) {
    info.stride[0] = meta->stride[0];
    info.size = static_cast<std::size_t>(meta->stride[0]) * height;
  }
  const MappedVideo mosaic(*bare, info);
  const char* order = gst_structure_get_string(&caps, "format");
  if (auto image = order != nullptr ? convert_on_device(mosaic.frame().pixels, bayer_format(order)) : nullptr)
    return image;
  return std::make_unique<OwnedImage>(grey_from_mosaic(mosaic.frame().pixels));
}

std::unique_ptr<HeldImage> GreyConverter::convert_on_device(GreyView pixels, PixelFormat format) {
  try {
    return device_ ? device_->convert(pixels, format) : nullptr;
  } catch (const std::exception& error) {
    stay_on_host();
    fallback_ = fmt::format("cudaimgproc has failed ({})", error.what());
    return nullptr;
  }
}

GreyImage GreyConverter::convert_colour(const GstVideoFrame& frame) {
  GreyImage image = GreyImage::black(frame.info.width, frame.info.height);
  GstVideoFrame grey{};  // NOLINT(bugprone-invalid-enum-default-initialization): mapping fills it
  gst_video_info_set_format(&grey.info, GST_VIDEO_FORMAT_GRAY8, image.width, image.height);
  grey.info.stride[0] = image.width;
  grey.info.interlace_mode = frame.info.interlace_mode;
  grey.data[0] = image.pixels.data();
  if (!colour_ || gst_video_info_is_equal(&colour_info_, &frame.info) == FALSE) {
    colour_info_ = frame.info;
    grey.info.fps_n = frame.info.fps_n;
    grey.info.fps_d = frame.info.fps_d;
    colour_.reset(gst_video_converter_new(&colour_info_, &grey.info, nullptr));
    if (!colour_) throw InputError(fmt::format("its format {} cannot be converted", frame.info.finfo->name));
  }
  gst_video_converter_frame(colour_.get(), &frame, &grey);
  return image;
}

}  // namespace nadir::pipeline
