#include "pipeline/offline/calibrator/pyramid.hpp"

namespace nadir::pipeline {

Plane::Plane(const Eigen::ArrayXXf& pixels) : pixels_(pixels), last_(size() - 1.001F) {
  const Eigen::Index width = pixels.rows() - 2;
  const Eigen::Index height = pixels.cols() - 2;
  Eigen::ArrayXXf across = pixels;
  across.middleRows(1, width) =
      (pixels.topRows(width) + pixels.bottomRows(width)) / 4 + pixels.middleRows(1, width) / 2;
  pixels_.middleCols(1, height) =
      (across.leftCols(height) + across.rightCols(height)) / 4 + across.middleCols(1, height) / 2;
}

Plane Plane::halved() const {
  Eigen::ArrayXXf half((pixels_.rows() + 1) / 2, (pixels_.cols() + 1) / 2);
  for (Eigen::Index y = 0; y < half.cols(); ++y) {
    for (Eigen::Index x = 0; x < half.rows(); ++x) half(x, y) = pixels_(2 * x, 2 * y);
  }
  return Plane(half);
}

Pyramid pyramid_of(GreyView frame, int bin) {
  Eigen::ArrayXXf binned = Eigen::ArrayXXf::Zero(frame.width / bin, frame.height / bin);
  for (int y = 0; y < binned.cols() * bin; ++y) {
    for (int part = 0; part < bin; ++part) {
      for (Eigen::Index x = 0; x < binned.rows(); ++x)
        binned(x, y / bin) += static_cast<float>(frame.row(y)[x * bin + part]);
    }
  }
  Pyramid pyramid{Plane(binned / static_cast<float>(bin * bin))};
  for (std::size_t level = 1; level < pyramid.size(); ++level)
    pyramid.at(level) = pyramid.at(level - 1).halved();
  return pyramid;
}

}  // namespace nadir::pipeline
