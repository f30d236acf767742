"""Puts samples and frames, as they arrive, into the order that an estimator needs."""

from collections import deque
from collections.abc import Sequence
from typing import Any

import numpy as np
from nadir import Calibration, Estimator
from numpy.typing import ArrayLike

from .transforms import Floats

MOST_FRAMES = 16
# A stamp that is further than these from the last is a stray, unless several in a row are. All in ns.
BACK, AHEAD = 100_000_000, 500_000_000
MOST_STRAYS = 2
RATE_SPAN = 10_000_000


class Feed:
    """Its time is the IMU's last stamp, so a bag plays alike at any pace."""

    def __init__(self, calibration: Calibration, settings: dict[str, Any]) -> None:
        self.calibration = calibration
        self._settings = settings
        self._frames: deque[tuple[int, ArrayLike]] = deque(maxlen=MOST_FRAMES)
        self._rates: deque[tuple[int, Sequence[float]]] = deque(maxlen=32)
        self._strays = 0
        self.counts = dict.fromkeys(
            ["frames_estimated", "frames_dropped", "ranges_taken", "pressures_taken"], 0
        )
        self.estimator = Estimator(calibration, **settings)

    @property
    def now(self) -> int | None:
        return self._rates[-1][0] if self._rates else None

    def add_imu(self, stamp: int, rate: Sequence[float], specific_force: Sequence[float]) -> bool:
        """Returns whether it was taken. When time jumps back, `estimator` becomes a new one."""
        step = 0 if self.now is None else stamp - self.now
        self._strays = 0 if -BACK <= step <= AHEAD else self._strays + 1
        if 0 < self._strays <= MOST_STRAYS:
            return False
        if step < -BACK:
            self.estimator = Estimator(self.calibration, **self._settings)
            self._frames.clear()
            self._rates.clear()
        if not self.estimator.add_imu(stamp, rate, specific_force):
            return False
        self._strays = 0
        self._rates.append((stamp, rate))
        self._work()
        return True

    def add_frame(self, stamp: int, image: ArrayLike) -> None:
        # One from before a jump back, or with a stray stamp, would else hold up all the others.
        while self._frames and self._frames[-1][0] > stamp:
            self._frames.pop()
            self.counts["frames_dropped"] += 1
        self.counts["frames_dropped"] += len(self._frames) == MOST_FRAMES
        self._frames.append((stamp, image))
        self._work()

    def add_range(self, stamp: int, distance: float, direction: ArrayLike) -> None:
        if self._is_current(stamp):
            self.counts["ranges_taken"] += self.estimator.add_range(stamp, distance, direction)

    def add_pressure(self, stamp: int, pressure: float) -> None:
        if self._is_current(stamp):
            self.counts["pressures_taken"] += self.estimator.add_pressure(stamp, pressure)

    def rate(self) -> Floats:
        """The IMU's over its last few samples, without the bias, rad/s."""
        bias = self.estimator.last_frame().gyroscope_bias
        if not np.isfinite(bias).all():  # at rest, where all that the gyroscope reads is bias
            return np.zeros(3)
        last = self._rates[-1][0]
        read = np.mean([rate for stamp, rate in self._rates if last - stamp <= RATE_SPAN], axis=0)
        gains = self.calibration.rate_from_read
        return np.array((read if gains is None else np.asarray(gains) @ read) - bias)

    def _is_current(self, stamp: int) -> bool:
        """An aid's reading from the future would shut out the true ones after it."""
        return self.now is not None and stamp <= self.now + AHEAD

    def _work(self) -> None:
        while (
            self._frames
            and self.now is not None
            and self.estimator.imu_horizon(self._frames[0][0]) <= self.now
        ):
            self.estimator.add_frame(*self._frames.popleft())
            self.counts["frames_estimated"] += 1
