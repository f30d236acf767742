"""What an estimator must know of the rig."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import AnyPath, Floats, floats, number, paths, whole
from ._images import grey

# Kalibr's names and ROS's, with the most coefficients that each takes.
MODELS = {"radtan": 14, "plumb_bob": 14, "rational_polynomial": 14, "equidistant": 4}
MATRICES = {
    "camera_matrix": 3,
    "body_from_camera": 4,
    "rate_from_read": 3,
    "force_from_read": 3,
    "rate_per_force": 3,
}
NUMBERS = (
    "gyroscope_noise_density",
    "gyroscope_random_walk",
    "accelerometer_noise_density",
    "accelerometer_random_walk",
    "time_offset",
    "readout",
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Calibration:
    """A rig's lens, mount and IMU. It is checked when it is made; `dataclasses.replace` changes one.

    The body's axes are the IMU's. The camera looks along z, with x to the right and y down.

    Attributes:
        resolution: The frames' width and height.
        camera_matrix: 3x3, as OpenCV has it. Pixel centres lie on integers.
        body_from_camera: 4x4, in metres; the inverse of Kalibr's T_cam_imu.
        distortion: OpenCV's 4 to 14 coefficients, or a fisheye's 4, or none.
        distortion_model: "radtan", which ROS calls "plumb_bob" or "rational_polynomial", or "equidistant".
        gyroscope_noise_density: rad/s/sqrt(Hz). None, for any of these four, suits a hobby-grade part.
        gyroscope_random_walk: rad/s^2/sqrt(Hz).
        accelerometer_noise_density: m/s^2/sqrt(Hz).
        accelerometer_random_walk: m/s^3/sqrt(Hz).
        time_offset: A first guess of the seconds to add to a frame's stamp to get the IMU's time.
        readout: Seconds from the first row to the last; 0 for a global shutter, and None to estimate it.
        mask: An image of the frames' shape at any size, dark where something is fixed in the view.
        rate_from_read: 3x3; takes the gyroscope's gains and axes out of its samples.
        force_from_read: 3x3; the same for the accelerometer.
        rate_per_force: 3x3; what the gyroscope reads of the specific force.
    """

    resolution: tuple[int, int]
    camera_matrix: ArrayLike
    body_from_camera: ArrayLike
    distortion: ArrayLike = ()
    distortion_model: str = "radtan"
    gyroscope_noise_density: float | None = None
    gyroscope_random_walk: float | None = None
    accelerometer_noise_density: float | None = None
    accelerometer_random_walk: float | None = None
    time_offset: float | None = None
    readout: float | None = None
    mask: ArrayLike | None = field(default=None, repr=False)
    rate_from_read: ArrayLike | None = None
    force_from_read: ArrayLike | None = None
    rate_per_force: ArrayLike | None = None

    def __post_init__(self) -> None:
        own = vars(self)
        own["resolution"] = sides(self.resolution)
        own["distortion"] = coefficients(self.distortion_model, self.distortion)
        for name, size in MATRICES.items():
            if own[name] is not None or name in ("camera_matrix", "body_from_camera"):
                own[name] = floats(name, own[name], size, size)
        for name in NUMBERS:
            if own[name] is not None:
                own[name] = number(name, own[name])
        if self.mask is not None:
            own["mask"] = grey("the mask", self.mask).copy()
        _core.make_rig(self)

    def resized(self, width: int, height: int) -> "Calibration":
        """The same rig for frames of another size. Raises ValueError unless that is a pure resize."""
        return replace(self, **_core.make_rig(self).resized_lens(*sides((width, height))))


def sides(resolution: tuple[int, int]) -> tuple[int, int]:
    if np.shape(resolution) != (2,):
        raise ValueError(f"resolution is {resolution!r}; expected a width and a height")
    width, height = (whole("a side of the resolution", side, 0, 2**31 - 1) for side in resolution)
    return width, height


def coefficients(model: str, distortion: ArrayLike) -> Floats:
    if model not in MODELS:
        raise ValueError(f"distortion_model is {model!r}; expected one of {', '.join(MODELS)}")
    values = floats("distortion", distortion, -1)
    # Some drivers pad every model's list with zeros.
    if 0 < len(values) < 4 or values[MODELS[model] :].any():
        raise ValueError(f"distortion has {len(values)} coefficients, which {model} does not take")
    return values[: MODELS[model]]


def load_calibration(files: AnyPath | Iterable[AnyPath]) -> Calibration:
    """Reads the files of Kalibr, OpenVINS, EuRoC, VINS, OpenCV, ROS, ORB-SLAM3, Basalt, DepthAI or imu_utils.

    They may come in any order. Raises ValueError with the file and line of a fault, or the missing part.
    """
    return Calibration(**_core.read_calibration(paths(files)))
