#include "observers/fusion/lifecycle.hpp"

namespace nadir::observers {

void Lifecycle::on_frame(Time stamp) {
  now_ = stamp;
  advance();
}

void Lifecycle::on_image_fused() {
  fused_ = now_;
  advance();
}

void Lifecycle::on_filter_started(Standby standby) {
  standby_ = standby;
  started_ = now_;
  if (now_ < recovered_) recovered_ = now_ + kRecovery;
}

void Lifecycle::on_candidate_confirmed() {
  standby_ = Standby::kWarmUp;
  advance();
}

void Lifecycle::on_filter_dropped() {
  standby_ = Standby::kNone;
  if (!is_filter_in_use()) return;
  ++resets_;
  state_ = State::kLost;
}

void Lifecycle::on_fault() {
  on_filter_dropped();
  recovered_ = Time::max();
}

void Lifecycle::on_fallbacks(bool is_at_rest, bool is_bridged) {
  if (is_filter_in_use()) return;
  if (is_at_rest) {
    state_ = State::kAtRest;
  } else if (is_bridged) {
    state_ = State::kBridging;
  } else {
    state_ = resets_ > 0 ? State::kLost : State::kInitializing;
  }
}

void Lifecycle::advance() {
  const bool is_warm = standby_ == Standby::kWarmUp && filter_age() >= kWarmUp;
  if (!is_warm && !is_filter_in_use()) return;
  standby_ = Standby::kNone;
  if (now_ < recovered_) {
    state_ = State::kRecovering;
  } else {
    state_ = since_image() < kCoastingAfter ? State::kNominal : State::kCoasting;
  }
}

}  // namespace nadir::observers
