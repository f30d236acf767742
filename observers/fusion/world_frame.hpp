#pragma once

#include "nadir/estimate.hpp"
#include "observers/filter/filter.hpp"

namespace nadir::observers {

/// Places a filter, which knows only its keyframe, in a world whose origin and heading outlast it.
class WorldFrame {
 public:
  /// A new filter goes on from the last position and heading.
  void begin(const Filter& filter);
  /// To be called before the filter's keyframe is renewed.
  void move_keyframe(const Filter& filter);

  void fill_pose(const Filter& filter, Estimate& estimate) const;
  void fill_pose_at_rest(const Vector3& up, Estimate& estimate) const;

  /// For a pose that is believed.
  void remember(const Estimate& estimate);
  void remember_attitude(const Quaternion& world_from_body);

 private:
  [[nodiscard]] Quaternion world_from_key(const FilterState& state) const {
    return turn_ * state.up.frame().conjugate();
  }
  [[nodiscard]] Vector3 to_world(const FilterState& state, const Vector3& in_key) const;

  Quaternion turn_ = Quaternion::Identity();  // about z, from the filter's heading
  Vector3 key_in_world_ = Vector3::Zero();
  Vector3 last_position_ = Vector3::Zero();
  Direction last_up_;  // in the body's axes; its frame keeps the heading
};

}  // namespace nadir::observers
