"""A simulated recording as the messages of a vehicle in ROS's axes, with its truth."""

from array import array

import numpy as np
import yaml
from geometry_msgs.msg import Quaternion, Transform, TransformStamped, Vector3
from nadir import decode_image
from rclpy.time import Time
from scipy.interpolate import CubicSpline
from scipy.spatial.transform import Rotation, RotationSpline
from sensor_msgs.msg import CameraInfo, CompressedImage, Image, Imu
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

IMAGE, INFO, IMU = "/down/image_raw", "/down/camera_info", "/imu/data"
FRAME_DELAY = 20_000_000  # ns from a frame's exposure to its arrival
# The simulator's body is the IMU's place. The chip lies on its side, and away from the base's origin.
BODY_FROM_IMU = Rotation.from_euler("xz", [90, 30], degrees=True)
BASE_IN_BODY = np.array([-0.15, 0.1, -0.12])


def yawed(angle):
    return Rotation.from_rotvec([0, 0, angle])


def header(stamp, frame):
    return Header(stamp=Time(nanoseconds=int(stamp)).to_msg(), frame_id=frame)


def stamp_of(message):
    return Time.from_msg(message.header.stamp).nanoseconds


def vector(values):
    return Vector3(**dict(zip("xyz", map(float, values), strict=True)))


def quaternion(rotation):
    return Quaternion(**dict(zip("xyzw", map(float, rotation.as_quat()), strict=True)))


def transform(parent, child, rotation, translation):
    pose = Transform(rotation=quaternion(rotation), translation=vector(translation))
    return TransformStamped(header=header(0, parent), child_frame_id=child, transform=pose)


class Vehicle:
    """It faces `heading` from east, and the top of its image `camera_yaw` from its nose; both to the left."""

    def __init__(self, folder, heading=0.0, camera_yaw=np.pi / 2):
        self.folder = folder
        self.camera = yaml.safe_load((folder / "mav0/cam0/sensor.yaml").read_text())
        pose = np.reshape(self.camera["T_BS"]["data"], (4, 4))
        self.body_from_camera, self.camera_in_body = Rotation.from_matrix(pose[:3, :3]), pose[:3, 3]
        top = self.body_from_camera.apply([0, -1, 0])
        self.body_from_base = yawed(np.arctan2(top[1], top[0]) - camera_yaw)

        self.files = sorted((folder / "mav0/cam0/data").iterdir())
        self.start = int(self.files[0].stem)
        times = [self.seconds(int(file.stem)) for file in self.files]
        truth = np.loadtxt(folder / "truth.csv", delimiter=",")
        world_from_body = Rotation.from_quat(truth[:, [5, 6, 7, 4]])
        nose = (world_from_body * self.body_from_base).apply([1, 0, 0]).mean(axis=0)
        enu_from_world = yawed(heading - np.arctan2(nose[1], nose[0]))
        self.position = CubicSpline(
            times, enu_from_world.apply(truth[:, 1:4] + world_from_body.apply(BASE_IN_BODY))
        )
        self.attitude = RotationSpline(times, enu_from_world * world_from_body * self.body_from_base)
        self.camera_height = CubicSpline(times, truth[:, 11])

    def seconds(self, stamp):
        return (stamp - self.start) / 1e9

    def velocity(self, time):
        """The base's in its own axes, from its path alone."""
        return self.attitude(time).inv().apply(self.position(time, 1))

    def velocity_errors(self, odometry):
        ours = [[(v := one.twist.twist.linear).x, v.y, v.z] for one in odometry]
        return ours - self.velocity([self.seconds(stamp_of(one)) for one in odometry])

    def transforms(self):
        base_from_body = self.body_from_base.inv()
        optical = Rotation.from_euler("zx", [-90, -90], degrees=True)
        camera_in_base = base_from_body.apply(self.camera_in_body - BASE_IN_BODY)
        return TFMessage(
            transforms=[
                transform(
                    "base_link", "imu", base_from_body * BODY_FROM_IMU, base_from_body.apply(-BASE_IN_BODY)
                ),
                transform(
                    "base_link",
                    "camera",
                    base_from_body * self.body_from_camera * optical.inv(),
                    camera_in_base,
                ),
                transform("camera", "camera_optical", optical, [0, 0, 0]),
            ]
        )

    def samples(self, has_attitude=False, body_from_imu=BODY_FROM_IMU):
        for line in (self.folder / "mav0/imu0/data.csv").read_text().splitlines()[1:]:
            stamp, *values = line.split(",")
            rate, force = body_from_imu.inv().apply(np.array(values, float).reshape(2, 3))
            message = Imu(
                header=header(stamp, "imu"), angular_velocity=vector(rate), linear_acceleration=vector(force)
            )
            if has_attitude:
                enu_from_base = self.attitude(self.seconds(int(stamp)))
                message.orientation = quaternion(enu_from_base * self.body_from_base.inv() * body_from_imu)
            yield int(stamp), IMU, message

    def frames(self, encoding="mono8", every=1):
        (width, height), (fx, fy, cx, cy) = self.camera["resolution"], self.camera["intrinsics"]
        lens = {"width": width, "height": height, "k": np.array([fx, 0, cx, 0, fy, cy, 0, 0, 1], float)}
        lens |= {"distortion_model": "plumb_bob", "d": [*self.camera["distortion_coefficients"], 0.0]}
        for file in self.files[::every]:
            stamped, arrival = header(file.stem, "camera_optical"), int(file.stem) + FRAME_DELAY
            yield arrival, INFO, CameraInfo(header=stamped, **lens)
            if encoding == "png":
                data = array("B", file.read_bytes())
                yield arrival, f"{IMAGE}/compressed", CompressedImage(header=stamped, format="png", data=data)
                continue
            rows = decode_image(file.read_bytes()).repeat(3 if encoding == "bgr8" else 1, axis=1)
            if encoding == "mono16":  # with 12 bits in use
                rows = (rows.astype("<u2") << 4).view(np.uint8)
            rows = np.pad(rows, ((0, 0), (0, 4)))
            shape = {"width": width, "height": height, "step": rows.shape[1], "encoding": encoding}
            yield arrival, IMAGE, Image(header=stamped, data=array("B", rows.tobytes()), **shape)

    def flight(self, *streams, until=np.inf):
        """Each message with its arrival and topic, in that order, within the span of the truth."""
        end = min(until, self.position.x[-1])
        entries = [entry for stream in streams for entry in stream if self.seconds(entry[0]) < end]
        return [(0, "/tf_static", self.transforms()), *sorted(entries, key=lambda entry: entry[0])]
