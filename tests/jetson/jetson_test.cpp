// The camera's way on a Jetson, against stand-ins for JetPack, CUDA's EGL interface and cudaimgproc.

#include <cuda_egl_interop.h>
#include <gmock/gmock.h>
#include <nvbufsurface.h>

#include <opencv2/cudaimgproc.hpp>

#include "pipeline/io/media/grey_converter.hpp"
#include "pipeline/io/media/nvmm.hpp"
#include "pipeline/live/camera/camera.hpp"

namespace {

constexpr int kWidth = 64;
constexpr int kHeight = 48;
constexpr int kPitch = 256;

/// One surface. The CPU sees what the camera wrote only after a sync.
struct Board {
  std::vector<std::uint8_t> pixels = std::vector<std::uint8_t>(std::size_t{kPitch} * kHeight);
  std::vector<std::uint8_t> cached = pixels;
  NvBufSurfaceParams image{kWidth, kHeight, NVBUF_LAYOUT_PITCH, {{kPitch}}, {}};
  NvBufSurface surface{1, &image};
  std::string failing;  // a call
  std::vector<std::string> calls;

  int call(const char* name) { return calls.emplace_back(name) == failing ? -1 : 0; }
};

Board& board() {
  static Board instance;
  return instance;
}

}  // namespace

// NOLINTBEGIN(readability-identifier-naming,readability-named-parameter): the stand-ins' headers name them.
int NvBufSurfaceMap(NvBufSurface* surface, int, int, NvBufSurfaceMemMapFlags) {
  surface->surfaceList[0].mappedAddr.addr[0] = board().cached.data();
  return board().call("map");
}
int NvBufSurfaceUnMap(NvBufSurface*, int, int) { return board().call("unmap"); }
int NvBufSurfaceSyncForCpu(NvBufSurface*, int, int) {
  std::ranges::copy(board().pixels, board().cached.begin());
  return 0;
}
int NvBufSurfaceMapEglImage(NvBufSurface* surface, int) {
  surface->surfaceList[0].mappedAddr.eglImage = board().pixels.data();
  return board().call("image");
}
int NvBufSurfaceUnMapEglImage(NvBufSurface*, int) { return board().call("unimage"); }
cudaError_t cudaGraphicsEGLRegisterImage(cudaGraphicsResource_t* resource, void* image, unsigned) {
  *resource = image;
  return board().call("register") == 0 ? cudaSuccess : cudaErrorUnknown;
}
cudaError_t cudaGraphicsResourceGetMappedEglFrame(cudaEglFrame* frame, cudaGraphicsResource_t resource,
                                                  unsigned, unsigned) {
  *frame = {{{{resource, kPitch}}}, cudaEglFrameTypePitch};
  return cudaSuccess;
}
cudaError_t cudaGraphicsUnregisterResource(cudaGraphicsResource_t) {
  return board().call("unregister") == 0 ? cudaSuccess : cudaErrorUnknown;
}
// NOLINTEND(readability-identifier-naming,readability-named-parameter)

