// Frames through real GStreamer pipelines.

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "pipeline/io/media/grey_converter.hpp"
#include "pipeline/live/camera/camera_description.hpp"
#include "pipeline/live/camera/camera_pipeline.hpp"
#include "tests/support/files.hpp"

namespace nadir::test {
namespace {

using namespace std::chrono_literals;
using pipeline::CameraPipeline;
using pipeline::GstPointer;
using testing::HasSubstr;

GreyImage first_frame(const std::string& format) {
  CameraPipeline camera(
      fmt::format("videotestsrc is-live=true pattern=checkers-8 ! "
                  "video/x-raw,format=I420,width=642,height=50 ! videoconvert ! {}",
                  format));
  camera.play();
  return pipeline::GreyConverter().convert(*camera.pull(60s).value().sample)->copy();
}

TEST(Camera, GivesTheSamePatternInEveryFormatAtAnOddWidth) {
  for (const std::string format :
       {"video/x-raw,format=GRAY8", "video/x-raw,format=NV12", "video/x-raw,format=I420",
        "video/x-raw,format=YUY2", "video/x-raw,format=UYVY", "video/x-raw,format=BGR",
        "video/x-raw,format=GRAY16_LE", "jpegenc"}) {
    const GreyImage image = first_frame(format);
    ASSERT_EQ(image.width, 642) << format;
    // The squares are red and green, of which green is the brighter.
    for (int y = 4; y < 48; y += 8) {
      for (int x = 4; x < 630; x += 8) {
        const int step = image.view().row(y)[x + 8] - image.view().row(y)[x];
        ASSERT_GT((x / 8 + y / 8) % 2 == 0 ? step : -step, 30) << format << " at " << x << ", " << y;
      }
    }
  }
}

/// Each row holds its number, and 255 beyond `width`.
GstPointer<GstSample> sample_of(const char* caps, int width, int rows, int stride, GstVideoFormat meta) {
  pipeline::start_gstreamer();
  const GstPointer<GstBuffer> buffer(
      gst_buffer_new_allocate(nullptr, static_cast<gsize>(stride) * rows, nullptr));
  gst_buffer_memset(buffer.get(), 0, 255, static_cast<gsize>(stride) * rows);
  for (int y = 0; y < rows; ++y) gst_buffer_memset(buffer.get(), static_cast<gsize>(y) * stride, y, width);
  std::array<gsize, 4> offsets{};
  std::array<gint, 4> strides{stride};
  if (meta != GST_VIDEO_FORMAT_UNKNOWN)
    gst_buffer_add_video_meta_full(buffer.get(), GST_VIDEO_FRAME_FLAG_NONE, meta, width, rows, 1,
                                   offsets.data(), strides.data());
  const GstPointer<GstCaps> parsed(gst_caps_from_string(caps));
  return GstPointer<GstSample>(gst_sample_new(buffer.get(), parsed.get(), nullptr, nullptr));
}

TEST(Camera, UsesPaddedGreyPlanesInPlace) {
  constexpr auto kGrey = "video/x-raw,format=GRAY8,width=642,height=48";
  for (const auto& sample :
       {sample_of(kGrey, 642, 48, 700, GST_VIDEO_FORMAT_GRAY8),
        sample_of(kGrey, 642, 48, 704, GST_VIDEO_FORMAT_UNKNOWN),
        sample_of("video/x-raw,format=NV12,width=642,height=48", 642, 72, 704, GST_VIDEO_FORMAT_UNKNOWN)}) {
    const auto image = pipeline::GreyConverter().convert(*sample);
    const GreyView view = image->frame().pixels;
    EXPECT_EQ(view.row(47)[0], 47);
    EXPECT_EQ(view.row(47)[641], 47);
    GstMapInfo map;
    ASSERT_TRUE(gst_buffer_map(gst_sample_get_buffer(sample.get()), &map, GST_MAP_READ));
    EXPECT_EQ(view.pixels, map.data);
    gst_buffer_unmap(gst_sample_get_buffer(sample.get()), &map);
  }
}

TEST(Camera, AveragesABayerMosaicsColours) {
  const auto sample =
      sample_of("video/x-bayer,format=rggb,width=42,height=40", 42, 40, 64, GST_VIDEO_FORMAT_ENCODED);
  GstBuffer* buffer = gst_sample_get_buffer(sample.get());
  GstMapInfo map;
  ASSERT_TRUE(gst_buffer_map(buffer, &map, GST_MAP_READ));
  constexpr std::array kColours{200, 100, 100, 40};
  for (int i = 0; i < 64 * 40; ++i) map.data[i] = kColours.at(i / 64 % 2 * 2 + i % 2);
  gst_buffer_unmap(buffer, &map);
  EXPECT_THAT(pipeline::GreyConverter().convert(*sample)->copy().pixels, testing::Each(110));
}

TEST(Camera, RefusesShortAndCorruptBuffers) {
  const auto error_for = [](const char* caps) {
    return input_error_of(
        [&] { pipeline::GreyConverter().convert(*sample_of(caps, 40, 40, 40, GST_VIDEO_FORMAT_UNKNOWN)); });
  };
  EXPECT_THAT(error_for("video/x-raw,format=GRAY8,width=640,height=480"), HasSubstr("shorter"));
  EXPECT_THAT(error_for("video/x-bayer,format=rggb,width=640,height=480"), HasSubstr("shorter"));
  EXPECT_THAT(error_for("image/jpeg"), HasSubstr("expected a PNG, JPEG"));
}

TEST(Camera, StampsOnTheMonotonicClockAndKeepsOnlyTheNewestFrames) {
  CameraPipeline camera("videotestsrc is-live=true ! video/x-raw,width=64,height=48,framerate=200/1");
  camera.play();
  std::uint64_t skipped = 0;
  for (int i = 0; i < 100 && skipped == 0; ++i) {
    g_usleep(100'000);
    const CameraPipeline::Delivery delivery = camera.pull(60s).value();
    skipped = delivery.skipped;
    EXPECT_LE(delivery.stamp, delivery.arrival);
    EXPECT_GT(delivery.stamp, delivery.arrival - 30s);
  }
  EXPECT_GT(skipped, 0U);
}

TEST(CameraDescription, ExpandsShortNamesAndKeepsTheUsersTextAValue) {
  EXPECT_THAT(pipeline::describe_camera("csi://1", {1280, 720}).source,
              testing::AllOf(HasSubstr("sensor-id=1 tnr-mode=0 ee-mode=0"),
                             HasSubstr("width=1280,height=720 ! nvvidconv")));
  EXPECT_THAT(pipeline::describe_camera("nvarguscamerasrc", {1280, 720}).source, HasSubstr("! nvvidconv"));
  EXPECT_NO_THROW(
      CameraPipeline(pipeline::describe_camera("rtsp://127.0.0.1:1/a?b=c&d ! e", {640, 480}).source));

  const Scratch scratch;
  const std::string device = scratch.path() / "a \" ! b\\x20";
  EXPECT_THAT(input_error_of([&] { pipeline::describe_camera("v4l2://" + device + '\\', {640, 480}); }),
              HasSubstr("backslash"));
  CameraPipeline camera(pipeline::describe_camera("v4l2://" + device, {640, 480}).source);
  EXPECT_THAT([&] { camera.play(); }, testing::ThrowsMessage<std::runtime_error>(HasSubstr(device)));
}

}  // namespace
}  // namespace nadir::test
