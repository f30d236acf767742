"""ArduPilot's logs, which describe their own messages."""

import math
import mmap
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from .flight_log import DAMAGED, DOWNWARD, FlightLog, axes_from_angles
from .report import InputError

GOOD_RANGE = 4  # RangeFinder::Status
MARKER = b"\xa3\x95"
DESCRIPTION = 0x80  # the number of the message FMT
WANTED = ("IMU", "BARO", "RFND", "XKF1", "NKF1")
# ArduPilot's letters for a field's type, where they are not those of the module struct.
CODES = dict(zip("anNZcCeELMg", ["64s", "4s", "16s", "64s", *"hHiIiBe"], strict=True))
HUNDREDTHS = "cCeE"


class Layout(NamedTuple):
    name: str
    packing: struct.Struct
    columns: list[str]
    hundredths: list[str]


def layout_of(name: str, types: str, columns: str) -> Layout:
    names = columns.split(",")
    packing = struct.Struct("<" + "".join(CODES.get(letter, letter) for letter in types))
    return Layout(name, packing, names, [n for n, t in zip(names, types, strict=True) if t in HUNDREDTHS])


def messages(data: mmap.mmap, warnings: list[str]) -> Iterator[tuple[str, dict[str, Any]]]:
    """The wanted ones. Only those are unpacked, which makes this many times quicker than pymavlink."""
    description = struct.Struct("<BB4s16s64s")
    lengths = {DESCRIPTION: 3 + description.size}
    layouts: dict[int, Layout] = {}
    start, size = 0, len(data)
    while 0 <= start < size - 3:
        number = data[start + 2]
        end = start + lengths.get(number, 0)
        # A message counts only if another follows it, since damage may begin within it.
        if end == start or end > size or not MARKER.startswith(data[end : end + 2]):
            if end <= size and DAMAGED not in warnings:
                warnings.append(DAMAGED)
            start = data.find(MARKER, start + 1)
            continue
        if number in layouts:
            name, packing, columns, hundredths = layouts[number]
            fields = dict(zip(columns, packing.unpack_from(data, start + 3), strict=True))
            for column in hundredths:
                fields[column] /= 100
            yield name, fields
        elif number == DESCRIPTION:
            described, length, *texts = description.unpack_from(data, start + 3)
            name, types, names = (text.partition(b"\0")[0].decode("latin-1") for text in texts)
            if length >= 3:
                lengths[described] = length
            if name in WANTED:
                layouts[described] = layout_of(name, types, names)
        start = end


def read(path: Path) -> FlightLog:
    log = FlightLog("set the fast IMU's bit in LOG_BITMASK")
    with path.open("rb") as file:
        if file.read(2) != MARKER:
            raise InputError(f"{path}: expected an ArduPilot log, but it does not begin like one")
        with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
            fill(log, messages(data, log.warnings))
    return log


def fill(log: FlightLog, found: Iterator[tuple[str, dict[str, Any]]]) -> None:
    rangefinder = None
    for kind, fields in found:
        # Only the first of several sensors, and the first of the filter's cores.
        if fields.get("I", fields.get("C", 0)) != 0:
            continue
        stamp = 1000 * fields["TimeUS"] if "TimeUS" in fields else 1_000_000 * fields["TimeMS"]
        if kind == "IMU":
            log.imu.append((stamp, [fields[sensor + axis] for sensor in ("Gyr", "Acc") for axis in "XYZ"]))
        elif kind == "BARO":
            log.pressures.append((stamp, [fields["Press"]]))
        elif kind != "RFND":
            log.velocities.append((stamp, [fields["V" + axis] for axis in "NED"]))
            log.attitudes.append(
                (stamp, axes_from_angles(*(math.radians(fields[name]) for name in ("Roll", "Pitch", "Yaw"))))
            )
        elif (
            fields.get("Orient") == DOWNWARD
            and fields.get("Stat") == GOOD_RANGE
            and rangefinder in (None, fields["Instance"])
        ):
            rangefinder = fields["Instance"]
            # Older versions log a count of centimetres.
            log.ranges.append((stamp, [fields["Dist"] / (100 if isinstance(fields["Dist"], int) else 1)]))
