"""ROS 1 and ROS 2 bags."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from rosbags.highlevel import AnyReader
from rosbags.typesys import Stores, get_typestore

from . import images
from .bag_frames import Frames
from .camera_info import Lens, info_topic, lens_of
from .report import InputError, Say
from .stamps import stamp_of
from .tables import IMU_HEADER, Row, finite, joined, possible_pressures, write_table

IMAGES = ("sensor_msgs/msg/Image", "sensor_msgs/msg/CompressedImage")
IMU = ("sensor_msgs/msg/Imu",)
CAMERA_INFO = "sensor_msgs/msg/CameraInfo"
RANGE, PRESSURE = "sensor_msgs/msg/Range", "sensor_msgs/msg/FluidPressure"


def cure_for(bag: Path) -> str:
    """For a bag that was not closed."""
    names = [bag.name, *(file.name for file in bag.glob("*"))]
    if any(name.endswith(".mcap") for name in names):
        return " If it was cut short, `mcap recover` mends it."
    if any(name.endswith((".bag", ".bag.active")) for name in names):
        return " If it was cut short, `rosbag reindex` mends it; then give it a name that ends in .bag."
    return (
        " If it was cut short, `sqlite3 FILE .recover` mends it."
        if any(".db3" in name for name in names)
        else ""
    )


def files_of(bag: Path) -> list[Path]:
    """A ROS 2 bag gets its metadata only when it is closed, and its files can be read without."""
    if not bag.is_dir() or (bag / "metadata.yaml").exists():
        return [bag]
    files = sorted(file for file in bag.iterdir() if file.suffix in (".db3", ".mcap"))
    if not files:
        raise InputError(f"{bag}: expected a ROS 2 bag, with .db3 or .mcap files in it")
    return files


def topics_of(connections: list[Any], types: tuple[str, ...]) -> list[str]:
    return sorted({str(c.topic) for c in connections if c.msgtype in types and c.msgcount > 0})


def choose(connections: list[Any], types: tuple[str, ...], wanted: str, flag: str) -> str:
    topics = topics_of(connections, types)
    if wanted in topics or (not wanted and len(topics) == 1):
        return wanted or topics[0]
    kinds = " or ".join(name.split("/")[-1] for name in types)
    if topics:
        raise InputError(f"expected {flag} with one of the bag's {kinds} topics: {', '.join(topics)}")
    others = ", ".join(sorted({f"{c.topic} ({c.msgtype})" for c in connections}))
    raise InputError(f"the bag has no {kinds} topic; it has {others or 'no topics'}")


def choose_imu(connections: list[Any], wanted: str) -> tuple[str, str]:
    """The topics of the rates and of the forces, which a RealSense keeps apart."""
    topics = topics_of(connections, IMU)
    for rates in topics:
        forces = rates.replace("gyro", "accel")
        if (
            forces != rates
            and forces in topics
            and (wanted in (rates, forces) or (not wanted and len(topics) == 2))
        ):
            return rates, forces
    both = choose(connections, IMU, wanted, "--imu-topic")
    return both, both


def camera_yaml(lens: Lens) -> str:
    """In the form of ROS's own calibration files."""
    width, height = lens.resolution
    return (
        f"image_width: {width}\nimage_height: {height}\ncamera_matrix: {lens.camera_matrix}\n"
        f"distortion_model: {lens.distortion_model}\ndistortion_coefficients: {lens.distortion}\n"
    )


def messages(reader: Any, wanted: set[tuple[str, str]]) -> Iterator[tuple[str, int, Any]]:
    """Each with its topic and the time of its arrival."""
    connections = [c for c in reader.connections if (c.topic, c.msgtype) in wanted]
    for connection, arrival, raw in reader.messages(connections=connections):
        yield connection.topic, arrival, reader.deserialize(raw, connection.msgtype)


