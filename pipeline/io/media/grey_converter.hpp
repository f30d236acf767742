#pragma once

#include <gst/video/video.h>

#include <string>

#include "pipeline/io/media/device_converter.hpp"
#include "pipeline/io/media/gstreamer.hpp"

namespace nadir::pipeline {

/// Gets the grey image out of a camera's samples: in place where they have a plane of it.
class GreyConverter {
 public:
  /// With `to_device`, NVMM buffers go to CUDA as they are, and colour and Bayer frames are converted there,
  /// as far as this build can.
  explicit GreyConverter(bool to_device = false)
      : to_device_(to_device), device_(to_device ? make_device_converter() : nullptr) {}

  void stay_on_host() {
    to_device_ = false;
    device_.reset();
  }
  /// Why frames that were meant to stay on the device have to be copied to it, or empty.
  [[nodiscard]] const std::string& fallback() const { return fallback_; }
  /// Throws InputError for a sample that is corrupt or too short, and NvmmError.
  std::unique_ptr<HeldImage> convert(GstSample& sample);

 private:
  std::unique_ptr<HeldImage> convert_raw(GstBuffer& buffer, const GstCaps& caps);
  std::unique_ptr<HeldImage> convert_bayer(GstBuffer& buffer, const GstStructure& caps);
  /// Null without a device, or once that has failed.
  std::unique_ptr<HeldImage> convert_on_device(GreyView pixels, PixelFormat format);
  GreyImage convert_colour(const GstVideoFrame& frame);

  bool to_device_;
  std::string fallback_;
  std::unique_ptr<DeviceConverter> device_;
  GstVideoInfo colour_info_{};
  std::unique_ptr<GstVideoConverter, decltype(&gst_video_converter_free)> colour_{nullptr,
                                                                                  gst_video_converter_free};
};

}  // namespace nadir::pipeline
