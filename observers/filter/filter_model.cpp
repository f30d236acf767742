#include "observers/filter/filter_model.hpp"

#include "observers/linear_algebra.hpp"

namespace nadir::observers {
namespace {

using Rows3 = Matrix<3, kStateSize>;

/// The rows of a Jacobian that copy the `Count` errors from `first` on.
template <int Count>
Matrix<Count, kStateSize> select(int first) {
  Matrix<Count, kStateSize> rows = Matrix<Count, kStateSize>::Zero();
  for (int i = 0; i < Count; ++i) rows(i, first + i) = 1;
  return rows;
}

/// The body's attitude at the exposure. Its error is the state's.
Quaternion body_attitude(const FilterState& state, const Lead& lead) {
  return state.key_from_body * rotation_from_vector(lead.rate * (lead.seconds + state.stamp_error));
}

Linearised<double, 1> height_of(const FilterState& state, const Vector3& point, const Rows3& d_point) {
  const double distance = 1 / state.inverse_distance;
  const double above_key = distance * state.up.vector().dot(point);
  Linearised<double, 1> height{state.height + above_key,
                               distance * times(transposed(state.up.vector()), d_point)};
  height.d_state.middleCols<2>(slot::kUp) += distance * times(transposed(point), state.up.tangent());
  height.d_state[slot::kInverseDistance] -= distance * above_key;
  height.d_state[slot::kHeight] = 1;
  return height;
}

}  // namespace

Transition propagate(const FilterState& state, const Preintegration& imu) {
  const Matrix3 rotation = state.key_from_body.toRotationMatrix();
  const double scale = state.inverse_distance;
  Transition next{state};
  next.d_state.diagonal().setOnes();

  // Position and velocity differ only in which integral they take.
  const auto accelerate = [&](int row, const Vector3& integral, double gravity_time,
                              const Matrix3& d_gyroscope, const Matrix3& d_accelerometer) -> Vector3 {
    const Vector3 measured = times(rotation, integral);
    const Vector3 metric = measured - kGravity * gravity_time * state.up.vector();
    next.d_state.block<3, 3>(row, slot::kAttitude) = -scale * skew(measured);
    next.d_state.block<3, 1>(row, slot::kInverseDistance) = metric;
    next.d_state.block<3, 2>(row, slot::kUp) = -scale * kGravity * gravity_time * state.up.tangent();
    next.d_state.block<3, 3>(row, slot::kGyroscopeBias) = scale * times(rotation, d_gyroscope);
    next.d_state.block<3, 3>(row, slot::kAccelerometerBias) = scale * times(rotation, d_accelerometer);
    return scale * metric;
  };
  next.value.velocity += accelerate(slot::kVelocity, imu.velocity, imu.seconds,
                                    imu.d_velocity_d_gyroscope_bias, imu.d_velocity_d_accelerometer_bias);
  next.value.position += state.velocity * imu.seconds +
                         accelerate(slot::kPosition, imu.position, square(imu.seconds) / 2,
                                    imu.d_position_d_gyroscope_bias, imu.d_position_d_accelerometer_bias);
  next.d_state.block<3, 3>(slot::kPosition, slot::kVelocity).diagonal().setConstant(imu.seconds);

  next.value.key_from_body = (state.key_from_body * imu.start_from_end).normalized();
  next.d_state.block<3, 3>(slot::kAttitude, slot::kGyroscopeBias) =
      times(rotation, imu.d_rotation_d_gyroscope_bias);
  return next;
}

Vector<9> time_offset_column(const FilterState& state, const Preintegration& imu, const BodyMotion& start,
                             const BodyMotion& end) {
  const Vector3 gravity = state.key_from_body.conjugate() * state.up.vector() * -kGravity;
  const Vector3 moved =
      imu.velocity + (gravity - start.acceleration) * imu.seconds - start.rate.cross(imu.position);
  const Vector3 gained =
      imu.start_from_end * end.acceleration - start.acceleration - start.rate.cross(imu.velocity);
  Vector<9> column;
  column << state.key_from_body * (imu.start_from_end * end.rate - start.rate),
      state.key_from_body * moved * state.inverse_distance,
      state.key_from_body * gained * state.inverse_distance;
  return column;
}

CameraPose exposed_camera(const FilterState& state, const Lead& lead) {
  const double seconds = lead.seconds + state.stamp_error;
  const Quaternion attitude = body_attitude(state, lead);
  const Vector3 centre = state.position + (state.velocity + lead.acceleration * (seconds / 2)) * seconds +
                         state.inverse_distance * (attitude * state.camera_in_body);
  return {attitude * state.body_from_camera, centre, 1 - state.normal.vector().dot(centre)};
}

LinearisedPose camera_pose(const FilterState& state, const Lead& lead) {
  const double seconds = lead.seconds + state.stamp_error;
  LinearisedPose pose{exposed_camera(state, lead)};
  const Matrix3 attitude =
      (pose.value.key_from_camera * state.body_from_camera.conjugate()).toRotationMatrix();
  const Vector3 rate = times(attitude, lead.rate);
  const Vector3 arm = times(attitude, state.camera_in_body);

  auto d_turn = pose.d_state.topRows<3>();
  d_turn.middleCols<3>(slot::kAttitude).setIdentity();
  d_turn.middleCols<3>(slot::kMount) = attitude;
  d_turn.col(slot::kStampError) = rate;
  auto d_centre = pose.d_state.middleRows<3>(3);
  d_centre.middleCols<3>(slot::kAttitude) = -state.inverse_distance * skew(arm);
  d_centre.middleCols<3>(slot::kPosition).setIdentity();
  d_centre.middleCols<3>(slot::kVelocity).diagonal().setConstant(seconds);
  d_centre.col(slot::kInverseDistance) = arm;
  d_centre.middleCols<3>(slot::kLeverArm) = state.inverse_distance * attitude;
  d_centre.col(slot::kStampError) =
      state.velocity + lead.acceleration * seconds + state.inverse_distance * rate.cross(arm);

  const Vector3 normal = state.normal.vector();
  for (int i = 0; i < slot::kRangeGain; ++i) pose.d_state(6, i) = -normal.dot(d_centre.col(i));
  pose.d_state.block<1, 2>(6, slot::kNormal) =
      times(transposed<3, 1>(-pose.value.centre), state.normal.tangent());
  return pose;
}

View view_from(const FilterState& state, const CameraPose& camera) {
  const Matrix3 shear = Matrix3::Identity() - times_transposed(camera.centre, state.normal.vector());
  return {times(camera.key_from_camera.conjugate().toRotationMatrix(), shear),
          camera.centre / camera.distance_ratio, state.optics, state.shape};
}

[[gnu::flatten]] Linearised<View, kViewSize> predict_view(const FilterState& state,
                                                          const LinearisedPose& pose) {
  const Vector3& centre = pose.value.centre;
  const Vector3 normal = state.normal.vector();
  const Vector3 epipole = centre / pose.value.distance_ratio;
  const Matrix3 shear = Matrix3::Identity() - times_transposed(centre, normal);
  const Matrix3 unshear = Matrix3::Identity() + times_transposed(epipole, normal);

  Linearised<View, kViewSize> view{view_from(state, pose.value)};
  Matrix<kViewSize, 6> d_pose;
  for (int axis = 0; axis < 3; ++axis) {
    const Matrix3 turn = times(unshear, skew(-Vector3::Unit(axis)));
    const Vector3 move = unshear.col(axis);
    d_pose.col(axis) = view_error(times(turn, shear), times(turn, centre), epipole);
    d_pose.col(3 + axis) = view_error(-times_transposed(move, normal), move, epipole);
  }
  view.d_state = times(d_pose, Matrix<6, kStateSize>(pose.d_state.topRows<6>()));
  const Matrix<3, 2> tangent = state.normal.tangent();
  for (int axis = 0; axis < 2; ++axis) {
    view.d_state.col(slot::kNormal + axis) =
        view_error(-times_transposed(epipole, Vector3(tangent.col(axis))), Vector3::Zero(), epipole);
  }
  for (int i = kOptics; i < kViewSize; ++i) view.d_state(i, slot::kOptics + i - kOptics) = 1;
  return view;
}

Transition rebase(const FilterState& state, const LinearisedPose& pose) {
  const Quaternion camera_from_key = pose.value.key_from_camera.conjugate();
  const Matrix3 rotation = camera_from_key.toRotationMatrix();
  const double ratio = pose.value.distance_ratio;
  const Rows3 d_turn = pose.d_state.topRows<3>();
  const Matrix<1, kStateSize> d_ratio = pose.d_state.row(6);
  Transition next{state};
  next.d_state.diagonal().setOnes();

  next.value.key_from_body = (camera_from_key * state.key_from_body).normalized();
  next.d_state.middleRows<3>(slot::kAttitude) = times(rotation, Rows3(select<3>(slot::kAttitude) - d_turn));

  const auto move = [&](int row, const Vector3& vector, const Rows3& d_vector) -> Vector3 {
    const Rows3 d_in_key = d_vector + times(skew(vector), d_turn) - times(vector, d_ratio) / ratio;
    next.d_state.middleRows<3>(row) = times(rotation, d_in_key) / ratio;
    return times(rotation, vector) / ratio;
  };
  next.value.position = move(slot::kPosition, state.position - pose.value.centre,
                             select<3>(slot::kPosition) - pose.d_state.middleRows<3>(3));
  next.value.velocity = move(slot::kVelocity, state.velocity, select<3>(slot::kVelocity));

  next.value.inverse_distance /= ratio;
  next.d_state.row(slot::kInverseDistance) =
      (select<1>(slot::kInverseDistance) - next.value.inverse_distance * d_ratio) / ratio;

  const auto turn = [&](int row, const Direction& direction) {
    const Matrix<2, 3> d_direction = times(transposed(direction.tangent()), skew(direction.vector()));
    next.d_state.middleRows<2>(row) += times(d_direction, d_turn);
    return direction.rotated(camera_from_key);
  };
  next.value.normal = turn(slot::kNormal, state.normal);
  next.value.up = turn(slot::kUp, state.up);

  if (state.inverse_distance > 0) {
    const auto height = height_of(state, pose.value.centre, pose.d_state.middleRows<3>(3));
    next.value.height = height.value;
    next.d_state.row(slot::kHeight) = height.d_state;
  }

  return next;
}

KeyframeError keyframe_error(const FilterState& state) {
  // The camera's own pose depends on no state here, so the first six errors can stand for the pose's.
  const LinearisedPose fixed;
  LinearisedPose loose;
  loose.d_state.topLeftCorner<6, 6>().setIdentity();
  loose.d_state.block<1, 3>(6, 3) = -state.normal.vector();
  return {(rebase(state, loose).d_state - rebase(state, fixed).d_state).leftCols<6>(),
          predict_view(state, loose).d_state.leftCols<6>()};
}

Transition hand_over(const FilterState& state, const LinearisedPose& pose, const Handover& handover) {
  const auto view = predict_view(state, pose);
  const ViewVector difference = view.value.minus(handover.reference);
  Transition next = rebase(state, pose);
  FilterState& value = next.value;
  value.shape = times(handover.d_shape, difference);
  next.d_state.bottomRows<kShapeSize>() = times(handover.d_shape, view.d_state);

  const Vector3 plane = value.normal.vector() + handover.step + times(handover.d_step, difference);
  const Rows3 d_plane =
      times(value.normal.tangent(), Matrix<2, kStateSize>(next.d_state.middleRows<2>(slot::kNormal))) +
      times(handover.d_step, view.d_state);
  const double scale = plane.norm();  // the old distance over the new
  value.normal = value.normal.turned_to(plane);
  next.d_state.middleRows<2>(slot::kNormal) = times(transposed(value.normal.tangent()), d_plane) / scale;

  Vector<7> lengths;
  lengths << value.position, value.velocity, value.inverse_distance;
  next.d_state.middleRows<7>(slot::kPosition) *= scale;
  next.d_state.middleRows<7>(slot::kPosition) +=
      times(lengths, times(transposed(value.normal.vector()), d_plane));
  value.position *= scale;
  value.velocity *= scale;
  value.inverse_distance *= scale;
  next.d_state(slot::kInverseDistance, slot::kCreep) = value.inverse_distance * handover.creep;
  const double crept = 1 + handover.creep * state.creep;
  next.d_state.row(slot::kInverseDistance) *= crept;
  next.d_state(slot::kInverseDistance, slot::kCreep) /= crept;
  value.inverse_distance *= crept;
  return next;
}

Linearised<Vector3, 3> body_velocity(const FilterState& state, const Lead& lead) {
  const Vector3 velocity = state.velocity + lead.acceleration * (lead.seconds + state.stamp_error);
  const Matrix3 to_metric_body =
      body_attitude(state, lead).conjugate().toRotationMatrix() / state.inverse_distance;

  Rows3 d_in_key = select<3>(slot::kVelocity);
  d_in_key.middleCols<3>(slot::kAttitude) = skew(velocity);
  d_in_key.col(slot::kStampError) = lead.acceleration + velocity.cross(state.key_from_body * lead.rate);
  d_in_key.col(slot::kInverseDistance) = -velocity / state.inverse_distance;
  return {times(to_metric_body, velocity), times(to_metric_body, d_in_key)};
}

Linearised<double, 1> imu_height(const FilterState& state) {
  return height_of(state, state.position, select<3>(slot::kPosition));
}

Linearised<double, 1> plane_distance(const FilterState& state, const LinearisedPose& pose) {
  const double distance = pose.value.distance_ratio / state.inverse_distance;
  return {distance,
          (pose.d_state.row(6) - distance * select<1>(slot::kInverseDistance)) / state.inverse_distance};
}

}  // namespace nadir::observers
