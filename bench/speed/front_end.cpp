#include "bench/speed/front_end.hpp"

#include <numeric>
#include <opencv2/calib3d.hpp>
#include <opencv2/imgproc.hpp>
#include <opencv2/video/tracking.hpp>

#include "observers/median.hpp"

namespace nadir::bench {

double time_front_end(const pipeline::Footage& footage, std::size_t frame) {
  const cv::Mat previous = mat_of(footage.image(frame - 1));
  const cv::Mat current = mat_of(footage.image(frame));
  return seconds_of([&] {
    std::vector<cv::Point2f> corners;
    std::vector<cv::Point2f> tracked;
    std::vector<std::uint8_t> found;
    cv::goodFeaturesToTrack(previous, corners, 150, 0.01, 10);
    cv::calcOpticalFlowPyrLK(previous, current, corners, tracked, found, cv::noArray());
    benchmark::DoNotOptimize(cv::findHomography(corners, tracked, cv::RANSAC));
  });
}

double mean(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

double slow_over_median(std::vector<double> times) {
  const double slow = quantile_of(times, 0.99);
  return slow / median_of(times);
}

}  // namespace nadir::bench
