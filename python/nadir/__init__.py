"""Metric velocity and ground distance from one camera and one IMU.

Feed an `Estimator` with samples and frames, or give `run` a whole recording. Stamps are whole nanoseconds,
and all else is in SI units. Bad input raises ValueError.
"""

from ._calibration import Calibration, load_calibration
from ._estimate import Estimate, FrameInfo, Status
from ._estimator import Estimator
from ._images import decode_image
from ._recordings import run, simulate

__all__ = [
    "Calibration",
    "Estimate",
    "Estimator",
    "FrameInfo",
    "Status",
    "decode_image",
    "load_calibration",
    "run",
    "simulate",
]
