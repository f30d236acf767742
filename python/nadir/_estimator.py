"""The C++ library's Estimator."""

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import floats, number, setting_texts, stamp
from ._calibration import Calibration
from ._estimate import Estimate, FrameInfo, estimate_of
from ._images import grey


class Estimator:
    """Frames and IMU samples in, estimates out. It is synchronous and deterministic.

    Feed each sensor in the order of its stamps. Before a frame, add the IMU's samples up to
    `imu_horizon(t_ns)`; feeding up to 0.3 s past the frame changes nothing and covers any time offset.
    Threads that share an estimator take turns, and several estimators work side by side.

    Args:
        calibration: The rig.
        settings: Those that `nadir run --help` lists, none of which needs changing: `backend`,
            `working_width`, `threads`, and `estimator`, which names one of the papers' observers, such
            as "nlo" or "photometric-ekf", to report in place of the filter.
    """

    def __init__(self, calibration: Calibration, **settings: str | int) -> None:
        if not isinstance(calibration, Calibration):
            raise ValueError(f"calibration is {calibration!r}; expected what load_calibration returns")
        self._core = _core.Estimator(_core.make_rig(calibration), setting_texts(settings))

    def add_imu(self, t_ns: int, rate: ArrayLike, specific_force: ArrayLike) -> bool:
        """Takes rad/s, and m/s^2 that point up at rest, and applies the calibration's gains to them.

        Returns False, and ignores the sample, if it is not finite, not later than the last, all zero, or a
        lone spike.
        """
        return self._core.add_imu(
            stamp(t_ns),
            floats("rate", rate, 3).tolist(),
            floats("specific_force", specific_force, 3).tolist(),
        )

    def add_range(self, t_ns: int, distance: float, direction: ArrayLike = (0, 0, 0)) -> bool:
        """Takes metres from a rangefinder beside the camera, and returns whether it did.

        The beam's `direction` is in the IMU's axes; zero stands for the camera's axis.
        """
        return self._core.add_range(
            stamp(t_ns), number("distance", distance), floats("direction", direction, 3).tolist()
        )

    def add_pressure(self, t_ns: int, pressure: float) -> bool:
        """Takes a barometer's static pressure in Pa, and returns whether it did."""
        return self._core.add_pressure(stamp(t_ns), number("pressure", pressure))

    def add_landed(self, t_ns: int, is_landed: bool) -> bool:
        """Takes an autopilot's word, which holds for 2 s. A vehicle in the air is never taken for at rest."""
        return self._core.add_landed(stamp(t_ns), bool(is_landed))

    def imu_horizon(self, t_ns: int) -> int:
        """The frame at `t_ns` needs the IMU's samples up to this stamp, and uses none after it."""
        return self._core.imu_horizon(stamp(t_ns))

    def add_frame(self, t_ns: int, image: ArrayLike) -> Estimate:
        """Returns the estimate for the frame's exposure. Other threads run meanwhile.

        The image is uint8, of the calibration's size and any strides: grey, or RGB or BGR with or without
        alpha. Grey rows are read where they lie, padded or not; colour, and a view that is flipped,
        transposed or skips columns, are copied first. A frame that is not later than the last is ignored,
        and gets the last estimate.
        """
        return estimate_of(self._core.add_frame(stamp(t_ns), grey("the image", image)))

    def add_missing_frame(self, t_ns: int) -> Estimate:
        """Coasts to a frame whose image is missing."""
        return estimate_of(self._core.add_missing_frame(stamp(t_ns)))

    def estimate_at(self, t_ns: int) -> Estimate:
        """The last estimate, carried on by the IMU to a moment on its clock. Fly on this one.

        It is degraded once the frame is 150 ms old, and withdrawn after 2 s or when the IMU has stopped.
        """
        return estimate_of(self._core.estimate_at(stamp(t_ns)))

    def last_frame(self) -> FrameInfo:
        """The biases and more, at the last frame that was not ignored."""
        exposure, is_repeated, gyroscope, accelerometer, tilt_sigma = self._core.last_frame()
        return FrameInfo(exposure, is_repeated, np.array(gyroscope), np.array(accelerometer), tilt_sigma)

    def rig_faults(self) -> list[tuple[str, str]]:
        """The subject and the text of each fault for which the estimate is degraded or withdrawn."""
        return self._core.rig_faults()

    def backend_name(self) -> str:
        """The back end in use, such as "cpu (AVX2)"."""
        return self._core.backend_name()

    def backend_warning(self) -> str:
        """Why it works on the CPU in place of a GPU that failed; else empty."""
        return self._core.backend_warning()
