#include "pipeline/io/media/device_converter.hpp"

#include <array>
#include <atomic>
#include <opencv2/cudaimgproc.hpp>
#include <opencv2/imgproc.hpp>
#include <vector>

namespace nadir::pipeline {
namespace {

GreyView view_of(const cv::cuda::GpuMat& grey) {
  return {grey.data, grey.cols, grey.rows, static_cast<int>(grey.step)};
}

/// OpenCV has no headers on constant pixels; nothing is written through these.
void* borrowed(const GreyView& view) {
  return const_cast<std::uint8_t*>(view.pixels);  // NOLINT(cppcoreguidelines-pro-type-const-cast)
}

/// The default stream would wait for the whole device, which breaks a graph that another thread is capturing.
GreyImage download(GreyView on_device, cv::cuda::Stream stream) {
  GreyImage image = GreyImage::black(on_device.width, on_device.height);
  const cv::Mat to(image.height, image.width, CV_8UC1, image.pixels.data());
  cv::cuda::GpuMat(image.height, image.width, CV_8UC1, borrowed(on_device), on_device.stride)
      .download(to, stream);
  stream.waitForCompletion();
  return image;
}

class DeviceImage final : public HeldImage {
 public:
  /// The download also waits for `stream`, on which the image was made.
  DeviceImage(const cv::cuda::GpuMat& grey, const cv::cuda::Stream& stream)
      : grey_(grey), stream_(stream), probe_(download(probe_rows(view_of(grey)), stream)) {}

  [[nodiscard]] Frame frame() const override { return {.pixels = view_of(grey_), .is_on_device = true}; }
  [[nodiscard]] GreyView probe() const override { return probe_.view(); }
  [[nodiscard]] GreyImage copy() const override { return download(view_of(grey_), stream_); }

 private:
  cv::cuda::GpuMat grey_;
  cv::cuda::Stream stream_;
  GreyImage probe_;
};

struct Conversion {
  int type;
  int code;
};

/// In the order of PixelFormat. OpenCV names a mosaic by the second row's second and third pixels.
constexpr auto kConversions = std::to_array<Conversion>({{CV_8UC3, cv::COLOR_BGR2GRAY},
                                                         {CV_8UC3, cv::COLOR_RGB2GRAY},
                                                         {CV_8UC4, cv::COLOR_BGRA2GRAY},
                                                         {CV_8UC4, cv::COLOR_RGBA2GRAY},
                                                         {CV_8UC1, cv::COLOR_BayerRG2GRAY},
                                                         {CV_8UC1, cv::COLOR_BayerGR2GRAY},
                                                         {CV_8UC1, cv::COLOR_BayerGB2GRAY},
                                                         {CV_8UC1, cv::COLOR_BayerBG2GRAY}});

class CudaImgprocConverter final : public DeviceConverter {
 public:
  std::unique_ptr<HeldImage> convert(GreyView pixels, PixelFormat format) override {
    const auto [type, code] = kConversions.at(static_cast<std::size_t>(format));
    colour_.upload(cv::Mat(pixels.height, pixels.width, type, borrowed(pixels), pixels.stride), stream_);
    cv::cuda::GpuMat& grey = unused_image();
    type == CV_8UC1 ? cv::cuda::demosaicing(colour_, grey, code, -1, stream_)
                    : cv::cuda::cvtColor(colour_, grey, code, 0, stream_);
    return std::make_unique<DeviceImage>(grey, stream_);
  }

 private:
  /// Allocating on the device stalls it. The pool grows no larger than the queues that hold its images.
  cv::cuda::GpuMat& unused_image() {
    const auto unused = std::ranges::find_if(pool_, [](const cv::cuda::GpuMat& image) {
      return image.refcount == nullptr || std::atomic_ref(*image.refcount).load() == 1;
    });
    return unused != pool_.end() ? *unused : pool_.emplace_back();
  }

  cv::cuda::Stream stream_;
  cv::cuda::GpuMat colour_;
  std::vector<cv::cuda::GpuMat> pool_;
};

}  // namespace

std::unique_ptr<DeviceConverter> make_device_converter() { return std::make_unique<CudaImgprocConverter>(); }

}  // namespace nadir::pipeline
