#include "pipeline/live/camera/camera_description.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "nadir/types.hpp"
#include "pipeline/io/media/gstreamer.hpp"
#include "pipeline/io/media/nvmm.hpp"

namespace nadir::pipeline {
namespace {

/// Jetson's elements hand on descriptors of NVMM buffers, which this turns into pixels.
constexpr std::string_view kOutOfNvmm = " ! nvvidconv ! video/x-raw,format=NV12";
/// This only makes them pitch-linear. Its pool must outnumber the frames that the service can hold.
constexpr std::string_view kWithinNvmm =
    " ! nvvidconv bl-output=false output-buffers=10 ! video/x-raw(memory:NVMM),format=NV12";

CameraDescription from_nvmm(const std::string& source) {
  return {source + std::string(kOutOfNvmm), can_map_nvmm() ? source + std::string(kWithinNvmm) : ""};
}

/// v4l2src takes the first of these that the camera has, at whatever rate. On USB 2, raw video may be far
/// slower than JPEG.
std::string v4l2_caps(const std::string& size, int frame_rate) {
  constexpr int kEnoughRate = 25;  // Hz
  const auto formats = [&](const std::string& rate) {
    return fmt::format("video/x-raw,{0}{1};image/jpeg,{0}{1};video/x-bayer,{0}{1}", size, rate);
  };
  // 30 stands for 29.97 too.
  if (frame_rate > 0)
    return formats(fmt::format(",framerate=[{}/100,{}/100]", 99 * frame_rate, 101 * frame_rate));
  return formats(fmt::format(",framerate=[{}/1,1000/1]", kEnoughRate)) + ';' + formats("");
}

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

CameraDescription describe_camera(std::string_view camera, const CameraMode& mode) {
  const std::string size = fmt::format("width={},height={}", mode.width, mode.height);
  const auto after = [&](std::string_view scheme) { return camera.substr(scheme.size()); };
  const auto mentions = [&](std::string_view word) { return camera.find(word) != std::string_view::npos; };

  if (camera.starts_with("csi://")) {
    const std::string_view sensor = after("csi://");
    if (sensor.empty() || sensor.size() > 2 ||
        !std::ranges::all_of(sensor, [](char c) { return c >= '0' && c <= '9'; }))
      throw InputError(fmt::format("camera {}: expected csi:// and a sensor's number", camera));
    // Left alone, Argus blends frames, sharpens edges and exposes for up to a third of a second.
    return from_nvmm(fmt::format(
        "nvarguscamerasrc sensor-id={} tnr-mode=0 ee-mode=0 exposuretimerange=\"34000 8000000\" ! "
        "video/x-raw(memory:NVMM),format=NV12,{}{}",
        sensor, size, mode.frame_rate > 0 ? fmt::format(",framerate={}/1", mode.frame_rate) : ""));
  }
  if (camera.starts_with("v4l2://")) {
    if (!after("v4l2://").starts_with('/'))
      throw InputError(
          fmt::format("camera {}: expected v4l2:// and a path, as in v4l2:///dev/video0", camera));
    return {fmt::format("v4l2src device={} ! capsfilter caps=\"{}\"", in_quotes(after("v4l2://")),
                        v4l2_caps(size, mode.frame_rate))};
  }
  if (camera.starts_with("rtsp://") || camera.starts_with("rtsps://")) {
    return {fmt::format("rtspsrc location={} latency=0 ! application/x-rtp,media=video ! decodebin{}",
                        in_quotes(camera), has_element("nvvidconv") ? kOutOfNvmm : "")};
  }
  const bool ends_in_nvmm = (mentions("nvarguscamerasrc") || mentions("NVMM")) && !mentions("nvvid");
  return ends_in_nvmm ? from_nvmm(std::string(camera)) : CameraDescription{std::string(camera)};
}

}  // namespace nadir::pipeline
