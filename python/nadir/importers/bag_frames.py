"""A bag's images as a recording's frames: a file for each, or one video."""

import re
from pathlib import Path
from typing import Any

from . import images
from .report import InputError
from .tables import write_table

# By a CompressedImage's format: how the parameters begin, without which no frame can be decoded.
VIDEO_STARTS = {
    re.compile("h264|h\\.264|avc"): re.compile(b"\0\0\1[\x27\x47\x67]"),
    re.compile("h265|h\\.265|hevc"): re.compile(b"\0\0\1\x40\x01"),
}


class Frames:
    def __init__(self, cam0: Path, bits: int) -> None:
        self._cam0 = cam0
        self._bits = bits
        self._rows: list[tuple[int, list[str]]] = []
        self._is_video = False
        cam0.mkdir(parents=True)

    def __len__(self) -> int:
        return len(self._rows)

    def add(self, stamp: int, image: Any) -> None:
        form = getattr(image, "format", "").lower()
        start = next((start for name, start in VIDEO_STARTS.items() if name.search(form)), None)
        if self._rows and self._is_video != (start is not None):
            raise InputError("the camera's topic mixes a video with single images")
        self._is_video = start is not None
        if start is None:
            extension, data = images.encoded(image, self._bits)
            name = f"{len(self._rows):06}.{extension}"
            (self._cam0 / "data").mkdir(exist_ok=True)
            (self._cam0 / "data" / name).write_bytes(data)
            self._rows.append((stamp, [name]))
        elif self._rows or start.search(image.data.tobytes()):
            with (self._cam0 / "video").open("ab") as video:
                video.write(image.data.tobytes())
            self._rows.append((stamp, []))

    def finish(self) -> None:
        if not self._rows:
            raise InputError("the camera's video has no key frame, so it cannot be decoded")
        write_table(
            self._cam0 / "data.csv", "#timestamp [ns]" + ("" if self._is_video else ",filename"), self._rows
        )
