"""Turns a ROS 1 or ROS 2 bag into an EuRoC folder. `nadir import` runs this."""

import argparse
import shutil
import signal
import struct
import sys
import tempfile
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

try:
    import numpy as np
    from rosbags.highlevel import AnyReader
    from rosbags.typesys import Stores, get_typestore
except ImportError:
    sys.exit(
        "nadir: error: reading a bag needs the Python library rosbags. Get it with\n"
        "  python3 -m venv ~/rosbags && . ~/rosbags/bin/activate && pip install rosbags\n"
        "and run this again in the same shell."
    )

IMAGES = ("sensor_msgs/msg/Image", "sensor_msgs/msg/CompressedImage")
IMU = ("sensor_msgs/msg/Imu",)
CAMERA_INFO = "sensor_msgs/msg/CameraInfo"
IMU_HEADER = (
    "#timestamp [ns],w_RS_S_x [rad s^-1],w_RS_S_y [rad s^-1],w_RS_S_z [rad s^-1],"
    "a_RS_S_x [m s^-2],a_RS_S_y [m s^-2],a_RS_S_z [m s^-2]"
)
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


class InputError(Exception):
    """A fault in what the user gave."""


def say(text: str) -> None:
    print("nadir: " + "".join(c if c.isprintable() else "?" for c in text), file=sys.stderr)


def choose(connections: list[Any], types: tuple[str, ...], wanted: str, flag: str) -> str:
    topics = sorted({str(c.topic) for c in connections if c.msgtype in types and c.msgcount > 0})
    if wanted in topics or (not wanted and len(topics) == 1):
        return wanted or topics[0]
    kinds = " or ".join(name.split("/")[-1] for name in types)
    if topics:
        raise InputError(f"expected {flag} with one of the bag's {kinds} topics: {', '.join(topics)}")
    others = ", ".join(sorted({f"{c.topic} ({c.msgtype})" for c in connections}))
    raise InputError(f"the bag has no {kinds} topic; it has {others or 'no topics'}")


def png(grey: Any) -> bytes:
    def chunk(kind: bytes, data: bytes) -> bytes:
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    header = struct.pack(">IIBBBBB", grey.shape[1], grey.shape[0], 8, 0, 0, 0, 0)
    rows = zlib.compress(np.pad(grey.astype(np.uint8), ((0, 0), (1, 0))).tobytes(), 1)
    return b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + chunk(b"IDAT", rows) + chunk(b"IEND", b"")


def grey_of(image: Any) -> Any:
    encoding = image.encoding.lower()
    is_bayer = encoding.startswith("bayer_") and encoding.endswith("8")
    weights = [1.0] if is_bayer else WEIGHTS.get(encoding)
    if encoding == "mono16":
        weights = [1.0, 0] if image.is_bigendian else [0, 1.0]
    if weights is None:
        known = ", ".join([*WEIGHTS, "mono16", "bayer_*8"])
        raise InputError(f"the images' encoding is '{image.encoding}'; expected one of {known}")
    width = image.width * len(weights)
    if image.step < width or len(image.data) != image.step * image.height or len(image.data) == 0:
        raise InputError(f"an image of {image.width}x{image.height} has {len(image.data)} bytes")
    rows = image.data.reshape(image.height, image.step)[:, :width]
    grey = rows.reshape(image.height, image.width, len(weights)) @ np.array(weights, np.float32)
    if is_bayer:  # the binomial filter takes the same share of each colour at every pixel
        grey = np.pad(grey, 1, mode="reflect")
        grey = (grey[:-2] + 2 * grey[1:-1] + grey[2:]) / 4
        grey = (grey[:, :-2] + 2 * grey[:, 1:-1] + grey[:, 2:]) / 4
    return np.rint(grey)


def encoded(image: Any) -> tuple[str, bytes]:
    if hasattr(image, "encoding"):
        return "png", png(grey_of(image))
    data = image.data.tobytes()
    if not data.startswith((b"\xff\xd8", b"\x89PNG")):
        raise InputError(f"the compressed images' format is '{image.format}'; expected JPEG or PNG")
    return "jpg" if data[0] == 0xFF else "png", data


def camera_yaml(info: Any, is_rectified: bool) -> str:
    """In the form of ROS's own calibration files; empty for a camera that was never calibrated."""
    matrix, distortion = (info.k, info.d) if hasattr(info, "k") else (info.K, info.D)
    if is_rectified:
        matrix, distortion = (
            (info.p if hasattr(info, "p") else info.P).reshape(3, 4)[:, :3].ravel(),
            np.zeros(4),
        )
    model = "".join(c for c in info.distortion_model if c.isalnum() or c == "_")
    text = (
        f"image_width: {info.width}\nimage_height: {info.height}\ncamera_matrix: {matrix.tolist()}\n"
        f"distortion_model: {model if any(distortion) else 'none'}\n"
        f"distortion_coefficients: {distortion.tolist()}\n"
    )
    return text if matrix[0] > 0 else ""


