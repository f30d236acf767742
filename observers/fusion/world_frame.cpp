#include "observers/fusion/world_frame.hpp"

namespace nadir::observers {

void WorldFrame::begin(const Filter& filter) {
  key_in_world_ = last_position_ - to_world(filter.state(), filter.state().position);
}

void WorldFrame::move_keyframe(const Filter& filter) {
  key_in_world_ += to_world(filter.state(), filter.camera().centre);
}

void WorldFrame::fill_pose(const Filter& filter, Estimate& estimate) const {
  const CameraPose camera = filter.camera();
  estimate.world_from_body = filter.state().up.frame().conjugate() * camera.key_from_camera *
                             filter.mount().body_from_camera.conjugate();
  estimate.position = key_in_world_ + to_world(filter.state(), camera.centre) -
                      estimate.world_from_body * filter.mount().camera_in_body;
}

void WorldFrame::fill_pose_at_rest(const Vector3& up, Estimate& estimate) const {
  estimate.position = last_position_;
  estimate.world_from_body = last_up_.turned_to(up).frame().conjugate();
}

void WorldFrame::remember(const Estimate& estimate) {
  last_position_ = estimate.position;
  remember_attitude(estimate.world_from_body);
}

void WorldFrame::remember_attitude(const Quaternion& world_from_body) {
  last_up_ = Direction().rotated(world_from_body.conjugate());
}

Vector3 WorldFrame::to_world(const FilterState& state, const Vector3& in_key) {
  return state.up.frame().conjugate() * in_key / state.inverse_distance;
}

}  // namespace nadir::observers
