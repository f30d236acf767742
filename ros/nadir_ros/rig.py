"""The calibration, from files or from what the topics tell."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from nadir import Calibration, Estimator, decode_image, load_calibration
from nadir.importers.camera_info import Lens

from .parameters import Parameters
from .transforms import Floats, StaticTransforms


class NotYetError(Exception):
    """Names something that has not arrived."""


class Rig:
    def __init__(self, parameters: Parameters) -> None:
        """Raises ValueError or OSError for a bad file or setting, which should show before any frame does."""
        self.transforms = StaticTransforms()
        self.lens: Lens | None = None
        self.imu_frame: str | None = None
        files = [file for file in parameters.calibration if file]
        self._stated = load_calibration(files) if files else None
        try:
            self._mask = decode_image(Path(parameters.mask).read_bytes()) if parameters.mask else None
        except ValueError as error:
            raise ValueError(f"{parameters.mask}: {error}") from None
        self._made: tuple[object, Calibration] | None = None
        stand_in = Calibration(
            resolution=(320, 240),
            camera_matrix=[[200, 0, 160], [0, 200, 120], [0, 0, 1]],
            body_from_camera=np.eye(4),
        )
        Estimator(replace(self._stated, mask=self._mask) if self._stated else stand_in, **parameters.settings)

    def imu_from(self, frame: str) -> Floats:
        if self.imu_frame is None:
            raise NotYetError("waiting for the IMU")
        pose = self.transforms.find(self.imu_frame, frame)
        if pose is None:
            raise NotYetError(f"waiting for a transform from '{self.imu_frame}' to '{frame}' on /tf_static")
        return pose

    def calibration(self, camera_frame: str, width: int, height: int) -> Calibration:
        """The same object for as long as nothing changes. Raises ValueError for an impossible rig."""
        if self._stated:
            key: object = width, height
        elif self.lens is None:
            raise NotYetError("waiting for the camera_info of a calibrated camera")
        elif camera_frame == self.imu_frame:
            raise ValueError(
                f"the images and the IMU are both in '{camera_frame}'; expected an optical frame"
            )
        else:
            key = width, height, self.lens, self.imu_from(camera_frame).round(9).tolist()
        if self._made is None or self._made[0] != key:
            whole = self._stated or self._from_topics(camera_frame)
            self._made = key, replace(whole.resized(width, height), mask=self._mask)
        return self._made[1]

    def _from_topics(self, camera_frame: str) -> Calibration:
        assert self.lens
        return Calibration(**self.lens._asdict(), body_from_camera=self.imu_from(camera_frame))