namespace nadir::pipeline {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::HasSubstr;

GstPointer<GstSample> sample_of(const char* caps, void* bytes, std::size_t size) {
  start_gstreamer();
  const GstPointer<GstBuffer> buffer(
      gst_buffer_new_wrapped_full(GST_MEMORY_FLAG_READONLY, bytes, size, 0, size, nullptr, nullptr));
  return GstPointer<GstSample>(
      gst_sample_new(buffer.get(), GstPointer<GstCaps>(gst_caps_from_string(caps)).get(), nullptr, nullptr));
}

GstPointer<GstSample> nvmm_sample(const std::string& failing = "") {
  board().failing = failing;
  board().calls.clear();
  return sample_of("video/x-raw(memory:NVMM),format=NV12,width=64,height=48", &board().surface,
                   sizeof(NvBufSurface));
}

TEST(Nvmm, MapsABufferOnceAndShowsEachFrameWhereItLies) {
  GstPointer<GstSample> sample = nvmm_sample();
  GreyConverter converter(true);
  std::unique_ptr<HeldImage> image;
  for (const std::uint8_t grey : {7, 9}) {
    board().pixels[2 * kPitch + 3] = grey;
    image = converter.convert(*sample);
    EXPECT_TRUE(image->frame().is_on_device);
    EXPECT_EQ(image->frame().pixels.row(2), &board().pixels[std::size_t{2} * kPitch]);
    EXPECT_EQ(image->copy().view().row(2)[3], grey);
  }
  converter.stay_on_host();
  EXPECT_EQ(converter.convert(*sample)->frame().pixels.pixels, board().cached.data());
  sample.reset();
  EXPECT_THAT(board().calls, ElementsAre("map", "image", "register"));
  image.reset();
  EXPECT_THAT(board().calls, ElementsAre("map", "image", "register", "unregister", "unimage", "unmap"));
}

TEST(Nvmm, StaysOnTheHostIfEglFailsAndRefusesWhatItCannotMap) {
  for (const char* failing : {"image", "register"}) {
    const GstPointer<GstSample> sample = nvmm_sample(failing);
    GreyConverter converter(true);
    for (int i = 0; i < 2; ++i) EXPECT_FALSE(converter.convert(*sample)->frame().is_on_device);
    EXPECT_THAT(converter.fallback(), HasSubstr("EGL"));
    EXPECT_EQ(std::ranges::count(board().calls, failing), 1);
  }
  EXPECT_THROW(GreyConverter().convert(*nvmm_sample("map")), NvmmError);
}

TEST(CudaImgproc, KeepsOffTheDefaultStreamAndIsLeftAfterAFault) {
  std::vector<std::uint8_t> bytes(std::size_t{3} * kWidth * kHeight, 100);
  const GstPointer<GstSample> colour =
      sample_of("video/x-raw,format=BGR,width=64,height=48", bytes.data(), bytes.size());
  const GstPointer<GstSample> mosaic =
      sample_of("video/x-bayer,format=rggb,width=64,height=48", bytes.data(), bytes.size() / 3);
  GreyConverter converter(true);
  for (GstSample* sample : {colour.get(), mosaic.get()}) {
    const std::unique_ptr<HeldImage> image = converter.convert(*sample);
    EXPECT_TRUE(image->frame().is_on_device);
    EXPECT_EQ(image->copy().width, kWidth);
  }
  EXPECT_EQ(cv::cuda::device_waits, 0);
  EXPECT_EQ(converter.fallback(), "");
  cv::cuda::has_fault = true;
  EXPECT_EQ(converter.convert(*mosaic)->frame().pixels.row(5)[5], 100);
  EXPECT_THAT(converter.fallback(), HasSubstr("cudaimgproc has failed"));
  cv::cuda::has_fault = false;
}

struct Service {
  Telemetry telemetry;
  Outlook outlook;
  Inbox inbox{telemetry, outlook};
};

TEST(Csi, TriesNvmmFirstAndThenCopies) {
  const CameraDescription csi = describe_camera("csi://0", {640, 480, 60});
  EXPECT_THAT(csi.without_copy,
              testing::ContainsRegex("framerate=60/1 ! nvvidconv bl-output=false .*memory:NVMM"));
  EXPECT_THAT(csi.source, testing::EndsWith("nvvidconv ! video/x-raw,format=NV12"));

  // Its buffers are too short to hold a surface.
  const char* unmappable =
      "fakesrc sizetype=fixed sizemax=4 ! video/x-raw(memory:NVMM),format=NV12,width=64,height=48";
  Service service;
  const std::jthread camera =
      start_camera({"videotestsrc is-live=true", unmappable}, service.inbox, service.telemetry);
  EXPECT_TRUE(service.inbox.take_frame(60s));
  EXPECT_THAT(service.telemetry.events_after(0).at(0).text, HasSubstr("hold no surface"));
}

TEST(Csi, EndsTheServiceWhenArgusDoesNotComeBack) {
  Service service;
  std::jthread camera =
      start_camera({"videotestsrc name=nvarguscamerasrc num-buffers=0"}, service.inbox, service.telemetry);
  camera.join();
  EXPECT_THAT([&] { service.telemetry.rethrow_failure(); },
              testing::ThrowsMessage<std::runtime_error>(HasSubstr("nvargus-daemon")));
}

/// v4l2src takes the first of the caps that it is offered which the camera has.
std::string mode_taken(int frame_rate, const char* modes) {
  const std::string source = describe_camera("v4l2:///dev/video0", {640, 480, frame_rate}).source;
  const std::size_t start = source.find("caps=\"") + 6;
  start_gstreamer();
  const GstPointer<GstCaps> offered(
      gst_caps_from_string(source.substr(start, source.size() - 1 - start).c_str()));
  const GstPointer<GstCaps> camera(gst_caps_from_string(modes));
  for (unsigned i = 0; i < gst_caps_get_size(offered.get()); ++i) {
    const GstPointer<GstCaps> one(gst_caps_copy_nth(offered.get(), i));
    if (gst_caps_can_intersect(one.get(), camera.get()) != FALSE)
      return gst_structure_get_name(gst_caps_get_structure(one.get(), 0));
  }
  return "none";
}

TEST(Usb, TakesJpegWhereRawVideoIsTooSlow) {
  EXPECT_EQ(mode_taken(0, "video/x-raw,framerate=10/1;image/jpeg,framerate=30/1"), "image/jpeg");
  EXPECT_EQ(mode_taken(0, "video/x-raw,framerate=30/1;image/jpeg,framerate=30/1"), "video/x-raw");
  EXPECT_EQ(mode_taken(0, "video/x-raw,framerate=20/1"), "video/x-raw");
  EXPECT_EQ(mode_taken(60, "video/x-raw,framerate=30/1;image/jpeg,framerate=60000/1001"), "image/jpeg");
  EXPECT_EQ(mode_taken(60, "video/x-raw,framerate=30/1"), "none");
}

}  // namespace
}  // namespace nadir::pipeline
