#pragma once

#include <gst/video/video.h>

#include "pipeline/io/media/device_converter.hpp"
#include "pipeline/io/media/gstreamer.hpp"

namespace nadir::pipeline {

/// Gets the grey image out of a camera's samples: in place where they have a plane of it.
class GreyConverter {
 public:
  /// Colour and Bayer frames go through `device` if there is one.
  explicit GreyConverter(std::unique_ptr<DeviceConverter> device) : device_(std::move(device)) {}

  /// Throws InputError for a sample that is corrupt or too short.
  std::unique_ptr<HeldImage> convert(GstSample& sample);

 private:
  std::unique_ptr<HeldImage> convert_raw(GstBuffer& buffer, const GstCaps& caps);
  std::unique_ptr<HeldImage> convert_bayer(GstBuffer& buffer, const GstStructure& caps);
  GreyImage convert_colour(const GstVideoFrame& frame);

  std::unique_ptr<DeviceConverter> device_;
  GstVideoInfo colour_info_{};
  std::unique_ptr<GstVideoConverter, decltype(&gst_video_converter_free)> colour_{nullptr,
                                                                                  gst_video_converter_free};
};

}  // namespace nadir::pipeline
