#pragma once

#include <optional>

#include "host/output/airframe.hpp"
#include "observers/fusion/drift.hpp"

namespace nadir::host::mavlink {

/// Where the vehicle was, in the autopilot's local frame: north, east and down.
struct Place {
  Time stamp{};
  Vector3 position = Vector3::Zero();  ///< m
  Vector3 velocity = Vector3::Zero();  ///< m/s

  /// PX4 that is given an origin before it has a position puts itself at latitude and longitude zero.
  [[nodiscard]] bool is_possible() const { return position.norm() < 1e6 && velocity.norm() < 500; }
};

/// What a new process needs of the link to go on where this one has stopped.
struct LinkMemory {
  std::optional<Place> place;  ///< the last that was sent or heard
  int jumps = -1;              ///< the reset counter; the first state is none
  bool replaces_gps = false;   ///< the autopilot was switched over to Nadir
};

/// The frame that the autopilot is told of, which is its own. ArduPilot adopts our position and turns our
/// velocity by our attitude, so both go on from the autopilot's whenever the estimate begins.
class LocalFrame {
 public:
  explicit LocalFrame(const LinkMemory& memory = {}) : last_(memory.place), jumps_(memory.jumps) {}

  /// No state is placed until then, unless the autopilot has told its attitude and its position.
  void await_autopilot(Time until);
  /// While its GPS is good, the autopilot knows its place and heading better, and ours follow.
  void follow(bool follows) { follows_ = follows; }
  /// `ours` is for the moment that `theirs`, local from airframe, arrived.
  void compare(const AirframeState& ours, const Quaternion& theirs);
  void hear(const Place& theirs);

  /// For each state in turn. Nothing if none may be sent. The frame itself moves at `slide`, in m/s north and
  /// east, which the velocity and its sigma show.
  std::optional<AirframeState> place(AirframeState state, const Vector2& slide = Vector2::Zero());

  /// Whether the autopilot has told its position just now.
  [[nodiscard]] bool hears_place(Time now) const;
  /// The two disagree on which way is down, so our axes cannot be the airframe's.
  [[nodiscard]] bool is_tilted() const;
  [[nodiscard]] LinkMemory memory() const { return {last_, jumps_}; }

 private:
  void turn_by(double angle, const Vector3& position);
  /// Where a state that begins or returns is, or nothing while the autopilot may yet say.
  [[nodiscard]] std::optional<Vector3> outset_of(const AirframeState& state) const;

  Quaternion local_from_ours_ = Quaternion::Identity();
  Vector3 origin_ = Vector3::Zero();
  std::optional<Place> theirs_;
  std::optional<Place> last_;
  observers::Drift drift_;  // since the two last agreed
  bool follows_ = false;
  bool is_sending_ = false;
  bool has_turned_ = false;
  int estimator_resets_ = 0;
  int jumps_;
  Time placed_{};
  Time attitude_expected_until_{};
  Time place_expected_until_{};

  // Means since the estimate began, rad.
  std::optional<Time> compared_;
  double heading_error_ = 0;
  double tilt_error_ = 0;
};

}  // namespace nadir::host::mavlink
