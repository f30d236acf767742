"""Autopilots' logs, written here from their formats' descriptions, and turned into recordings."""

import json
import re
import shutil
import struct

import cv2
import numpy as np
import pytest
from pymavlink.dialects.v20 import common
from scipy.spatial.transform import Rotation

BOOT = 1_749_999_980_000_000_000  # ns


class Flight:
    """The recording as an autopilot has it: in microseconds from its boot, with z down."""

    def __init__(self, recording):
        imu = np.loadtxt(recording / "mav0/imu0/data.csv", delimiter=",")
        truth = np.loadtxt(recording / "truth.csv", delimiter=",")
        flip = Rotation.from_euler("x", np.pi)
        stamps = [np.rint((table[:, 0] - BOOT) / 1e3).astype(int).tolist() for table in (imu, truth)]
        self.imu = list(
            zip(stamps[0], np.hstack([flip.apply(imu[:, 1:4]), flip.apply(imu[:, 4:])]), strict=True)
        )
        self.velocities = flip.apply(truth[:, 8:11])
        attitudes = flip * Rotation.from_quat(truth[:, [5, 6, 7, 4]]) * flip
        self.states = list(zip(stamps[1], attitudes, attitudes.apply(self.velocities), strict=True))


def ulog(flight):
    topics = {
        "sensor_combined": "float[3] gyro_rad;float[3] accelerometer_m_s2;",
        "vehicle_air_data": "float baro_pressure_pa;",
        "distance_sensor": "float min_distance;float max_distance;"
        "float current_distance;uint8_t orientation;",
        "vehicle_attitude": "float[4] q;",
        "vehicle_local_position": "float vx;float vy;float vz;bool v_xy_valid;",
    }

    def message(kind, data):
        return struct.pack("<Hc", len(data), kind) + data

    def data(topic, stamp, layout, *values):
        return message(b"D", struct.pack("<HQ" + layout, topic, stamp, *values))

    log = b"ULog\x01\x12\x35\x01" + bytes(8)
    log += b"".join(
        message(b"F", f"{name}:uint64_t timestamp;{fields}".encode()) for name, fields in topics.items()
    )
    log += b"".join(message(b"A", struct.pack("<BH", 0, i) + name.encode()) for i, name in enumerate(topics))
    log += b"".join(data(0, stamp, "6f", *values) for stamp, values in flight.imu)
    for stamp, attitude, velocity in flight.states:
        log += (
            data(1, stamp, "f", 96000)
            + data(2, stamp, "3fB", 0.1, 40, 3, 25)
            + data(2, stamp + 1, "3fB", 0.1, 40, 9, 0)
        )
        log += data(3, stamp, "4f", *attitude.as_quat()[[3, 0, 1, 2]]) + data(
            4, stamp, "3f?", *velocity, True
        )
    return log


def dataflash(flight):
    kinds = {
        "IMU": ("QBffffff", "TimeUS,I,GyrX,GyrY,GyrZ,AccX,AccY,AccZ"),
        "BARO": ("QBf", "TimeUS,I,Press"),
        "RFND": ("QBfBB", "TimeUS,Instance,Dist,Stat,Orient"),
        "XKF1": ("QBffffff", "TimeUS,C,Roll,Pitch,Yaw,VN,VE,VD"),
    }

    def message(name, *values):
        return b"\xa3\x95" + struct.pack("<B" + kinds[name][0], list(kinds).index(name), *values)

    log = b""
    for number, (name, (layout, columns)) in enumerate(kinds.items()):
        texts = (text.encode() for text in (name, layout, columns))
        log += b"\xa3\x95\x80" + struct.pack("<BB4s16s64s", number, 3 + struct.calcsize("<" + layout), *texts)
    for stamp, values in flight.imu:
        log += message("IMU", stamp, 0, *values) + message("IMU", stamp, 1, *-values)
    for stamp, attitude, velocity in flight.states:
        log += (
            message("BARO", stamp, 0, 96000)
            + message("RFND", stamp, 0, 3, 4, 25)
            + message("RFND", stamp, 1, 9, 4, 0)
        )
        log += message("XKF1", stamp, 0, *attitude.as_euler("ZYX", degrees=True)[::-1], *velocity)
    return log


