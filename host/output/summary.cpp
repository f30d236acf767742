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

void Summary::finish(std::string backend) {
  backend_ = std::move(backend);
  cpu_ = pipeline::cpu_time() - begun_ - loading_;
}

bool Summary::ever_tracked() const { return seconds_in(Status::kTracking) > 0; }
double Summary::seconds() const {
  return to_seconds(std::accumulate(in_status_.begin(), in_status_.end(), Time()));
}
double Summary::seconds_in(Status status) const {
  return to_seconds(in_status_[static_cast<std::size_t>(status)]);
}
double Summary::per_frame(Time time) const { return 1e3 * to_seconds(time) / frames_; }

std::string Summary::text() const {
  std::vector<std::string> statuses;
  statuses.reserve(kStatuses.size());
  for (const Status status : kStatuses)
    statuses.push_back(fmt::format("{} {:.1f} s", name_of(status), seconds_in(status)));
  const std::string cpu = owns_process_ ? fmt::format("{:.3f} ms on all threads, and ", per_frame(cpu_)) : "";
  return labelled("frames",
                  fmt::format("{} in {:.1f} s{}", frames_, seconds(),
                              unreadable_ > 0 ? fmt::format(", {} of them unreadable", unreadable_) : "")) +
         labelled("status", pipeline::joined(statuses)) +
         (last_.resets > 0 ? labelled("resets", std::to_string(last_.resets)) : "") +
         labelled("time per frame", fmt::format("{:.3f} ms in the estimator", per_frame(cost_))) +
         labelled("CPU per frame", fmt::format("{}{:.3f} ms to load the image", cpu, per_frame(loading_))) +
         labelled("back end", backend_) + learned_text() + errors_text();
}

std::string Summary::line() const {
  return fmt::format(
      "{} frames, tracking for {:.1f} of {:.1f} s{}, on {}", frames_, seconds_in(Status::kTracking),
      seconds(), errors_.rows() > 0 ? fmt::format(", {:.4f} m/s RMS off", errors_.velocity()) : "", backend_);
}

Json Summary::json() const {
  Json statuses = Json::object();
  for (const Status status : kStatuses) statuses[std::string(name_of(status))] = number(seconds_in(status));
  const Json errors{{"frames", errors_.rows()},
                    {"velocity", number(errors_.velocity())},
                    {"relative_distance", number(errors_.distance())},
                    {"normal", number(errors_.normal())},
                    {"tilt", number(errors_.tilt())},
                    {"position", number(errors_.drift())},
                    {"path", number(errors_.path_length())}};
  const Json learned{{"focal_ratio", number(learned_.focal_ratio)},
                     {"focal_sigma", number(learned_.focal_sigma)},
                     {"mount_error", number(learned_.mount_error)},
                     {"mount_sigma", number(learned_.mount_sigma)},
                     {"time_offset", number(time_offset_)}};
  return {{"backend", backend_},
          {"frames", frames_},
          {"unreadable_frames", unreadable_},
          {"seconds", number(seconds())},
          {"status_seconds", statuses},
          {"resets", last_.resets},
          {"estimator_ms_per_frame", number(per_frame(cost_))},
          {"loading_ms_per_frame", number(per_frame(loading_))},
          {"learned", std::isnan(learned_.focal_ratio) ? Json() : learned},
          {"errors", errors_.rows() == 0 ? Json() : errors}};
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
