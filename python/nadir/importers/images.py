"""ROS's images as files of grey pixels."""

import struct
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .report import InputError

# How much each byte of a pixel adds to its grey.
WEIGHTS = {
    "mono8": [1.0],
    "8uc1": [1.0],
    "rgb8": [0.299, 0.587, 0.114],
    "bgr8": [0.114, 0.587, 0.299],
    "8uc3": [0.114, 0.587, 0.299],
    "rgba8": [0.299, 0.587, 0.114, 0],
    "bgra8": [0.114, 0.587, 0.299, 0],
    "yuv422": [0, 1.0],
    "uyvy": [0, 1.0],
    "yuv422_yuy2": [1.0, 0],
    "yuyv": [1.0, 0],
}
# These begin with a whole plane of brightness.
PLANAR = ("nv12", "nv21", "nv24", "i420", "yuv420")
DEEP = ("mono16", "16uc1")


def png(grey: Any) -> bytes:
    def chunk(kind: bytes, data: bytes) -> bytes:
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    header = struct.pack(">IIBBBBB", grey.shape[1], grey.shape[0], 8, 0, 0, 0, 0)
    rows = zlib.compress(np.pad(grey, ((0, 0), (1, 0))).tobytes(), 1)
    return b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + chunk(b"IDAT", rows) + chunk(b"IEND", b"")


def is_deep(image: Any) -> bool:
    encoding = getattr(image, "encoding", "").lower()
    return encoding in DEEP or (encoding.startswith("bayer_") and encoding.endswith("16"))


def brightness_of(image: Any) -> Any:
    """In the image's own range."""
    encoding = image.encoding.lower()
    is_bayer = encoding.startswith("bayer_")
    weights = [1.0] if is_bayer or encoding in PLANAR else WEIGHTS.get(encoding)
    if is_deep(image):
        weights = [256.0, 1.0] if image.is_bigendian else [1.0, 256.0]
    if weights is None:
        known = ", ".join([*WEIGHTS, *PLANAR, *DEEP, "bayer_*"])
        raise InputError(f"the images' encoding is '{image.encoding}'; expected one of {known}")
    width, step, height = image.width * len(weights), image.step, image.height
    is_whole = len(image.data) == step * height
    if encoding in PLANAR:
        # Drivers differ in whether the step or the height counts the colour planes, or neither does.
        if is_whole and 2 * step >= 3 * width:
            step = width
        elif is_whole:
            height = 2 * height // 3
        is_whole = len(image.data) >= step * height
    if step < width or not is_whole or width * height == 0:
        raise InputError(f"an image of {image.width}x{image.height} has {len(image.data)} bytes")
    rows = np.frombuffer(image.data, np.uint8, step * height).reshape(height, step)[:, :width]
    if (
        1 in weights and sum(weights) == 1 and not is_bayer
    ):  # one byte is the brightness, so nothing is copied
        return rows[:, weights.index(1) :: len(weights)]
    grey: Any = sum(
        rows[:, i :: len(weights)] * np.float32(weight) for i, weight in enumerate(weights) if weight
    )
    if is_bayer:  # the binomial filter takes the same share of each colour at every pixel
        grey = np.pad(grey, 1, mode="reflect")
        grey = (grey[:-2] + 2 * grey[1:-1] + grey[2:]) / 4
        grey = (grey[:, :-2] + 2 * grey[:, 1:-1] + grey[:, 2:]) / 4
    return grey


def in_bytes(brightness: NDArray[Any], bits: int) -> NDArray[Any]:
    """For a brightness that uses so many bits."""
    if brightness.dtype == np.uint8:
        return brightness
    return np.asarray(brightness // 2 ** (bits - 8) if bits > 8 else np.rint(brightness), np.uint8)


def encoded(image: Any, bits: int) -> tuple[str, bytes]:
    """The file's extension and bytes. Of 16 bits, `bits` are in use."""
    if hasattr(image, "encoding"):
        return "png", png(in_bytes(brightness_of(image), bits if is_deep(image) else 8))
    data = image.data.tobytes()
    if not data.startswith((b"\xff\xd8", b"\x89PNG")):
        raise InputError(
            f"the compressed images' format is '{image.format}'; expected JPEG, PNG, H.264 or H.265"
        )
    return "jpg" if data[0] == 0xFF else "png", data
