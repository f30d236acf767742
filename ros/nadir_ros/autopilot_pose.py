"""The autopilot's own pose, from which ours goes on, since ArduPilot adopts the position that it is sent."""

from typing import Any

import numpy as np

from .messages import stamp_of
from .transforms import Floats, rotation_of, xyz

LONGEST_GAP = 1_200_000_000  # ns; an autopilot that has been silent for longer has no position


class AutopilotPose:
    def __init__(self) -> None:
        self._odometry: Any = None

    def take(self, odometry: Any) -> None:
        self._odometry = odometry

    def at(self, stamp: int) -> tuple[Floats, Floats] | None:
        """Its attitude, and its position carried to `stamp`."""
        last = self._odometry
        if last is None or abs(age := stamp - stamp_of(last)) > LONGEST_GAP:
            return None
        attitude = rotation_of(last.pose.pose.orientation)
        if attitude is None:
            return None
        position = xyz(last.pose.pose.position) + attitude @ xyz(last.twist.twist.linear) * age / 1e9
        return (attitude, position) if np.isfinite(position).all() else None
