"""Checks of what users pass, so that the compiled module meets only what it can take."""

import os
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
AnyPath = str | os.PathLike[str]


def whole(name: str, value: object, least: int, most: int) -> int:
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        raise ValueError(f"{name} is {value!r}; expected a whole number from {least} to {most}")
    return int(value)


def stamp(t_ns: object) -> int:
    """A float is refused: it is either in seconds, or has lost a date's last digits."""
    return whole("t_ns, in nanoseconds,", t_ns, -(10**15), 9 * 10**18)


def number(name: str, value: object) -> float:
    if not isinstance(value, Real):
        raise ValueError(f"{name} is {value!r}; expected a number")
    return float(value)


def floats(name: str, value: Any, *shape: int) -> Floats:
    """A read-only copy. The numbers may also come in one row or column, as ROS and OpenCV have them."""
    try:
        array = np.array(value, np.float64).squeeze()
        if array.ndim > 1 and array.shape != shape:
            raise ValueError
        array = array.reshape(shape)
    except (TypeError, ValueError):
        size = "a list of" if shape == (-1,) else "x".join(map(str, shape))
        raise ValueError(f"{name} is {value!r}; expected {size} numbers") from None
    array.flags.writeable = False
    return array


def paths(files: AnyPath | Iterable[AnyPath]) -> list[Path]:
    return [Path(files)] if isinstance(files, str | os.PathLike) else [Path(file) for file in files]


def setting_texts(settings: Mapping[str, object]) -> dict[str, str]:
    return {name: str(value) for name, value in settings.items()}
