"""PX4's logs."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from pyulog import ULog

from .flight_log import DAMAGED, DOWNWARD, FlightLog
from .tables import Row

TOPICS = [
    "sensor_combined",
    "vehicle_air_data",
    "distance_sensor",
    "vehicle_local_position",
    "vehicle_attitude",
]


def rows_of(data: dict[str, Any], columns: Sequence[Any], is_valid: Any = True) -> list[Row]:
    stamps = data.get("timestamp_sample", data["timestamp"])
    stamps = np.where(stamps > 0, stamps, data["timestamp"])
    keep = (stamps > 0) & is_valid
    values = np.column_stack(columns).astype(float)[keep].tolist()
    return list(zip((1000 * stamp for stamp in stamps[keep].tolist()), values, strict=True))


def axes_of(data: dict[str, Any]) -> list[Any]:
    w, x, y, z = (data[f"q[{i}]"].astype(float) for i in range(4))
    forward = [1 - 2 * (y * y + z * z), 2 * (x * y + w * z), 2 * (x * z - w * y)]
    right = [2 * (x * y - w * z), 1 - 2 * (x * x + z * z), 2 * (y * z + w * x)]
    return [*forward, *right, 2 * (x * z + w * y), 2 * (y * z - w * x), 1 - 2 * (x * x + y * y)]


def read(path: Path) -> FlightLog:
    file = ULog(str(path), TOPICS)
    log = FlightLog("add the high-rate or the estimator-replay topics to SDLOG_PROFILE")
    if file.file_corruption:
        log.warnings.append(DAMAGED)
    for topic in sorted(file.data_list, key=lambda topic: topic.multi_id):
        data = topic.data
        if topic.name == "distance_sensor" and not log.ranges:
            distance = data["current_distance"]
            is_valid = (data["orientation"] == DOWNWARD) & (data.get("signal_quality", -1) != 0)
            is_valid &= (distance > data["min_distance"]) & (distance < data["max_distance"])
            log.ranges = rows_of(data, [distance], is_valid)
        if topic.multi_id > 0:
            continue
        if topic.name == "sensor_combined":
            log.imu = rows_of(
                data, [data[f"{name}[{i}]"] for name in ("gyro_rad", "accelerometer_m_s2") for i in range(3)]
            )
        elif topic.name == "vehicle_air_data":
            log.pressures = rows_of(data, [data["baro_pressure_pa"]])
        elif topic.name == "vehicle_local_position":
            log.velocities = rows_of(
                data, [data[name] for name in ("vx", "vy", "vz")], data["v_xy_valid"] != 0
            )
        elif topic.name == "vehicle_attitude":
            log.attitudes = rows_of(data, axes_of(data))
    return log
