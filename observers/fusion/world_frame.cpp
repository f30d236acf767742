#include "observers/fusion/world_frame.hpp"

namespace nadir::observers {

void WorldFrame::begin(const Filter& filter) {
  Estimate pose;
  turn_.setIdentity();
  fill_pose(filter, pose);
  turn_ = last_up_.turned_to(pose.world_from_body.conjugate() * Vector3::UnitZ()).frame().conjugate() *
          pose.world_from_body.conjugate();
  fill_pose(filter, pose);
  key_in_world_ += last_position_ - pose.position;
}

void WorldFrame::move_keyframe(const Filter& filter) {
  key_in_world_ += to_world(filter.state(), filter.camera().centre);
}

void WorldFrame::fill_pose(const Filter& filter, Estimate& estimate) const {
  const CameraPose camera = filter.camera();
  estimate.world_from_body =
      world_from_key(filter.state()) * camera.key_from_camera * filter.mount().body_from_camera.conjugate();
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

Vector3 WorldFrame::to_world(const FilterState& state, const Vector3& in_key) const {
  return world_from_key(state) * in_key / state.inverse_distance;
}

}  // namespace nadir::observers
