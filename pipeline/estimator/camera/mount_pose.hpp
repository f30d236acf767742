#pragma once

#include "nadir/calibration.hpp"

namespace nadir::pipeline {

inline Mount mount_of(const Eigen::Isometry3d& body_from_camera) {
  return {Quaternion(body_from_camera.linear()), body_from_camera.translation()};
}

inline Eigen::Isometry3d pose_of(const Mount& mount) {
  return Eigen::Translation3d(mount.camera_in_body) * mount.body_from_camera;
}

}  // namespace nadir::pipeline
