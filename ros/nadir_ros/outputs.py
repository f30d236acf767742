"""Publishes the odometry, its transform and the range."""

from typing import Any

import numpy as np
from nadir import Estimate
from nav_msgs.msg import Odometry
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import Range
from tf2_msgs.msg import TFMessage

from . import messages
from .autopilot_pose import AutopilotPose
from .feed import Feed
from .odom_frame import OdomFrame
from .parameters import Parameters
from .rig import Rig
from .transforms import Floats, rigid, rotation_of

LONGEST_COAST = 150_000_000  # ns since the last frame, for the range


def latched(depth: int) -> Any:
    return QoSProfile(depth=depth, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class Outputs:
    """All are reliable, which suits subscribers of either kind; MAVROS's is reliable."""

    def __init__(self, node: Any, parameters: Parameters) -> None:
        self._parameters = parameters
        self._range_frame = node.get_fully_qualified_name().strip("/").replace("/", "_") + "_range"
        self._odometry = node.create_publisher(Odometry, "~/odometry", 10)
        self._range = node.create_publisher(Range, "~/range", 10)
        self._tf = node.create_publisher(TFMessage, "/tf", 100)
        self._tf_static = node.create_publisher(TFMessage, "/tf_static", latched(1))
        self.autopilot = AutopilotPose()
        self._odom = OdomFrame()
        self._silences = 0
        self._published = 0  # the last stamp
        self._base_from_beam: Floats | None = None

    def publish(self, estimate: Estimate, feed: Feed, rig: Rig, imu: Any) -> None:
        """Nothing, unless it is fit to fly on. Raises NotYetError while the base's place is unknown."""
        base = self._parameters.base_frame or imu.header.frame_id
        imu_from_base = rig.imu_from(base)
        frame = feed.estimator.last_frame()
        numbers = (estimate.position, estimate.world_from_body, estimate.velocity, estimate.velocity_sigma)
        if not estimate.is_fit_to_fly or not np.isfinite(np.hstack([*numbers, frame.tilt_sigma])).all():
            self._silences += self.autopilot.at(estimate.t_ns) is not None  # it reckons on without us
            return
        theirs = self.autopilot.at(estimate.t_ns, self._published)
        self._published = estimate.t_ns
        attitude, position = theirs or (attitude_in(imu, imu_from_base), None)
        odom_from_base = self._odom.place(
            messages.world_from_imu(estimate) @ imu_from_base,
            (feed.estimator, estimate.resets, self._silences),
            attitude,
            position,
        )
        pose = messages.transform(estimate.t_ns, self._parameters.odom_frame, base, odom_from_base)
        self._odometry.publish(
            messages.odometry(pose, estimate, feed.rate(), frame.tilt_sigma, imu_from_base)
        )
        if self._parameters.publish_tf:
            self._tf.publish(TFMessage(transforms=[pose]))
        if not frame.is_repeated and estimate.t_ns - frame.exposure_ns < LONGEST_COAST:
            imu_from_camera = np.asarray(feed.calibration.body_from_camera)
            self._publish_range(estimate, base, np.linalg.inv(imu_from_base) @ imu_from_camera)

    def _publish_range(self, estimate: Estimate, base: str, base_from_camera: Floats) -> None:
        message = messages.ground_range(estimate, self._range_frame, base_from_camera)
        if message is None:
            return
        base_from_beam = rigid(messages.BASE_FROM_BEAM, base_from_camera[:3, 3])
        if self._base_from_beam is None or (self._base_from_beam != base_from_beam).any():
            self._base_from_beam = base_from_beam
            beam = messages.transform(estimate.t_ns, base, self._range_frame, base_from_beam)
            self._tf_static.publish(TFMessage(transforms=[beam]))
        self._range.publish(message)


def attitude_in(imu: Any, imu_from_base: Floats) -> Floats | None:
    """enu_from_base, if the IMU's driver gives an attitude. Many that have none leave it at the identity."""
    enu_from_imu = rotation_of(imu.orientation)
    if enu_from_imu is None or imu.orientation_covariance[0] < 0 or imu.orientation.w == 1:
        return None
    return enu_from_imu @ imu_from_base[:3, :3]
