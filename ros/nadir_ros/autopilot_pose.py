"""The autopilot's own pose, from which ours goes on, since ArduPilot adopts the position that it is sent."""

import math
from typing import Any

import numpy as np
from nadir.importers.stamps import stamp_of

from .transforms import Floats, rotation_of, xyz

LONGEST_GAP = 1_200_000_000  # ns; an autopilot that has been silent for longer has no position
LONGEST_RECKONING = 10_000_000_000  # ns for which its last velocity is taken to hold


class AutopilotPose:
    def __init__(self) -> None:
        self._odometry: Any = None

    def take(self, odometry: Any) -> None:
        self._odometry = odometry

    def at(self, stamp: int, published: float = math.inf) -> tuple[Floats, Floats] | None:
        """Its attitude, and its position carried to `stamp`. An old one will do if newer than `published`."""
        last = self._odometry
        if last is None:
            return None
        age = min(stamp - stamp_of(last), LONGEST_RECKONING)
        if abs(age) > LONGEST_GAP and not published < stamp_of(last) < stamp:
            return None
        attitude = rotation_of(last.pose.pose.orientation)
        if attitude is None:
            return None
        position = xyz(last.pose.pose.position) + attitude @ xyz(last.twist.twist.linear) * age / 1e9
        return (attitude, position) if np.isfinite(position).all() else None