def write_table(path: Path, header: str, rows: Iterable[tuple[int, str]]) -> None:
    """A bag is in the order of arrival, which need not be that of the stamps."""
    with path.open("w") as file:
        file.write(header + "\n")
        file.writelines(f"{stamp},{rest}\n" for stamp, rest in sorted(rows, key=lambda row: row[0]))


def convert(reader: Any, camera: str, imu: str, mav0: Path) -> None:
    (mav0 / "cam0/data").mkdir(parents=True)
    (mav0 / "imu0").mkdir()
    info_topic = camera.removesuffix("/compressed").rpartition("/")[0] + "/camera_info"
    wanted = {(info_topic, CAMERA_INFO), (imu, IMU[0]), *((camera, kind) for kind in IMAGES)}
    connections = [c for c in reader.connections if (c.topic, c.msgtype) in wanted]
    frames: list[tuple[int, str]] = []
    samples: list[tuple[int, str]] = []
    lens = ""
    unstamped = 0
    for connection, arrival, raw in reader.messages(connections=connections):
        message = reader.deserialize(raw, connection.msgtype)
        if connection.msgtype == CAMERA_INFO:
            lens = lens or camera_yaml(message, "rect" in camera.rpartition("image")[2])
            continue
        stamp = message.header.stamp.sec * 10**9 + message.header.stamp.nanosec
        unstamped += stamp == 0
        if connection.topic == imu:
            vectors = (message.angular_velocity, message.linear_acceleration)
            samples.append((stamp or arrival, ",".join(f"{v.x},{v.y},{v.z}" for v in vectors)))
        else:
            extension, data = encoded(message)
            if not frames and getattr(message, "encoding", "") == "mono16" and grey_of(message).max() < 16:
                say("warning: only mono16's upper 8 bits are kept, and the first image hardly uses them")
            frames.append((stamp or arrival, f"{len(frames):06}.{extension}"))
            (mav0 / "cam0/data" / frames[-1][1]).write_bytes(data)
    write_table(mav0 / "cam0/data.csv", "#timestamp [ns],filename", frames)
    write_table(mav0 / "imu0/data.csv", IMU_HEADER, samples)
    if lens:
        (mav0 / "cam0/sensor.yaml").write_text(lens)
    if unstamped:
        say(f"warning: {unstamped} messages have no stamp, and got the time of their arrival")
    say(f"wrote {len(frames)} frames from {camera} and {len(samples)} samples from {imu}")
    missing = "the camera-to-IMU transform" if lens else "the lens and the camera-to-IMU transform"
    say(f"give {missing} to nadir run with --calib")


def import_bag(bag: Path, folder: Path, camera_topic: str, imu_topic: str) -> None:
    if not bag.exists():
        raise InputError(f"{bag}: no such file or folder")
    if (folder / "mav0").exists():
        raise InputError(f"{folder / 'mav0'} exists; expected a folder without a recording")
    # Older ROS 2 bags do not hold their messages' definitions.
    with AnyReader([bag], default_typestore=get_typestore(Stores.ROS2_HUMBLE)) as reader:
        camera = choose(reader.connections, IMAGES, camera_topic, "--camera-topic")
        imu = choose(reader.connections, IMU, imu_topic, "--imu-topic")
        folder.mkdir(parents=True, exist_ok=True)
        partial = Path(tempfile.mkdtemp(dir=folder, suffix=".partial"))
        try:
            convert(reader, camera, imu, partial / "mav0")
            (partial / "mav0").rename(folder / "mav0")
        finally:
            shutil.rmtree(partial)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bag", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--camera-topic", default="")
    parser.add_argument("--imu-topic", default="")
    arguments = parser.parse_args()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        import_bag(arguments.bag, arguments.folder, arguments.camera_topic, arguments.imu_topic)
    except InputError as error:
        say(f"error: {error}")
        return 2
    except (OSError, KeyboardInterrupt) as error:
        say(f"error: {str(error) or 'interrupted'}")
        return 1
    except Exception as error:  # rosbags and its decoders raise many kinds for a damaged bag
        say(f"error: {arguments.bag}: cannot be read as a ROS bag: {error}")
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