def write_aids(reader: Any, mav0: Path, say: Say) -> None:
    for kind, name, unit in (RANGE, "range", "m"), (PRESSURE, "pressure", "Pa"):
        topics = topics_of(reader.connections, (kind,))
        # MAVROS publishes an airspeed sensor's differential pressure in the same type.
        readings = {topic: rows for topic in topics if (rows := readings_of(reader, topic, kind))}
        if len(readings) == 1:
            [(topic, rows)] = readings.items()
            write_table(mav0 / f"{name}0/data.csv", f"#timestamp [ns],{name} [{unit}]", rows)
            beam = (
                ", taken to be along the camera's axis; else give range0/sensor.yaml" if kind == RANGE else ""
            )
            say(f"wrote {len(rows)} {name}s from {topic}{beam}")
        elif topics:
            cause = "it is not known which is meant" if readings else "none is a possible reading"
            say(f"warning: the {name}s of {', '.join(topics)} are left out, since {cause}")


def readings_of(reader: Any, topic: str, kind: str) -> list[Row]:
    found = ((stamp_of(one) or arrival, one) for _, arrival, one in messages(reader, {(topic, kind)}))
    if kind == PRESSURE:
        return possible_pressures((stamp, [one.fluid_pressure]) for stamp, one in found)
    # Beyond its limits, a reading stands for none.
    return finite((stamp, [one.range]) for stamp, one in found if one.min_range <= one.range <= one.max_range)


def bits_in_use(reader: Any, camera: str) -> int:
    """Sensors of 10 or 12 bits leave the top of 16 empty."""
    brightest = 255
    for _, _, image in messages(reader, {(camera, kind) for kind in IMAGES}):
        if not images.is_deep(image) or brightest.bit_length() == 16:
            break
        brightest = max(brightest, int(images.brightness_of(image).max()))
    return brightest.bit_length()


def write_recording(reader: Any, camera: str, imu: tuple[str, str], mav0: Path, say: Say) -> None:
    info = info_topic(camera)
    frames = Frames(mav0 / "cam0", bits_in_use(reader, camera))
    rates: list[Row] = []
    forces: list[Row] = []
    lens = None
    unstamped = 0
    wanted = {(info, CAMERA_INFO), *((topic, IMU[0]) for topic in imu), *((camera, kind) for kind in IMAGES)}
    for topic, arrival, message in messages(reader, wanted):
        if topic == info:
            lens = lens or lens_of(message, camera)
            continue
        stamp = stamp_of(message)
        unstamped += stamp == 0
        if topic == camera:
            frames.add(stamp or arrival, message)
        for source, rows, field in (
            (imu[0], rates, "angular_velocity"),
            (imu[1], forces, "linear_acceleration"),
        ):
            if topic == source:
                vector = getattr(message, field)
                rows.append((stamp or arrival, (vector.x, vector.y, vector.z)))
    if imu[0] == imu[1]:
        samples: list[Row] = [
            (stamp, [*rate, *force]) for (stamp, rate), (_, force) in zip(rates, forces, strict=True)
        ]
    else:
        samples = joined(rates, finite(forces))
    frames.finish()
    write_table(mav0 / "imu0/data.csv", IMU_HEADER, samples)
    if lens:
        (mav0 / "cam0/sensor.yaml").write_text(camera_yaml(lens))
    if unstamped:
        say(f"warning: {unstamped} messages have no stamp, and got the time of their arrival")
    topics = " and ".join(dict.fromkeys(imu))
    say(f"wrote {len(frames)} frames from {camera} and {len(samples)} samples from {topics}")
    write_aids(reader, mav0, say)
    missing = "the camera-to-IMU transform" if lens else "the lens and the camera-to-IMU transform"
    say(f"give {missing} to nadir run with --calib, or run nadir calibrate")


def convert(bag: Path, mav0: Path, camera_topic: str, imu_topic: str, say: Say) -> None:
    # Older ROS 2 bags do not hold their messages' definitions.
    with AnyReader(files_of(bag), default_typestore=get_typestore(Stores.ROS2_HUMBLE)) as reader:
        camera = choose(reader.connections, IMAGES, camera_topic, "--camera-topic")
        write_recording(reader, camera, choose_imu(reader.connections, imu_topic), mav0, say)
