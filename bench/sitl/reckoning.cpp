#include "bench/sitl/reckoning.hpp"

namespace nadir::bench {

double Reckoning::add(const mavlink_local_position_ned_t& message, const Vector3& true_position) {
  constexpr double kWindow = 0.5;  // s; both autopilots spread a correction over some tenths of a second
  const Vector2 position(+message.x, +message.y);
  Moment now{1e-3 * message.time_boot_ms, {+message.vx, +message.vy}, Vector2::Zero(), {}};
  if (!moments_.empty()) {
    const Moment& last = moments_.back();
    now.travel = last.travel + (last.velocity + now.velocity) / 2 * (now.time - last.time);
  }
  now.unexplained = position - now.travel;
  moments_.push_back(now);
  while (moments_.size() > 2 && now.time - moments_[1].time >= kWindow) moments_.pop_front();
  error_ = position - true_position.head<2>();
  return (now.unexplained - moments_.front().unexplained).norm();
}

}  // namespace nadir::bench
