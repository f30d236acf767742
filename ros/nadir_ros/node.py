"""Takes the sensors' topics to the estimator. All runs on the executor's one thread."""

from collections.abc import Callable
from functools import partial
from typing import Any

from nadir import decode_image
from nadir.importers import images
from nadir.importers.camera_info import info_topic, lens_of
from nadir.importers.stamps import stamp_of
from nav_msgs.msg import Odometry
from numpy.typing import NDArray
from rclpy.clock import Clock, ClockType
from rclpy.qos import QoSProfile, ReliabilityPolicy, qos_profile_sensor_data
from sensor_msgs.msg import CameraInfo, CompressedImage, FluidPressure, Image, Imu, Range
from tf2_msgs.msg import TFMessage

from .feed import Feed
from .health import Health
from .outputs import Outputs, latched
from .parameters import read_parameters
from .rig import NotYetError, Rig
from .transforms import xyz

# Sensor data's, but for its depth of 5, which would lose samples while a frame is worked.
IMU_QOS = QoSProfile(depth=200, reliability=ReliabilityPolicy.BEST_EFFORT)


class NadirNode:
    def __init__(self, node: Any) -> None:
        self._parameters = read_parameters(node)
        self._rig = Rig(self._parameters)
        self._feed: Feed | None = None
        self._outputs = Outputs(node, self._parameters)
        self._tick: int | None = None
        self._bits = 8  # in use by a camera with 16

        # As with image_transport, one remapping of `image` moves the topics beside it too.
        is_compressed = self._parameters.compressed
        self._camera = node.resolve_topic_name("image") + ("/compressed" if is_compressed else "")
        self._health = Health(node, {"camera": self._camera, "imu": node.resolve_topic_name("imu")})
        for subject, kind, topic, take, qos in (
            ("tf", TFMessage, "/tf_static", self._take_transforms, latched(100)),
            ("lens", CameraInfo, info_topic(self._camera), self._take_lens, qos_profile_sensor_data),
            ("samples", Imu, "imu", self._take_imu, IMU_QOS),
            ("rangefinder", Range, "rangefinder", self._take_range, qos_profile_sensor_data),
            ("barometer", FluidPressure, "pressure", self._take_pressure, qos_profile_sensor_data),
            ("autopilot", Odometry, "autopilot", self._outputs.autopilot.take, qos_profile_sensor_data),
            (
                "frames",
                CompressedImage if is_compressed else Image,
                self._camera if is_compressed else "image",
                self._take_image,
                qos_profile_sensor_data,
            ),
        ):
            node.create_subscription(kind, topic, self._guarded(subject, take), qos)
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        node.create_timer(0.1, lambda: self._health.report(self._feed), clock=steady)

    def _guarded(self, subject: str, take: Callable[[Any], None]) -> Callable[[Any], None]:
        """A bad message is a complaint until the next good one, and never ends the node."""

        def callback(message: Any) -> None:
            try:
                take(message)
                self._health.complaints.pop(subject, None)
            except (ValueError, NotYetError) as error:
                self._health.complaints[subject] = str(error)

        return callback

    def _take_transforms(self, message: Any) -> None:
        for transform in message.transforms:
            self._rig.transforms.add(transform)

    def _take_lens(self, message: Any) -> None:
        self._rig.lens = lens_of(message, self._camera) or self._rig.lens

    def _take_imu(self, message: Any) -> None:
        self._rig.imu_frame = message.header.frame_id
        feed, stamp = self._feed, stamp_of(message)
        if feed is None:
            self._health.hear("imu")
            return
        estimator = feed.estimator
        is_taken = feed.add_imu(stamp, xyz(message.angular_velocity), xyz(message.linear_acceleration))
        self._health.restarts += feed.estimator is not estimator
        if not is_taken:
            return
        self._health.hear("imu")
        if (tick := stamp * self._parameters.rate // 10**9) != self._tick:
            self._tick = tick
            self._health.estimate = estimate = feed.estimator.estimate_at(stamp)
            self._guarded("output", partial(self._outputs.publish, estimate, feed, self._rig))(message)
            self._health.report(feed)

    def _take_image(self, message: Any) -> None:
        self._health.hear("camera")
        image = self._pixels_of(message)
        calibration = self._rig.calibration(message.header.frame_id, image.shape[1], image.shape[0])
        if self._feed is None or self._feed.calibration is not calibration:
            self._health.restarts += self._feed is not None
            self._feed = Feed(calibration, self._parameters.settings)
        if self._feed.now is not None:
            self._health.skew = (stamp_of(message) - self._feed.now) / 1e9
        self._feed.add_frame(stamp_of(message), image)

    def _pixels_of(self, message: Any) -> NDArray[Any]:
        if self._parameters.compressed:
            return decode_image(message.data)
        brightness = images.brightness_of(message)
        self._bits = max(self._bits, int(brightness.max()).bit_length()) if images.is_deep(message) else 8
        return images.in_bytes(brightness, self._bits)

    def _take_range(self, message: Any) -> None:
        # Beyond its limits, a reading stands for none.
        if self._feed and message.min_range <= message.range <= message.max_range:
            beam = self._rig.imu_from(message.header.frame_id)[:3, 0]
            self._feed.add_range(stamp_of(message), message.range, beam)

    def _take_pressure(self, message: Any) -> None:
        if self._feed:
            self._feed.add_pressure(stamp_of(message), message.fluid_pressure)
