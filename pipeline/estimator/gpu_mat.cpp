#include "nadir/gpu_mat.hpp"

#include <opencv2/cudaimgproc.hpp>
#include <opencv2/imgproc.hpp>

namespace nadir {

Estimate add_frame(Estimator& estimator, Time stamp, const cv::cuda::GpuMat& frame) {
  const int type = frame.type();
  if (frame.empty() || (type != CV_8UC1 && type != CV_8UC3 && type != CV_8UC4))
    throw InputError("expected a GpuMat of the calibration's size, in 8-bit grey, BGR or BGRA");
  cv::cuda::GpuMat grey = frame;
  if (type != CV_8UC1) {
    // Allocating and the default stream would each wait for the whole device.
    thread_local cv::cuda::Stream stream;
    thread_local cv::cuda::GpuMat converted;
    cv::cuda::cvtColor(frame, converted, type == CV_8UC3 ? cv::COLOR_BGR2GRAY : cv::COLOR_BGRA2GRAY, 0,
                       stream);
    stream.waitForCompletion();  // the estimator's own stream does not wait for it
    grey = converted;
  }
  return estimator.add_device_frame(stamp, {grey.data, grey.cols, grey.rows, static_cast<int>(grey.step)});
}

}  // namespace nadir
