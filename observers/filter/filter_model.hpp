#pragma once

// The filter's equations, each returning its value with the derivative by the state's error.

#include "observers/filter/filter_state.hpp"
#include "observers/inertial/preintegration.hpp"
#include "observers/scene/view.hpp"

namespace nadir::observers {

template <typename Value, int Size>
struct Linearised {
  Value value;
  Matrix<Size, kStateSize> d_state = Matrix<Size, kStateSize>::Zero();
};
using Transition = Linearised<FilterState, kStateSize>;

/// The state is kept at an IMU sample. This bridges the few milliseconds from there to the exposure.
struct Lead {
  double seconds = 0;
  Vector3 rate = Vector3::Zero();          ///< rad/s, body axes
  Vector3 acceleration = Vector3::Zero();  ///< keyframe axes and units, 1/s^2
};

/// At one moment, in the body's axes, free of gravity and biases.
struct BodyMotion {
  Vector3 rate = Vector3::Zero();
  Vector3 acceleration = Vector3::Zero();
};

struct CameraPose {
  Quaternion key_from_camera = Quaternion::Identity();
  Vector3 centre = Vector3::Zero();
  double distance_ratio = 1;  ///< the plane's distance over that at the keyframe
};
/// Errors: the attitude's three, the centre's three, the ratio.
using LinearisedPose = Linearised<CameraPose, 7>;

/// Leaves out the columns of the time offset, which time_offset_column gives, and of the gyroscope's gain.
Transition propagate(const FilterState& state, const Preintegration& imu);

/// How attitude, position and velocity would have come out had the IMU's span been taken a second later.
Vector<9> time_offset_column(const FilterState& state, const Preintegration& imu, const BodyMotion& start,
                             const BodyMotion& end);

/// The camera at the moment of exposure.
CameraPose exposed_camera(const FilterState& state, const Lead& lead);
LinearisedPose camera_pose(const FilterState& state, const Lead& lead);

View view_from(const FilterState& state, const CameraPose& camera);
Linearised<View, kViewSize> predict_view(const FilterState& state, const LinearisedPose& pose);

/// The same state with the camera at `pose` as its keyframe.
Transition rebase(const FilterState& state, const LinearisedPose& pose);

/// A keyframe's own noise stays in every view measured against it, as if it had been taken from a slightly
/// different pose. These are the derivatives by that pose's attitude and centre.
struct KeyframeError {
  Matrix<kStateSize, 6> state;
  Matrix<kViewSize, 6> view;  ///< of a frame at the keyframe
};
KeyframeError keyframe_error(const FilterState& state);

/// The same state with the camera at `pose` as its keyframe, and with the handover's plane and shape.
Transition hand_over(const FilterState& state, const LinearisedPose& pose, const Handover& handover);

/// The IMU's velocity in its own axes at the exposure, m/s.
Linearised<Vector3, 3> body_velocity(const FilterState& state, const Lead& lead);

/// See FilterState::height.
Linearised<double, 1> imu_height(const FilterState& state);

/// From the camera to the plane, m.
Linearised<double, 1> plane_distance(const FilterState& state, const LinearisedPose& pose);

}  // namespace nadir::observers
