#include "pipeline/live/camera/camera_description.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "nadir/types.hpp"
#include "pipeline/io/media/gstreamer.hpp"

namespace nadir::pipeline {
namespace {

/// Jetson's elements hand on descriptors of NVMM buffers, which this turns into pixels.
constexpr std::string_view kOutOfNvmm = " ! nvvidconv ! video/x-raw,format=NV12";

/// As one value of a property, whatever it holds.
std::string in_quotes(std::string_view text) {
  // GStreamer's lexer would take the closing quote for an escaped one.
  if (text.ends_with('\\')) throw InputError("the camera's name ends in a backslash");
  std::string result = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') result += '\\';
    result += c;
  }
  return result + '"';
}

}  // namespace

std::string describe_camera(std::string_view camera, int width, int height) {
  const std::string size = fmt::format("width={},height={}", width, height);
  const auto after = [&](std::string_view scheme) { return camera.substr(scheme.size()); };
  const auto mentions = [&](std::string_view word) { return camera.find(word) != std::string_view::npos; };

  if (camera.starts_with("csi://")) {
    const std::string_view sensor = after("csi://");
    if (sensor.empty() || sensor.size() > 2 ||
        !std::ranges::all_of(sensor, [](char c) { return c >= '0' && c <= '9'; }))
      throw InputError(fmt::format("camera {}: expected csi:// and a sensor's number", camera));
    // Left alone, Argus blends frames, sharpens edges and exposes for up to a third of a second.
    return fmt::format(
        "nvarguscamerasrc sensor-id={} tnr-mode=0 ee-mode=0 exposuretimerange=\"34000 8000000\" ! "
        "video/x-raw(memory:NVMM),format=NV12,{}{}",
        sensor, size, kOutOfNvmm);
  }
  if (camera.starts_with("v4l2://")) {
    if (!after("v4l2://").starts_with('/'))
      throw InputError(
          fmt::format("camera {}: expected v4l2:// and a path, as in v4l2:///dev/video0", camera));
    return fmt::format(
        "v4l2src device={0} ! capsfilter caps=\"video/x-raw,{1};image/jpeg,{1};video/x-bayer,{1}\"",
        in_quotes(after("v4l2://")), size);
  }
  if (camera.starts_with("rtsp://") || camera.starts_with("rtsps://")) {
    return fmt::format("rtspsrc location={} latency=0 ! application/x-rtp,media=video ! decodebin{}",
                       in_quotes(camera), has_element("nvvidconv") ? kOutOfNvmm : "");
  }
  const bool ends_in_nvmm = (mentions("nvarguscamerasrc") || mentions("NVMM")) && !mentions("nvvid");
  return std::string(camera).append(ends_in_nvmm ? kOutOfNvmm : "");
}

}  // namespace nadir::pipeline
