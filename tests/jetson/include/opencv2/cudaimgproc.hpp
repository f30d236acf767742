// A stand-in with the parts of OpenCV that Nadir's converter uses. It computes nothing, and counts the calls
// on the default stream, after which OpenCV waits for the whole device.
#pragma once

#include <cstddef>
#include <stdexcept>

enum { CV_8UC1, CV_8UC3, CV_8UC4 };

namespace cv {

enum { COLOR_BGR2GRAY, COLOR_RGB2GRAY, COLOR_BGRA2GRAY, COLOR_RGBA2GRAY };
enum { COLOR_BayerRG2GRAY = 4, COLOR_BayerGR2GRAY, COLOR_BayerGB2GRAY, COLOR_BayerBG2GRAY };

struct Mat {
  Mat(int height, int width, int /*type*/, void* /*data*/, std::size_t /*step*/ = 0)
      : rows(height), cols(width) {}
  int rows, cols;
};

namespace cuda {

inline int device_waits = 0;
inline bool has_fault = false;

struct Stream {
  bool is_default = false;
  void use() const {
    if (has_fault) throw std::logic_error("the device has a fault");
    device_waits += is_default ? 1 : 0;
  }
  void waitForCompletion() const { use(); }
};

struct GpuMat {
  GpuMat() = default;
  GpuMat(int height, int width, int /*type*/, void* /*data*/, std::size_t /*step*/)
      : rows(height), cols(width) {}
  void upload(const Mat& from, const Stream& stream = {true}) {
    stream.use();
    rows = from.rows;
    cols = from.cols;
  }
  void download(const Mat& /*to*/, const Stream& stream = {true}) const { stream.use(); }

  int rows = 0, cols = 0;
  std::size_t step = 0;
  unsigned char* data = nullptr;
  int* refcount = nullptr;
};

inline void cvtColor(const GpuMat& from, GpuMat& to, int /*code*/, int /*channels*/ = 0,
                     const Stream& stream = {true}) {
  stream.use();
  to = from;
}
inline void demosaicing(const GpuMat& from, GpuMat& to, int code, int channels = -1,
                        const Stream& stream = {true}) {
  cvtColor(from, to, code, channels, stream);
}

}  // namespace cuda
}  // namespace cv
