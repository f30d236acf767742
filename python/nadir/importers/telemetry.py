"""The logs of MAVLink messages that ground stations keep."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pymavlink.dialects.v20 import common

from .flight_log import DAMAGED, DOWNWARD, FlightLog, axes_from_angles
from .tables import Row

MILLI_G = 9.80665e-3  # m/s^2
# Each with the units of its rates and forces. PX4's RAW_IMU would be in counts, but it sends none.
IMUS = {"HIGHRES_IMU": (1, 1), "SCALED_IMU": (1e-3, MILLI_G), "RAW_IMU": (1e-3, MILLI_G)}
OTHERS = ("SCALED_PRESSURE", "DISTANCE_SENSOR", "ATTITUDE", "LOCAL_POSITION_NED", "GLOBAL_POSITION_INT")
LONGEST_MESSAGE = 290  # bytes, with its arrival
REBOOT = 5 * 10**9  # ns by which the clock goes back


def messages(path: Path, warnings: list[str]) -> Iterator[Any]:
    """Each follows the eight bytes of its arrival. What is no message is skipped."""
    data = path.read_bytes()
    parser = common.MAVLink(None)
    start, skipped = 8, 0
    while start + 8 <= len(data):
        marker, length, flags = data[start : start + 3]
        size = length + (8 if marker == 0xFE else 12 + 13 * (flags & 1))
        try:
            if marker not in (0xFD, 0xFE):
                raise common.MAVError("no message begins here")
            yield parser.decode(bytearray(data[start : start + size]))
            start += size + 8
            skipped = 0
        except common.MAVError:
            start += 1
            skipped += 1
            # Less may be one message of a newer MAVLink, or the last of a log that was cut short.
            if skipped == LONGEST_MESSAGE and DAMAGED not in warnings:
                warnings.append(DAMAGED)


def boots(path: Path, warnings: list[str]) -> list[dict[str, list[tuple[int, Any]]]]:
    """The stamped messages of the first autopilot by kind, for each time that it was started."""
    runs: list[dict[str, list[tuple[int, Any]]]] = [defaultdict(list)]
    system = None
    for message in messages(path, warnings):
        kind = message.get_type()
        if (
            kind not in (*IMUS, *OTHERS)
            or message.get_srcComponent() > 1
            or system not in (None, message.get_srcSystem())
        ):
            continue
        system = message.get_srcSystem()
        stamp = (
            1000 * message.time_usec if hasattr(message, "time_usec") else 1_000_000 * message.time_boot_ms
        )
        if runs[-1][kind] and stamp < runs[-1][kind][-1][0] - REBOOT:
            runs.append(defaultdict(list))
        runs[-1][kind].append((stamp, message))
    return runs


def read(path: Path) -> FlightLog:
    log = FlightLog("telemetry is seldom fast enough, so use the autopilot's own .ulg or .bin")
    runs = boots(path, log.warnings)
    run = max(runs, key=lambda run: max(len(run[kind]) for kind in IMUS))
    if len(runs) > 1:
        log.warnings.append(f"the autopilot started {len(runs)} times, and only the longest run is taken")

    def rows(kind: str, names: list[str], factor: float = 1) -> list[Row]:
        return [(stamp, [factor * getattr(message, name) for name in names]) for stamp, message in run[kind]]

    kind = max(IMUS, key=lambda kind: len(run[kind]))
    for stamp, message in run[kind]:
        if getattr(message, "id", 0) == 0:
            sensors = zip(("gyro", "acc"), IMUS[kind], strict=True)
            log.imu.append(
                (stamp, [unit * getattr(message, axis + name) for name, unit in sensors for axis in "xyz"])
            )
    log.pressures = rows("SCALED_PRESSURE", ["press_abs"], 100)
    log.ranges = [
        (stamp, [message.current_distance / 100])
        for stamp, message in run["DISTANCE_SENSOR"]
        if message.orientation == DOWNWARD
        and message.min_distance < message.current_distance < message.max_distance
    ]
    log.attitudes = [
        (stamp, axes_from_angles(*angles)) for stamp, angles in rows("ATTITUDE", ["roll", "pitch", "yaw"])
    ]
    log.velocities = rows("LOCAL_POSITION_NED", ["vx", "vy", "vz"]) or rows(
        "GLOBAL_POSITION_INT", ["vx", "vy", "vz"], 0.01
    )
    return log
