#include "host/output/summary.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numeric>
#include <vector>

#include "pipeline/estimator/text/joined.hpp"

namespace nadir::host {
namespace {

std::string labelled(std::string_view label, const std::string& value) {
  return fmt::format("{:<16}{}\n", label, value);
}

}  // namespace

void Summary::add(const pipeline::ReplayedFrame& frame) {
  if (frames_++ > 0)
    in_status_[static_cast<std::size_t>(frame.estimate.status)] += frame.estimate.stamp - last_.stamp;
  unreadable_ += frame.warning.empty() ? 0 : 1;
  cost_ += frame.cost;
  loading_ = frame.loading;
  last_ = frame.estimate;
  if (frame.estimate.status != Status::kTracking) return;
  learned_ = frame.learned;
  time_offset_ = frame.estimate.time_offset;
  if (frame.truth) errors_.add(frame.estimate, *frame.truth);
}

bool Summary::ever_tracked() const {
  return in_status_[static_cast<std::size_t>(Status::kTracking)] > Time();
}

std::string Summary::text(const std::string& backend) const {
  std::vector<std::string> statuses;
  statuses.reserve(kStatuses.size());
  for (const Status status : kStatuses) {
    statuses.push_back(fmt::format("{} {:.1f} s", name_of(status),
                                   to_seconds(in_status_[static_cast<std::size_t>(status)])));
  }
  const Time length = std::accumulate(in_status_.begin(), in_status_.end(), Time());
  const auto per_frame = [this](Time time) { return 1e3 * to_seconds(time) / frames_; };
  return labelled("frames",
                  fmt::format("{} in {:.1f} s{}", frames_, to_seconds(length),
                              unreadable_ > 0 ? fmt::format(", {} of them unreadable", unreadable_) : "")) +
         labelled("status", pipeline::joined(statuses)) +
         (last_.resets > 0 ? labelled("resets", std::to_string(last_.resets)) : "") +
         labelled("time per frame", fmt::format("{:.3f} ms in the estimator", per_frame(cost_))) +
         labelled("CPU per frame",
                  fmt::format("{:.3f} ms on all threads, and {:.3f} ms to load the image",
                              per_frame(pipeline::cpu_time() - begun_ - loading_), per_frame(loading_))) +
         labelled("back end", backend) + learned_text() + errors_text();
}

std::string Summary::learned_text() const {
  if (std::isnan(learned_.focal_ratio)) return {};
  return "learned in flight, against the calibration:\n" +
         labelled("  focal length", fmt::format("{:+.2f} %, sigma {:.2f}", 100 * (learned_.focal_ratio - 1),
                                                100 * learned_.focal_sigma)) +
         labelled("  mount", fmt::format("turned by {:.2f} deg, sigma {:.2f}", learned_.mount_error / kDegree,
                                         learned_.mount_sigma / kDegree)) +
         labelled("  time offset", fmt::format("{:+.1f} ms in all", 1e3 * time_offset_));
}

std::string Summary::errors_text() const {
  if (errors_.rows() == 0) return {};
  const auto rms = [](std::string_view label, double value, int decimals, std::string_view unit) {
    return std::isnan(value) ? "" : labelled(label, fmt::format("{:.{}f} {} RMS", value, decimals, unit));
  };
  return fmt::format("errors against the truth, over {} tracking frames:\n", errors_.rows()) +
         rms("  velocity", errors_.velocity(), 4, "m/s") +
         rms("  distance", 100 * errors_.distance(), 2, "%") +
         rms("  normal", errors_.normal() / kDegree, 2, "deg") +
         rms("  tilt", errors_.tilt() / kDegree, 2, "deg") +
         labelled("  position", fmt::format("{:.3f} m at most, on a path of {:.1f} m", errors_.drift(),
                                            errors_.path_length()));
}

}  // namespace nadir::host