def telemetry(flight):
    link = common.MAVLink(None, 1, 1)
    messages = [link.highres_imu_encode(stamp, *v[3:], *v[:3], *[0] * 7, 63) for stamp, v in flight.imu]
    for stamp, attitude, velocity in flight.states:
        messages += [
            link.scaled_pressure_encode(stamp // 1000, 960, 0, 0),
            link.distance_sensor_encode(stamp // 1000, 10, 4000, 300, 0, 0, 25, 255),
            link.attitude_encode(stamp // 1000, *attitude.as_euler("ZYX")[::-1], 0, 0, 0),
            link.local_position_ned_encode(stamp // 1000, 0, 0, 0, *velocity),
        ]
    return b"".join(bytes(8) + message.pack(link) for message in messages)


def table(path):
    return np.loadtxt(path / "data.csv", delimiter=",", ndmin=2)


def write_video(path, recording, first=0, end=None):
    video = cv2.VideoWriter(str(path), cv2.CAP_OPENCV_MJPEG, cv2.VideoWriter_fourcc(*"MJPG"), 30, (320, 240))
    for image in sorted((recording / "mav0/cam0/data").iterdir())[first:end]:
        video.write(cv2.imread(str(image)))
    video.release()


@pytest.mark.parametrize(("name", "write"), [("a.ulg", ulog), ("a.BIN", dataflash), ("a.tlog", telemetry)])
def test_a_log_that_is_cut_short_gives_its_sensors_and_velocity(nadir, recording, tmp_path, name, write):
    flight = Flight(recording)
    (tmp_path / name).write_bytes(write(flight)[:-5])
    assert "give --video" in nadir("import", name, "out").stderr
    mav0 = tmp_path / "out/mav0"
    expected = np.array([[1000 * stamp, *values] for stamp, values in flight.imu])
    assert np.abs(table(mav0 / "imu0") - expected).max() < 1e-5
    assert set(table(mav0 / "pressure0")[:, 1]) == {96000}
    assert set(table(mav0 / "range0")[:, 1]) == {3}
    assert np.abs(table(mav0 / "autopilot0")[:170, 1:] - flight.velocities[:170]).max() < 1e-4

    (tmp_path / name).write_bytes(bytes(range(256)) * 20)
    nadir("import", name, "noise", status=2)
    assert not (tmp_path / "noise").exists()


def test_a_video_is_placed_in_the_log_and_the_report_draws_the_autopilots_velocity(
    nadir, recording, tmp_path, browser
):
    flight = Flight(recording)
    (tmp_path / "a.ulg").write_bytes(ulog(flight))
    write_video(tmp_path / "a.avi", recording, first=15)
    assert "nadir import" in nadir("run", "a.avi", "--imu", "a.ulg", status=2).stderr
    nadir("import", "a.ulg", "out", "--video", "a.avi")
    assert table(tmp_path / "out/mav0/cam0")[0, 0] / 1e3 == pytest.approx(flight.states[15][0], abs=3000)

    text = (recording / "mav0/cam0/sensor.yaml").read_text()
    pose = np.diag([1, -1, -1, 1]) @ np.reshape(json.loads(text.split("data: ")[1].split("\n")[0]), (4, 4))
    (tmp_path / "rig.yaml").write_text(f"T_imu_cam: {pose.tolist()}\n{text}")
    shutil.rmtree(tmp_path / "out/mav0/range0")  # its readings are made up
    rows = nadir("run", "out", "--calib", "rig.yaml", "--report", "out.html").stdout.splitlines()[-30:]
    assert np.abs(np.loadtxt(rows, delimiter=",", usecols=(9, 10, 11)) - flight.velocities[-30:]).max() < 0.2
    browser.get((tmp_path / "out.html").as_uri())
    legend = browser.find_element("css selector", "#plots .legend").text
    assert "autopilot's estimate" in legend
    assert "truth" not in legend


def test_a_video_that_is_cut_short_warns_and_one_of_another_flight_is_refused(nadir, recording, tmp_path):
    write_video(tmp_path / "a.avi", recording)
    whole = (tmp_path / "a.avi").read_bytes()
    (tmp_path / "cut.avi").write_bytes(whole[: len(whole) // 2])
    files = ["--imu", recording / "mav0/imu0/data.csv", "--calib", recording / "mav0/cam0/sensor.yaml"]
    assert "cut short" not in nadir("run", "a.avi", *files).stderr
    assert "cut short" in nadir("run", "cut.avi", *files).stderr

    nadir("simulate", "hover", "other", "--seconds", "8")
    (tmp_path / "other.ulg").write_bytes(ulog(Flight(tmp_path / "other")))
    assert (
        "cannot be placed in the log"
        in nadir("import", "other.ulg", "out", "--video", "a.avi", status=2).stderr
    )
    assert not (tmp_path / "out/mav0").exists()


@pytest.mark.parametrize(("name", "write"), [("a.bin", dataflash), ("a.tlog", telemetry)])
def test_a_hole_in_a_log_is_one_warning_and_loses_only_itself(nadir, recording, tmp_path, name, write):
    flight = Flight(recording)
    whole = write(flight)
    (tmp_path / name).write_bytes(whole[:-5])
    assert "damaged" not in nadir("import", name, "cut").stderr
    (tmp_path / name).write_bytes(whole[:20000] + bytes(5000) + whole[25000:])
    told = nadir("import", name, "out").stderr
    assert (told.count("the log is damaged"), len(told.splitlines())) == (1, 3)
    rows, sound = (set(map(tuple, table(tmp_path / f"{out}/mav0/imu0"))) for out in ("out", "cut"))
    assert rows < sound
    assert len(rows) > len(sound) - 120


def test_a_pause_between_two_armings_is_no_slow_imu(nadir, recording, tmp_path):
    flight = Flight(recording)
    flight.imu += [(stamp + 600_000_000, values) for stamp, values in flight.imu]
    (tmp_path / "a.ulg").write_bytes(ulog(flight))
    assert "too slow" not in nadir("import", "a.ulg", "out").stderr


def test_a_video_of_a_later_lap_is_placed_there_and_twin_laps_are_refused(nadir, tmp_path):
    nadir("simulate", "eight", "laps", "--seconds", "32", "--seed", "5", "--threads", "2")
    flight = Flight(tmp_path / "laps")
    write_video(tmp_path / "a.avi", tmp_path / "laps", first=330, end=900)
    (tmp_path / "a.ulg").write_bytes(ulog(flight))
    nadir("import", "a.ulg", "out", "--video", "a.avi")
    assert table(tmp_path / "out/mav0/cam0")[0, 0] / 1e3 == pytest.approx(flight.states[330][0], abs=3000)

    flight.imu += [(stamp + 33_000_000, values) for stamp, values in flight.imu]
    (tmp_path / "twice.ulg").write_bytes(ulog(flight))
    assert "ambiguous" in nadir("import", "twice.ulg", "twice", "--video", "a.avi", status=2).stderr


def test_frames_that_a_video_has_lost_are_named(nadir, recording, tmp_path):
    write_video(tmp_path / "a.avi", recording)
    whole = (tmp_path / "a.avi").read_bytes()
    start, end = len(whole) // 2, len(whole) * 6 // 10
    (tmp_path / "hole.avi").write_bytes(whole[:start] + bytes(end - start) + whole[end:])
    files = ["--imu", recording / "mav0/imu0/data.csv", "--calib", recording / "mav0/cam0/sensor.yaml"]
    assert "missing" not in nadir("run", "a.avi", *files).stderr
    assert re.search(r"1\d frames are missing at [23]\.\d s", nadir("run", "hole.avi", *files).stderr)
