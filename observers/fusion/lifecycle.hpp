#pragma once

#include <cstdint>

#include "observers/time.hpp"

namespace nadir::observers {

/// The estimator's state machine, which docs/algorithms.md draws. It knows only events and their times.
class Lifecycle {
 public:
  /// Where the estimate comes from. In the last three it is the filter's.
  enum class State : std::uint8_t {
    kInitializing,  ///< from nowhere, and no filter has been in use
    kLost,          ///< from nowhere, after a reset
    kAtRest,
    kBridging,    ///< from the Bridge, since the last rest or filter
    kRecovering,  ///< the filter replaced one with a fault, whose cause may still be there
    kNominal,
    kCoasting,  ///< no image has corrected the filter of late
  };
  /// A filter that is made ready behind one of the first four states.
  enum class Standby : std::uint8_t {
    kNone,
    kCandidate,  ///< begun from a rough fit, and waiting for a better one to confirm it
    kWarmUp,
  };

  static constexpr Time kWarmUp = std::chrono::milliseconds(300);
  static constexpr Time kCoastingAfter = std::chrono::milliseconds(150);
  /// The observers need this long to part from a new filter, and so to check it.
  static constexpr Time kRecovery = std::chrono::seconds(2);

  // The events. Each happens at the time of the last on_frame.
  void on_frame(Time stamp);
  void on_image_fused();
  /// Replaces a candidate, if there is one. No filter may be in use.
  void on_filter_started(Standby standby);
  void on_candidate_confirmed();
  void on_filter_dropped();
  /// The consistency checks have failed for too long, which drops the filter.
  void on_fault();
  /// What else could give an estimate. Without effect while a filter is in use.
  void on_fallbacks(bool is_at_rest, bool is_bridged);

  [[nodiscard]] State state() const { return state_; }
  [[nodiscard]] Standby standby() const { return standby_; }
  [[nodiscard]] bool is_filter_in_use() const { return state_ >= State::kRecovering; }
  /// Whether there is a filter that is no mere candidate.
  [[nodiscard]] bool has_scale() const { return is_filter_in_use() || standby_ == Standby::kWarmUp; }
  /// How often a filter in use was dropped.
  [[nodiscard]] int resets() const { return resets_; }
  [[nodiscard]] Time filter_age() const { return now_ - started_; }
  [[nodiscard]] Time since_image() const { return now_ - fused_; }

 private:
  /// The transitions that time alone brings about.
  void advance();

  State state_ = State::kInitializing;
  Standby standby_ = Standby::kNone;
  int resets_ = 0;
  Time now_{};
  Time started_{};
  Time fused_{};
  /// A filter that starts before this has to recover. After a fault it is the end of time.
  Time recovered_ = Time::min();
};

}  // namespace nadir::observers
