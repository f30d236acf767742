"""Bags written by rosbags, and turned into recordings."""

import cv2
import numpy as np
import pytest
import yaml
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_typestore


def write_bag(
    path, recording, kind, encoding, cameras=("/down/image",), imus=("/imu",), info=None, more=None
):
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
        pixels = cv2.imread(str(file), cv2.IMREAD_COLOR if encoding == "bgr8" else cv2.IMREAD_GRAYSCALE)
        if encoding == "16UC1":  # 12 bits in use
            pixels = (pixels.astype("<u2") << 4).view(np.uint8)
        rows = np.pad(pixels.reshape(240, -1), ((0, 120 if encoding == "nv12" else 0), (0, 4)))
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
    topics = [*((imu, samples) for imu in imus), *((camera, frames) for camera in cameras)]
    if info:
        matrix, roi = np.array(info[0], float), make("sensor_msgs/RegionOfInterest", *info[1], False)
        fields = [
            960,
            1280,
            *(info[2:] or ["plumb_bob", np.zeros(5)]),
            matrix,
            np.zeros(9),
            np.zeros(12),
            0,
            0,
            roi,
        ]
        topics.append(("/down/camera_info", [make("sensor_msgs/CameraInfo", header(1), *fields)]))
    topics += more(make, header) if more else []
    serialise = store.serialize_ros1 if is_ros1 else store.serialize_cdr
    with writer:
        for topic, messages in topics:
            connection = writer.add_connection(topic, messages[0].__msgtype__, typestore=store)
            for arrival, message in enumerate(messages, start=1):
                writer.write(connection, arrival, serialise(message, message.__msgtype__))


@pytest.mark.parametrize(
    ("kind", "encoding"),
    [("ros1", "mono8"), ("SQLITE3", "png"), ("MCAP", "bgr8"), ("ros1", "16UC1"), ("MCAP", "nv12")],
)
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
    assert not (tmp_path / "odd").exists()
    (tmp_path / "cut.bag").write_bytes((tmp_path / "two.bag").read_bytes()[:50000])
    assert "rosbag reindex" in nadir("import", "cut.bag", "cut", status=2).stderr
    (tmp_path / "rosbags.py").write_text("raise ImportError")
    assert "pip install rosbags" in nadir("import", "two.bag", "x", status=1, PYTHONPATH=str(tmp_path)).stderr


def test_a_realsense_bag_without_metadata_and_with_a_cropped_sensor(nadir, recording, tmp_path):
    info = ([224, 0, 660, 0, 224, 420, 0, 0, 1], (500, 300, 240, 320))
    write_bag(
        tmp_path / "bag", recording, "SQLITE3", "png", imus=("/gyro/sample", "/accel/sample"), info=info
    )
    (tmp_path / "bag/metadata.yaml").unlink()
    assert "from /gyro/sample and /accel/sample" in nadir("import", "bag", "out").stderr
    ours, theirs = (
        np.loadtxt(top / "mav0/imu0/data.csv", delimiter=",") for top in (tmp_path / "out", recording)
    )
    assert np.array_equal(ours, theirs)
    lens = yaml.safe_load((tmp_path / "out/mav0/cam0/sensor.yaml").read_text())
    assert (lens["image_width"], lens["camera_matrix"][2], lens["camera_matrix"][5]) == (320, 160, 120)


@pytest.mark.parametrize(
    ("topic", "model", "distortion"),
    [("/down/image", "equidistant", [0.0] * 4), ("/down/image_corrected", "plumb_bob", [-0.2, 0.05, 0, 0])],
)
def test_only_a_rectified_topic_loses_its_distortion(nadir, recording, tmp_path, topic, model, distortion):
    info = ([224, 0, 660, 0, 224, 420, 0, 0, 1], (0, 0, 0, 0), model, np.array(distortion))
    write_bag(tmp_path / "a.bag", recording, "ros1", "png", cameras=(topic,), info=info)
    nadir("import", "a.bag", "out")
    lens = yaml.safe_load((tmp_path / "out/mav0/cam0/sensor.yaml").read_text())
    assert (lens["distortion_model"], lens["distortion_coefficients"]) == (model, distortion)


def test_a_bags_ranges_and_pressures_are_taken_or_named(nadir, recording, tmp_path):
    def aids(make, header):
        ranges = [
            make("sensor_msgs/Range", header(1 + i), 1, 0.1, 0.2, 40, r)
            for i, r in enumerate([3, np.inf, 0.1, 4])
        ]
        pressures = [[make("sensor_msgs/FluidPressure", header(1), pascals, 0)] for pascals in (96000, 12)]
        return [("/lidar", ranges), ("/static", pressures[0]), ("/airspeed", pressures[1])]

    write_bag(tmp_path / "a.bag", recording, "ros1", "png", more=aids)
    nadir("import", "a.bag", "out")
    assert (tmp_path / "out/mav0/range0/data.csv").read_text().split()[-2:] == ["1,3.0", "4,4.0"]
    assert (tmp_path / "out/mav0/pressure0/data.csv").read_text().split()[-1] == "1,96000.0"
    write_bag(
        tmp_path / "b.bag",
        recording,
        "ros1",
        "png",
        more=lambda *tools: [*aids(*tools), ("/sonar", aids(*tools)[0][1])],
    )
    assert "the ranges of /lidar, /sonar are left out" in nadir("import", "b.bag", "two").stderr


def test_h264_becomes_a_video_from_its_first_key_frame(nadir, recording, tmp_path):
    packets = [b"\0\0\0\1\x41old", b"\0\0\0\1\x67key", b"\0\0\0\1\x41next"]

    def video(make, header):
        pairs = enumerate(np.frombuffer(packet, np.uint8) for packet in packets)
        return [
            (
                "/h264",
                [make("sensor_msgs/CompressedImage", header(10 + i), "h264", data) for i, data in pairs],
            )
        ]

    write_bag(tmp_path / "a.bag", recording, "ros1", "png", cameras=(), more=video)
    nadir("import", "a.bag", "out")
    assert (tmp_path / "out/mav0/cam0/video").read_bytes() == b"".join(packets[1:])
    assert (tmp_path / "out/mav0/cam0/data.csv").read_text().splitlines()[1:] == ["11", "12"]
