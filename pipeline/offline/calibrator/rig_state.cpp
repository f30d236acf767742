#include "pipeline/offline/calibrator/rig_state.hpp"

#include <cmath>

namespace nadir::pipeline {

Camera lens_plus(Camera camera, const Vector<rig::kLensSize>& step) {
  camera.focal *= std::exp(step[rig::kFocal]);
  camera.focal.y() *= std::exp(step[rig::kAspect]);
  camera.centre += step.segment<2>(rig::kCentre);
  for (int i = 0; i < 4; ++i) camera.distortion.at(i) += step[rig::kDistortion + i];
  return camera;
}

RigState RigState::plus(const RigVector& step) const {
  return {lens_plus(camera, step.head<rig::kLensSize>()),
          {(rotation_from_vector(step.segment<3>(rig::kRotation)) * mount.body_from_camera).normalized(),
           mount.camera_in_body + step.segment<3>(rig::kLever)},
          offset + step[rig::kOffset],
          readout + step[rig::kReadout],
          drift + step[rig::kDrift],
          gyroscope_bias + step.segment<3>(rig::kGyroscopeBias),
          gyroscope_gain + step[rig::kGyroscopeGain],
          accelerometer_bias + step.segment<3>(rig::kAccelerometerBias),
          gravity + step.segment<3>(rig::kGravity)};
}

RigVector RigState::minus(const RigState& other) const {
  const Eigen::Array2d zoom = (camera.focal.array() / other.camera.focal.array()).log();
  RigVector difference;
  difference << zoom.x(), zoom.y() - zoom.x(), camera.centre - other.camera.centre,
      Vector<4>(camera.distortion.data()) - Vector<4>(other.camera.distortion.data()),
      vector_from_rotation(mount.body_from_camera * other.mount.body_from_camera.conjugate()),
      mount.camera_in_body - other.mount.camera_in_body, offset - other.offset, readout - other.readout,
      drift - other.drift, gyroscope_bias - other.gyroscope_bias, gyroscope_gain - other.gyroscope_gain,
      accelerometer_bias - other.accelerometer_bias, gravity - other.gravity;
  return difference;
}

}  // namespace nadir::pipeline
