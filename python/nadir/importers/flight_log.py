"""What is taken from any autopilot's log."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

from .report import InputError, Say
from .tables import IMU_HEADER, Row, finite, joined, possible_pressures, write_table

DOWNWARD = 25  # MAV_SENSOR_ROTATION_PITCH_270
SLOWEST_IMU = 75  # Hz
LONGEST_STEP = 5 * 10**9  # ns; a longer one is a pause, as between two armings
DAMAGED = "the log is damaged, and parts of it are skipped"


def axes_from_angles(roll: float, pitch: float, yaw: float) -> list[float]:
    """The body's three axes in north, east and down, one after the other."""
    (sr, sp, sy), (cr, cp, cy) = ([f(angle) for angle in (roll, pitch, yaw)] for f in (math.sin, math.cos))
    forward = [cp * cy, cp * sy, -sp]
    right = [sr * sp * cy - cr * sy, sr * sp * sy + cr * cy, sr * cp]
    return [*forward, *right, cr * sp * cy + sr * sy, cr * sp * sy - sr * cy, cr * cp]


def in_body(values: Sequence[float]) -> list[float]:
    """For a vector that is followed by the body's axes."""
    return [sum(a * b for a, b in zip(values[:3], values[i : i + 3], strict=True)) for i in (3, 6, 9)]


@dataclass
class FlightLog:
    """All is stamped from the autopilot's boot. The body's axes are forward, right and down."""

    how_to_log_more: str
    imu: list[Row] = field(default_factory=list)  # rad/s and m/s^2
    pressures: list[Row] = field(default_factory=list)  # Pa
    ranges: list[Row] = field(default_factory=list)  # m, downwards
    velocities: list[Row] = field(default_factory=list)  # m/s north, east and down
    attitudes: list[Row] = field(default_factory=list)  # see axes_from_angles
    warnings: list[str] = field(default_factory=list)

    def write(self, mav0: Path, say: Say) -> None:
        imu = finite(self.imu)
        steps = (after - before for before, after in pairwise(sorted(row[0] for row in imu)))
        seconds = sum(step for step in steps if step < LONGEST_STEP) / 1e9
        if seconds == 0:
            raise InputError(f"the log has no samples of an IMU; {self.how_to_log_more}")
        write_table(mav0 / "imu0/data.csv", IMU_HEADER, imu)
        written = [f"{len(imu)} samples of the IMU over {seconds:.0f} s"]
        velocities = [(stamp, in_body(values)) for stamp, values in joined(self.velocities, self.attitudes)]
        for folder, columns, rows, name in (
            ("pressure0", "pressure [Pa]", possible_pressures(self.pressures), "pressures"),
            ("range0", "range [m]", finite(self.ranges), "ranges"),
            (
                "autopilot0",
                "vx [m s^-1],vy [m s^-1],vz [m s^-1]",
                finite(velocities),
                "of the autopilot's velocities",
            ),
        ):
            if rows:
                write_table(mav0 / folder / "data.csv", f"#timestamp [ns],{columns}", rows)
                written.append(f"{len(rows)} {name}")
        if (mav0 / "range0").exists():
            (mav0 / "range0/sensor.yaml").write_text("direction: [0, 0, 1]\n")
        for warning in self.warnings:
            say(f"warning: {warning}")
        if len(imu) < SLOWEST_IMU * seconds:
            rate = len(imu) / seconds
            say(f"warning: the IMU is logged at {rate:.0f} Hz, which is too slow; {self.how_to_log_more}")
        say(f"read {', '.join(written)}")
