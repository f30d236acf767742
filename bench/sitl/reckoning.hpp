#pragma once

#include <deque>

#include "host/mavlink/codec.hpp"
#include "nadir/types.hpp"

namespace nadir::bench {

/// Holds the autopilot's own position, north and east, against its own velocity and against the truth.
class Reckoning {
 public:
  /// Returns its jump: how far it has moved in the last half second beyond what its velocity explains, m.
  double add(const mavlink_local_position_ned_t& message, const Vector3& true_position);
  /// From now on the error is counted, as an autopilot counts from its home.
  void set_home() { home_error_ = error_; }
  [[nodiscard]] double error() const { return (error_ - home_error_).norm(); }  ///< m

 private:
  struct Moment {
    double time = 0;
    Vector2 velocity;
    Vector2 travel;       // the velocity's integral
    Vector2 unexplained;  // the position less that
  };

  std::deque<Moment> moments_;
  Vector2 error_ = Vector2::Zero();
  Vector2 home_error_ = Vector2::Zero();
};

}  // namespace nadir::bench
