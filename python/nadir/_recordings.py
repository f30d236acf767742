"""Whole flights."""

import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arguments import AnyPath, number, paths, setting_texts, whole

LONGEST_FLIGHT = 86400  # s


def run(
    recording: AnyPath,
    *,
    calib: AnyPath | Iterable[AnyPath] = (),
    imu: AnyPath = "",
    stamps: AnyPath = "",
    **settings: str | int,
) -> dict[str, NDArray[Any]]:
    """Estimates a recording as `nadir run` does, and returns the CSV's columns for `pandas.DataFrame`.

    Faults that the run goes on through become warnings. Other threads run meanwhile, and Ctrl-C ends it.

    Args:
        recording: An EuRoC folder, or a folder of images.
        calib: Calibration files, in place of the recording's own.
        imu: A table of the IMU's samples, which a folder of images needs.
        stamps: A table of the frames' stamps, for images whose names are none.
        settings: As for `Estimator`, such as `estimator="nlo"`.
    """
    rows, faults = _core.run(recording, paths(calib), imu, stamps, setting_texts(settings))
    for fault in faults:
        warnings.warn(fault, stacklevel=2)
    t_ns, statuses, numbers, reasons, _ = zip(*rows, strict=True)
    values = [np.array(t_ns, np.int64), np.array(statuses), *np.array(numbers).T.copy(), np.array(reasons)]
    columns = dict(zip(_core.HEADER.strip().split(","), values, strict=True))
    return columns | {"resets": columns["resets"].astype(np.int64)}


def simulate(scene: str, folder: AnyPath, *, seconds: float | None = None, seed: int = 1) -> None:
    """Writes a scene, such as "eight" or "hover", as `folder`/mav0 and `folder`/truth.csv.

    It is `nadir simulate`, and overwrites neither. The seed varies the ground, the gusts and the noise.
    """
    if seconds is not None and not 1 <= number("seconds", seconds) <= LONGEST_FLIGHT:
        raise ValueError(f"seconds is {seconds}; expected 1 to {LONGEST_FLIGHT}")
    _core.simulate(scene, folder, seconds, whole("seed", seed, 0, 2**32 - 1))
