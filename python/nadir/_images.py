"""Images as the estimator takes them."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core

Pixels = NDArray[np.uint8]


def grey(name: str, image: ArrayLike) -> Pixels:
    """The image's own memory, if it is grey and the kernels can walk its rows."""
    pixels = np.asarray(image)
    channels = pixels.shape[2] if pixels.ndim == 3 else 1
    if pixels.dtype != np.uint8 or pixels.ndim not in (2, 3) or channels not in (1, 3, 4) or not pixels.size:
        raise ValueError(
            f"{name} is {pixels.dtype} of shape {pixels.shape}; "
            "expected uint8 of shape (height, width), or with 1, 3 or 4 channels last"
        )
    if channels > 1:  # red and blue count alike, so their order does not matter
        green = pixels[..., 1].astype(np.uint16)
        pixels = ((2 * green + pixels[..., 0] + pixels[..., 2] + 2) >> 2).astype(np.uint8)
    elif pixels.ndim == 3:
        pixels = pixels[..., 0]
    has_rows = pixels.strides[1] == 1 and pixels.strides[0] >= pixels.shape[1]
    return pixels if has_rows else np.ascontiguousarray(pixels)


def decode_image(data: bytes | bytearray | memoryview) -> Pixels:
    """The grey pixels of a PNG, JPEG or PGM file's bytes, exactly as `nadir run` reads them."""
    height, width, pixels = _core.decode_image(bytes(data))
    return np.frombuffer(pixels, np.uint8).reshape(height, width)
