"""An estimate as ROS's messages."""

from typing import Any

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import TransformStamped
from nadir import Estimate
from nav_msgs.msg import Odometry
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import Range
from std_msgs.msg import Header

from .transforms import Floats, rigid

POSITION_SECONDS = 1.0  # a position that has just begun is as unsure as the distance flown in this time
RATE_SIGMA = 0.02  # rad/s; vibration
NEAREST, FARTHEST = 0.02, 600.0  # m
LEAST_COSINE = 0.5  # a plane that slants more is a wall, not the ground
LARGEST_RANGE_SIGMA = 0.25  # of the range
# A Range is measured along its frame's x axis, which here points down.
BASE_FROM_BEAM = np.array([[0.0, 0, 1], [0, 1, 0], [-1, 0, 0]])


def header(stamp: int, frame: str) -> Any:
    return Header(stamp=Time(sec=stamp // 10**9, nanosec=stamp % 10**9), frame_id=frame)


def fill(vector: Any, values: Floats) -> None:
    for name, value in zip("xyzw", values.tolist(), strict=False):
        setattr(vector, name, value)


def world_from_imu(estimate: Estimate) -> Floats:
    return rigid(Rotation.from_quat(np.roll(estimate.world_from_body, -1)).as_matrix(), estimate.position)


def transform(stamp: int, parent: str, child: str, parent_from_child: Floats) -> Any:
    message = TransformStamped(header=header(stamp, parent), child_frame_id=child)
    fill(message.transform.translation, parent_from_child[:3, 3])
    fill(message.transform.rotation, Rotation.from_matrix(parent_from_child[:3, :3]).as_quat())
    return message


def odometry(pose: Any, estimate: Estimate, rate: Floats, tilt_sigma: float, imu_from_base: Floats) -> Any:
    """For a TransformStamped `pose`. The twist is the base's own, in its axes; `rate` is in the IMU's."""
    message = Odometry(header=pose.header, child_frame_id=pose.child_frame_id)
    place = pose.transform.translation
    fill(message.pose.pose.position, np.array([place.x, place.y, place.z]))
    message.pose.pose.orientation = pose.transform.rotation
    fresh = np.repeat([POSITION_SECONDS * estimate.velocity_sigma.max(), tilt_sigma], 3)
    drift = np.array([*[estimate.position_sigma] * 3, 0, 0, estimate.heading_sigma])
    message.pose.covariance = np.diag(fresh**2 + drift**2).ravel()

    base_from_imu, arm = imu_from_base[:3, :3].T, imu_from_base[:3, 3]
    fill(message.twist.twist.linear, base_from_imu @ (estimate.velocity + np.cross(rate, arm)))
    fill(message.twist.twist.angular, base_from_imu @ rate)
    slopes = np.block(
        [[base_from_imu, base_from_imu @ np.cross(np.eye(3), arm).T], [np.zeros((3, 3)), base_from_imu]]
    )
    variances = np.append(estimate.velocity_sigma, [RATE_SIGMA] * 3) ** 2
    message.twist.covariance = (slopes * variances @ slopes.T).ravel()
    return message


def ground_range(estimate: Estimate, frame: str, base_from_camera: Floats) -> Any | None:
    """From the camera along the base's down axis to the plane, while the images show that well."""
    cosine = float(-base_from_camera[2, :3] @ estimate.normal)
    is_known = estimate.inlier_share > 0 and estimate.distance_sigma < LARGEST_RANGE_SIGMA * estimate.distance
    if not (is_known and cosine > LEAST_COSINE and NEAREST <= estimate.distance / cosine <= FARTHEST):
        return None
    message = Range(
        header=header(estimate.t_ns, frame),
        radiation_type=Range.INFRARED,  # the nearer of the only two
        min_range=NEAREST,
        max_range=FARTHEST,
        range=estimate.distance / cosine,
    )
    if hasattr(message, "variance"):  # not in Humble
        message.variance = (estimate.distance_sigma / cosine) ** 2
    return message
