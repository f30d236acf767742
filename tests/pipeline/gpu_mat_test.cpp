// Built with OpenCV's CUDA modules, and run where there is a device.

#include "nadir/gpu_mat.hpp"

#include <gtest/gtest.h>

#include "kernels/backend.hpp"
#include "pipeline/io/media/device_converter.hpp"
#include "pipeline/offline/simulator/simulator.hpp"
#include "tests/support/flight.hpp"

namespace nadir::test {
namespace {

using pipeline::PixelFormat;

class CudaImgprocOnDevice : public testing::Test {
 protected:
  void SetUp() override {
    if (const std::string obstacle = kernels::cuda_obstacle(); !obstacle.empty()) GTEST_SKIP() << obstacle;
  }
};

TEST_F(CudaImgprocOnDevice, AColourGpuMatGivesTheSameFlightAsGreyOnTheHost) {
  pipeline::Simulator simulator(quick_scene("circle", 4));
  Estimator from_host(simulator.calibration(), {.backend = BackendChoice::kCuda});
  Estimator from_device(simulator.calibration(), {.backend = BackendChoice::kCuda});
  while (const std::optional<ImuSample> sample = simulator.next_imu()) {
    from_host.add_imu(*sample);
    from_device.add_imu(*sample);
  }
  Estimate expected;
  Estimate found;
  for (std::size_t frame = 0; frame < simulator.frame_count(); ++frame) {
    GreyImage image = simulator.image(frame);
    const cv::Mat grey(image.height, image.width, CV_8UC1, image.pixels.data());
    cv::Mat colour;
    cv::merge(std::vector<cv::Mat>(3, grey), colour);
    expected = from_host.add_frame(simulator.stamp(frame), image.view());
    found = add_frame(from_device, simulator.stamp(frame), cv::cuda::GpuMat(colour));
  }
  EXPECT_EQ(found.status, Status::kTracking);
  EXPECT_EQ(found.velocity, expected.velocity);
}

TEST_F(CudaImgprocOnDevice, EachMosaicsRedIsWeighedAsRed) {
  constexpr int kSide = 64;
  const auto converter = pipeline::make_device_converter();
  int red = 0;  // its place in the 2x2 cell
  for (const PixelFormat format :
       {PixelFormat::kRggb, PixelFormat::kGrbg, PixelFormat::kGbrg, PixelFormat::kBggr}) {
    GreyImage mosaic = GreyImage::black(kSide, kSide);
    for (int i = 0; i < kSide * kSide; ++i) mosaic.pixels[i] = i / kSide % 2 * 2 + i % 2 == red ? 200 : 0;
    EXPECT_NEAR(converter->convert(mosaic.view(), format)->copy().view().row(20)[20], 0.299 * 200, 2) << red;
    ++red;
  }
}

}  // namespace
}  // namespace nadir::test
