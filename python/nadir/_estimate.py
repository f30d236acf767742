"""What an estimator returns."""

from dataclasses import dataclass
from enum import Enum

import numpy as np

from ._arguments import Floats


class Status(str, Enum):
    """How far an estimate holds. Each equals the word in the CSV's column."""

    INITIALIZING = "initializing"
    TRACKING = "tracking"
    DEGRADED = "degraded"
    LOST = "lost"

    def __str__(self) -> str:
        return self.value

    @property
    def is_usable(self) -> bool:
        """Whether the velocity may be used, within its sigmas: when tracking or degraded."""
        return self in (Status.TRACKING, Status.DEGRADED)


@dataclass(frozen=True, slots=True, eq=False)
class Estimate:
    """The vehicle at one moment. What is not known is NaN.

    Attributes:
        t_ns: The frame's own stamp, or the moment that was asked for.
        status: Whether there is an estimate.
        position: The IMU's, m, in a world with z up and any origin and heading.
        world_from_body: Its attitude, as Hamilton's w, x, y and z.
        velocity: The IMU's, in its own axes, m/s.
        distance: From the camera to the plane, perpendicular, m.
        normal: The plane's, in the camera's axes, pointing at the plane.
        velocity_sigma: m/s.
        distance_sigma: m.
        inlier_share: The share of the tiles that agree on the motion.
        time_offset: Seconds to add to a frame's stamp to get the IMU's time.
        resets: How often the estimate was lost. The pose may jump each time.
        nearest_range: To the nearest learned point in view, m.
        position_sigma: How far the position has drifted along any axis since the first estimate, m.
        heading_sigma: The same for the heading, rad.
        reason: Why the status is not tracking, in a few words such as "no texture"; else empty.
        is_fit_to_fly: Whether the velocity is sure enough to be given to an autopilot.
    """

    t_ns: int
    status: Status
    position: Floats
    world_from_body: Floats
    velocity: Floats
    distance: float
    normal: Floats
    velocity_sigma: Floats
    distance_sigma: float
    inlier_share: float
    time_offset: float
    resets: int
    nearest_range: float
    position_sigma: float
    heading_sigma: float
    reason: str
    is_fit_to_fly: bool


@dataclass(frozen=True, slots=True, eq=False)
class FrameInfo:
    """What else is known at the last frame. The biases are NaN until there is a scale.

    Attributes:
        exposure_ns: When its estimate holds, on the IMU's clock.
        is_repeated: The image was the one before it again, so the camera has frozen.
        gyroscope_bias: rad/s.
        accelerometer_bias: m/s^2.
        tilt_sigma: rad.
    """

    exposure_ns: int
    is_repeated: bool
    gyroscope_bias: Floats
    accelerometer_bias: Floats
    tilt_sigma: float


def estimate_of(row: tuple[int, str, list[float], str, bool]) -> Estimate:
    t_ns, status, numbers, reason, is_fit_to_fly = row
    array = np.array(numbers)
    distance_sigma, inlier_share, time_offset, resets, nearest_range = numbers[17:22]
    return Estimate(
        t_ns=t_ns,
        status=Status(status),
        position=array[0:3],
        world_from_body=array[3:7],
        velocity=array[7:10],
        distance=numbers[10],
        normal=array[11:14],
        velocity_sigma=array[14:17],
        distance_sigma=distance_sigma,
        inlier_share=inlier_share,
        time_offset=time_offset,
        resets=int(resets),
        nearest_range=nearest_range,
        position_sigma=numbers[22],
        heading_sigma=numbers[23],
        reason=reason,
        is_fit_to_fly=is_fit_to_fly,
    )
