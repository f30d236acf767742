#pragma once

#include <optional>
#include <string>
#include <utility>

#include "nadir/estimate.hpp"

namespace nadir::host {

/// Such as "tracking", "ready: at rest", "lost: no IMU" or "withheld: too unsure". `withheld` is why a
/// usable estimate is not sent, or empty.
inline std::string headline(const Estimate& estimate, std::string_view withheld) {
  if (!withheld.empty()) return "withheld: " + std::string(withheld);
  const std::string status(estimate.reason == Reason::kAtRest ? "ready" : name_of(estimate.status));
  return estimate.reason == Reason::kNone ? status : status + ": " + std::string(name_of(estimate.reason));
}

/// Tells each new headline, but at most one a second unless the estimate stops or returns with it.
class StatusNews {
 public:
  /// While nothing is sent it says so again each `reminder`, for a listener who came late.
  explicit StatusNews(Time reminder = Time::max()) : reminder_(reminder) {}

  std::optional<std::string> of(const Estimate& estimate, std::string_view withheld) {
    if (!told_at_) told_at_ = estimate.stamp;
    const Time silence = estimate.stamp - *told_at_;
    const bool is_sent = is_usable(estimate.status) && withheld.empty();
    const bool has_turned = std::exchange(was_sent_, is_sent) != is_sent;
    std::string text = headline(estimate, withheld);
    const bool is_due =
        text == told_ ? !is_sent && silence >= reminder_ : has_turned || silence >= std::chrono::seconds(1);
    if (!is_due) return std::nullopt;
    told_at_ = estimate.stamp;
    return told_ = text;
  }

 private:
  Time reminder_;
  std::string told_;
  std::optional<Time> told_at_;
  bool was_sent_ = false;
};

}  // namespace nadir::host
