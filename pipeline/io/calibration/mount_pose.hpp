#pragma once

#include "nadir/calibration.hpp"
#include "observers/geometry.hpp"

namespace nadir::pipeline {

inline Mount mount_of(const Eigen::Isometry3d& body_from_camera) {
  return {Quaternion(body_from_camera.linear()), body_from_camera.translation()};
}

inline Eigen::Isometry3d pose_of(const Mount& mount) {
  return rigid_motion(mount.body_from_camera, mount.camera_in_body);
}

}  // namespace nadir::pipeline
