"""ArduPilot's logs."""

import math
from pathlib import Path

from pymavlink.DFReader import DFReader_binary

from .flight_log import DOWNWARD, FlightLog, axes_from_angles
from .report import InputError

GOOD_RANGE = 4  # RangeFinder::Status


def read(path: Path) -> FlightLog:
    with path.open("rb") as start:
        if start.read(2) != b"\xa3\x95":
            raise InputError(f"{path}: expected an ArduPilot log, but it does not begin like one")
    log = FlightLog("set the fast IMU's bit in LOG_BITMASK")
    file = DFReader_binary(str(path))
    rangefinder = None
    while (message := file.recv_match(type=["IMU", "BARO", "RFND", "XKF1", "NKF1"])) is not None:
        fields = message.to_dict()
        kind = message.get_type()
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
    file.close()
    return log
