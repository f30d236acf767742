"""The lens that a CameraInfo message describes."""

import re
from typing import Any, NamedTuple

import numpy as np

FISHEYES = ("equidistant", "fisheye", "kannala_brandt")
RECTIFIED = {"rect", "rectified"}  # words of a topic's name


class Lens(NamedTuple):
    """Named as in a Calibration."""

    resolution: tuple[int, int]
    camera_matrix: list[float]
    distortion_model: str
    distortion: list[float]


def info_topic(image_topic: str) -> str:
    return image_topic.removesuffix("/compressed").rpartition("/")[0] + "/camera_info"


def lens_of(info: Any, image_topic: str) -> Lens | None:
    """None for a camera that was never calibrated. Binning is a resize, which the frames' size tells."""
    matrix, distortion, projection = (
        (info.k, info.d, info.p) if hasattr(info, "k") else (info.K, info.D, info.P)
    )
    model = "".join(c for c in info.distortion_model if c.isalnum() or c == "_")
    # A fisheye without coefficients still has a radius that grows with the angle, and not with its tangent.
    is_pinhole = not any(distortion) and model.lower() not in FISHEYES
    if RECTIFIED & set(re.split("[/_]", image_topic.rpartition("image")[2])):
        matrix, is_pinhole = np.reshape(projection, (3, 4))[:, :3].ravel(), True
    if is_pinhole or len(distortion) == 0:
        model, distortion = "plumb_bob" if is_pinhole else model, np.zeros(4)
    resolution, matrix = (info.width, info.height), np.array(matrix)
    if info.roi.width > 0:  # the rest describes the whole sensor
        resolution = info.roi.width, info.roi.height
        matrix[[2, 5]] -= info.roi.x_offset, info.roi.y_offset
    return Lens(resolution, matrix.tolist(), model, np.array(distortion).tolist()) if matrix[0] > 0 else None
