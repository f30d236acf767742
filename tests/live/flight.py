"""A simulated flight that repeats for ever, in the axes of an autopilot."""

import subprocess

import cv2
import numpy as np
import yaml
from scipy.spatial.transform import Rotation

LAP = 5.0  # s
IMU_RATE = 200
UPSIDE_DOWN = Rotation.from_euler("x", 180, degrees=True)


def yawed(angle):
    return Rotation.from_euler("z", angle)


class Lap:
    """One lap of a scene, as `nadir simulate` writes it. Only `loop` repeats."""

    def __init__(self, program, folder, scene="loop", seconds=LAP):
        subprocess.run(
            [program, "simulate", scene, folder, "--seconds", str(seconds), "--threads", "2"], check=True
        )
        self.files = sorted((folder / "mav0/cam0/data").iterdir())
        self.camera = yaml.safe_load((folder / "mav0/cam0/sensor.yaml").read_text())
        self.imu_yaml = folder / "mav0/imu0/sensor.yaml"
        imu = np.loadtxt(folder / "mav0/imu0/data.csv", delimiter=",")
        self.truth = np.loadtxt(folder / "truth.csv", delimiter=",")
        # Time counts from the last sample before the first frame.
        first = np.searchsorted(imu[:, 0], self.truth[0, 0]) - 1
        self.imu = imu[first : first + int(seconds * IMU_RATE), 1:]
        self.times = (self.truth[:, 0] - imu[first, 0]) / 1e9

    def jpegs(self, every=1, width=640):
        """(time, bytes) of every so-manyth frame."""
        frames = []
        for time, file in zip(self.times[::every], self.files[::every], strict=True):
            image = cv2.imread(str(file), cv2.IMREAD_GRAYSCALE)
            image = cv2.resize(image, (width, width * 3 // 4), interpolation=cv2.INTER_AREA)
            frames.append((time, cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, 85])[1].tobytes()))
        return frames


class Flight:
    """The lap with a forward-right-down airframe laid so that the camera has the yaw given, in a
    north-east-down world laid so that the airframe has the heading given. Both are in degrees."""

    def __init__(self, lap, heading=0, camera_yaw=0):
        self.lap = lap
        body_from_camera = np.reshape(lap.camera["T_BS"]["data"], (4, 4))
        image_up = UPSIDE_DOWN.apply(-body_from_camera[:3, 1])
        turn = yawed(np.radians(camera_yaw) - np.arctan2(image_up[1], image_up[0])) * UPSIDE_DOWN
        self.airframe_from_camera = body_from_camera.copy()
        self.airframe_from_camera[:3] = turn.as_matrix() @ body_from_camera[:3]
        self.rates = turn.apply(lap.imu[:, :3])
        self.forces = turn.apply(lap.imu[:, 3:])
        self.velocities = turn.apply(lap.truth[:, 8:11])

        attitudes = UPSIDE_DOWN * Rotation.from_quat(lap.truth[:, [5, 6, 7, 4]]) * turn.inv()
        self.attitudes = yawed(np.radians(heading) - attitudes[0].as_euler("ZYX")[0]) * attitudes
        self.ranges = lap.truth[:, 11] / (lap.truth[:, 12:15] @ self.airframe_from_camera[2, :3])

    def write_calibration(self, folder):
        camera = self.lap.camera | {"T_BS": {"data": self.airframe_from_camera.ravel().tolist()}}
        (folder / "camera.yaml").write_text(yaml.safe_dump(camera))
        return [folder / "camera.yaml", self.lap.imu_yaml]

    def at(self, values, time):
        columns = np.reshape(values, (len(self.lap.times), -1)).T
        return np.array([np.interp(time, self.lap.times, column, period=LAP) for column in columns])

    def attitude(self, time):
        return self.attitudes[int(np.argmin(np.abs(self.lap.times - time % LAP)))]
