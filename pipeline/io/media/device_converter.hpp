#pragma once

#include <cstdint>
#include <functional>
#include <memory>

#include "pipeline/io/media/held_image.hpp"

namespace nadir::pipeline {

/// Bytes in the order named. The last four are Bayer mosaics, by their first two rows.
enum class PixelFormat : std::uint8_t { kBgr, kRgb, kBgrx, kRgbx, kBggr, kGbrg, kGrbg, kRggb };

/// Uploads colour frames and turns them grey on the CUDA device, where they stay.
class DeviceConverter {
 public:
  DeviceConverter() = default;
  DeviceConverter(const DeviceConverter&) = delete;
  DeviceConverter(DeviceConverter&&) = delete;
  DeviceConverter& operator=(const DeviceConverter&) = delete;
  DeviceConverter& operator=(DeviceConverter&&) = delete;
  virtual ~DeviceConverter() = default;

  /// The view's width counts pixels, whatever their size.
  virtual std::unique_ptr<HeldImage> convert(GreyView pixels, PixelFormat format) = 0;
};

/// Null in a build without OpenCV's CUDA modules.
std::unique_ptr<DeviceConverter> make_device_converter();

}  // namespace nadir::pipeline
