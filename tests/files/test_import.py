"""Bags written by rosbags, and turned into recordings."""

import cv2
import numpy as np
import pytest
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_typestore


def write_bag(path, recording, kind, encoding, cameras=("/down/image",)):
    is_ros1 = kind == "ros1"
    store = get_typestore(Stores.ROS1_NOETIC if is_ros1 else Stores.ROS2_HUMBLE)
    writer = (
        rosbag1.Writer(path)
        if is_ros1
        else rosbag2.Writer(path, version=9, storage_plugin=rosbag2.StoragePlugin[kind])
    )

    def make(name, *fields):
        return store.types[name.replace("/", "/msg/")](*fields)

    def header(stamp):
        time = make("builtin_interfaces/Time", *divmod(stamp, 10**9))
        return make("std_msgs/Header", *([0] if is_ros1 else []), time, "")

    def image(file):
        if encoding == "png":
            return make(
                "sensor_msgs/CompressedImage", header(int(file.stem)), "png", np.fromfile(file, np.uint8)
            )
        pixels = cv2.imread(str(file), cv2.IMREAD_GRAYSCALE if encoding == "mono8" else cv2.IMREAD_COLOR)
        rows = np.pad(pixels.reshape(240, -1), ((0, 0), (0, 4)))
        return make(
            "sensor_msgs/Image", header(int(file.stem)), 240, 320, encoding, 0, rows.shape[1], rows.ravel()
        )

    def sample(line):
        stamp, *values = line.split(",")
        rate, force = (make("geometry_msgs/Vector3", *map(float, values[i : i + 3])) for i in (0, 3))
        attitude = make("geometry_msgs/Quaternion", 0, 0, 0, 1)
        return make(
            "sensor_msgs/Imu",
            header(int(stamp)),
            attitude,
            np.zeros(9),
            rate,
            np.zeros(9),
            force,
            np.zeros(9),
        )

    samples = [sample(line) for line in (recording / "mav0/imu0/data.csv").read_text().splitlines()[1:]]
    samples[10], samples[11] = samples[11], samples[10]
    frames = [image(file) for file in sorted((recording / "mav0/cam0/data").iterdir())]
    serialise = store.serialize_ros1 if is_ros1 else store.serialize_cdr
    with writer:
        for topic, messages in [("/imu", samples), *((camera, frames) for camera in cameras)]:
            connection = writer.add_connection(topic, messages[0].__msgtype__, typestore=store)
            for arrival, message in enumerate(messages, start=1):
                writer.write(connection, arrival, serialise(message, message.__msgtype__))


@pytest.mark.parametrize(("kind", "encoding"), [("ros1", "mono8"), ("SQLITE3", "png"), ("MCAP", "bgr8")])
def test_a_bag_gives_the_estimates_of_its_source(nadir, recording, tmp_path, kind, encoding):
    name = "flight.bag" if kind == "ros1" else "flight"
    write_bag(tmp_path / name, recording, kind, encoding)
    assert "180 frames from /down/image" in nadir("import", name, "out").stderr
    assert "has no lens" in nadir("run", "out", status=2).stderr
    rows = nadir("run", "out", "--calib", recording / "mav0/cam0/sensor.yaml").stdout
    assert rows == (recording / "rows.csv").read_text()
    assert "exists" in nadir("import", name, "out", status=2).stderr


def test_what_is_ambiguous_or_missing_is_named(nadir, recording, tmp_path):
    write_bag(tmp_path / "two.bag", recording, "ros1", "png", ("/left", "/right"))
    assert "topics: /left, /right" in nadir("import", "two.bag", "out", status=2).stderr
    assert not (tmp_path / "out").exists()
    assert "from /right" in nadir("import", "two.bag", "out", "--camera-topic", "/right").stderr
    assert "nadir import" in nadir("run", "two.bag", status=2).stderr

    write_bag(tmp_path / "odd.bag", recording, "ros1", "32FC1")
    assert "encoding is '32FC1'" in nadir("import", "odd.bag", "odd", status=2).stderr
    assert not list((tmp_path / "odd").iterdir())
    (tmp_path / "cut.bag").write_bytes((tmp_path / "two.bag").read_bytes()[:50000])
    assert "cannot be read as a ROS bag" in nadir("import", "cut.bag", "cut", status=2).stderr
    (tmp_path / "rosbags.py").write_text("raise ImportError")
    assert "pip install rosbags" in nadir("import", "two.bag", "x", status=1, PYTHONPATH=str(tmp_path)).stderr
