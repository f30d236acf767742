"""What the node publishes of a sound flight."""

import nadir
import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from nadir_ros.messages import fill
from nav_msgs.msg import Odometry
from peer import Peer
from rclpy.serialization import serialize_message
from rosbags import rosbag2
from rosbags.typesys import Stores, get_typestore
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import FluidPressure, Range
from tf2_msgs.msg import TFMessage
from vehicle import INFO, Vehicle, header, stamp_of, transform


def through_a_bag(entries, path):
    store = get_typestore(Stores.ROS2_HUMBLE)
    with rosbag2.Writer(path, version=9, storage_plugin=rosbag2.StoragePlugin.MCAP) as bag:
        connections = {}
        for arrival, topic, message in entries:
            if topic not in connections:
                kind = f"{type(message).__module__.split('.')[0]}/msg/{type(message).__name__}"
                connections[topic] = bag.add_connection(topic, kind, typestore=store)
            bag.write(connections[topic], arrival, serialize_message(message))
    with rosbag2.Reader(path) as bag:
        return [(arrival, connection.topic, bytes(raw)) for connection, arrival, raw in bag.messages()]


def xyz(vectors):
    return np.array([[vector.x, vector.y, vector.z] for vector in vectors])


def attitudes(odometry):
    return Rotation.from_quat([[(q := one.pose.pose.orientation).x, q.y, q.z, q.w] for one in odometry])


def largest_error(vehicle, odometry):
    assert len(odometry) > 60
    return np.linalg.norm(vehicle.velocity_errors(odometry), axis=1).max()


@pytest.fixture(scope="module")
def flown(vehicle, tmp_path_factory):
    entries = vehicle.flight(vehicle.samples(), vehicle.frames())
    with Peer() as peer:
        bag = through_a_bag(entries, tmp_path_factory.mktemp("bags") / "flight")
        peer.play(bag, {topic: type(message) for _, topic, message in entries})
    peer.times = np.array([vehicle.seconds(stamp_of(one)) for one in peer.odometry])
    return peer


def test_a_bag_gives_the_velocity_facing_east_with_the_camera_yawed(vehicle, flown):
    assert vehicle.attitude(flown.times).apply([1, 0, 0])[:, 0].min() > 0.9
    top_of_image = (vehicle.body_from_base.inv() * vehicle.body_from_camera).apply([0, -1, 0])
    assert top_of_image[1] > 0.99
    assert {(one.header.frame_id, one.child_frame_id) for one in flown.odometry} == {("odom", "base_link")}
    assert flown.times[0] < 3
    assert np.diff(flown.times).max() < 0.04
    errors = np.linalg.norm(vehicle.velocity_errors(flown.odometry), axis=1)
    print(f"{len(errors)} errors: {np.sqrt(np.mean(errors**2)):.4f} m/s RMS, {errors.max():.4f} at most")
    assert errors.max() < 0.05


def test_the_pose_is_east_north_and_up_from_where_it_began(vehicle, flown):
    travel = vehicle.position(flown.times) - vehicle.position(flown.times[0])
    assert np.abs(xyz(one.pose.pose.position for one in flown.odometry) - travel).max() < 0.15
    assert (attitudes(flown.odometry) * vehicle.attitude(flown.times).inv()).magnitude().max() < 0.1
    rates = xyz(one.twist.twist.angular for one in flown.odometry)
    assert np.abs(rates - vehicle.attitude(flown.times, 1)).mean() < 0.03
    sent = [message.transforms[0] for message in flown.got["/tf"]]
    assert [(one.header, one.child_frame_id, one.transform.rotation) for one in sent] == [
        (one.header, "base_link", one.pose.pose.orientation) for one in flown.odometry
    ]
    assert np.array_equal(
        xyz(one.transform.translation for one in sent), xyz(one.pose.pose.position for one in flown.odometry)
    )


def test_the_covariances_are_positive_and_cover_the_errors(vehicle, flown):
    poses, twists = (
        np.reshape([getattr(one, part).covariance for one in flown.odometry], (-1, 6, 6))
        for part in ("pose", "twist")
    )
    assert min(np.linalg.eigvalsh(poses).min(), np.linalg.eigvalsh(twists).min()) > 0
    np.testing.assert_allclose(twists, twists.transpose(0, 2, 1), atol=1e-15)
    sigmas = np.sqrt(np.diagonal(twists, axis1=1, axis2=2)[:, :3])
    assert (np.abs(vehicle.velocity_errors(flown.odometry)) < 3 * sigmas).mean() > 0.99
    assert sigmas[-1].max() < 0.1
    assert (poses[-1].diagonal()[:3] > 4 * sigmas[-1].max() ** 2).all()  # the position's has grown


def test_the_range_is_along_its_own_frame_to_the_ground(vehicle, flown):
    ranges = flown.got["/nadir/range"]
    beam = next(t for m in flown.got["/tf_static"] for t in m.transforms if t.child_frame_id == "nadir_range")
    assert (beam.header.frame_id, {one.header.frame_id for one in ranges}) == ("base_link", {"nadir_range"})
    q = beam.transform.rotation
    times = [vehicle.seconds(stamp_of(one)) for one in ranges]
    down = -(vehicle.attitude(times) * Rotation.from_quat([q.x, q.y, q.z, q.w])).apply([1, 0, 0])[:, 2]
    assert len(ranges) > 0.9 * len(flown.odometry)
    np.testing.assert_allclose([one.range for one in ranges], vehicle.camera_height(times) / down, rtol=0.04)


def test_the_diagnostics_follow_the_status(flown):
    levels = {status.message: status.level for status in flown.statuses()}
    assert levels["tracking"] == DiagnosticStatus.OK
    assert any(message.startswith("initializing") for message in levels)


def test_the_heading_is_the_imus_if_it_has_one(circles):
    vehicle = Vehicle(circles, heading=2.0, camera_yaw=0)
    with Peer(compressed=True, publish_tf=False, rate=50) as peer:
        peer.play(vehicle.flight(vehicle.samples(has_attitude=True), vehicle.frames("png"), until=4))
    times = [vehicle.seconds(stamp_of(one)) for one in peer.odometry]
    assert (attitudes(peer.odometry) * vehicle.attitude(times).inv()).magnitude().max() < 0.03
    assert largest_error(vehicle, peer.odometry) < 0.05
    assert np.diff(times).mean() == pytest.approx(0.02)
    assert not peer.got["/tf"]


def test_a_vehicle_at_rest_has_odometry_to_arm_on_but_no_range(tmp_path):
    nadir.simulate("rest", tmp_path, seconds=3)
    vehicle = Vehicle(tmp_path)
    with Peer() as peer:
        peer.play(vehicle.flight(vehicle.samples(), vehicle.frames()))
    assert largest_error(vehicle, peer.odometry) < 1e-6
    assert np.linalg.eigvalsh(np.reshape(peer.odometry[-1].pose.covariance, (6, 6))).min() > 0
    assert not peer.got["/nadir/range"]
    assert {status.message: status.level for status in peer.statuses()}[
        "ready: at rest"
    ] == DiagnosticStatus.OK


def test_the_pose_goes_on_from_the_autopilots(vehicle):
    home = np.array([186.0, -40, 20])

    def theirs():
        for file in vehicle.files[::3]:
            time = vehicle.seconds(int(file.stem))
            message = Odometry(header=header(int(file.stem), "map"))
            fill(message.pose.pose.position, home + vehicle.position(time))
            fill(message.pose.pose.orientation, vehicle.attitude(time).as_quat())
            yield int(file.stem), "/autopilot", message

    with Peer() as peer:
        peer.play(vehicle.flight(vehicle.samples(), vehicle.frames(), theirs(), until=4))
    truth = home + vehicle.position([vehicle.seconds(stamp_of(one)) for one in peer.odometry])
    assert np.abs(xyz(one.pose.pose.position for one in peer.odometry) - truth).max() < 0.3


def test_calibration_files_need_neither_camera_info_nor_tf(vehicle, circles):
    streams = vehicle.samples(body_from_imu=Rotation.identity()), vehicle.frames("bgr8")
    entries = [entry for entry in vehicle.flight(*streams, until=4) if entry[1] not in (INFO, "/tf_static")]
    files = [str(circles / f"mav0/{sensor}/sensor.yaml") for sensor in ("cam0", "imu0")]
    with Peer(calibration=files, base_frame="''", working_width=160) as peer:
        peer.play(entries)
    truth = np.loadtxt(circles / "truth.csv", delimiter=",")
    last = peer.odometry[-1]
    velocity = [np.interp(stamp_of(last), truth[:, 0], truth[:, column]) for column in (8, 9, 10)]
    assert last.child_frame_id == "imu"
    assert np.linalg.norm(xyz([last.twist.twist.linear]) - velocity) < 0.05


def test_the_aids_are_taken_and_a_rangefinder_that_reads_long_draws_the_distance(vehicle, flown):
    def aids():
        for file in vehicle.files:
            stamp = int(file.stem)
            time = vehicle.seconds(stamp)
            height = float(vehicle.camera_height(time))
            reading = 1.08 * height / vehicle.attitude(time).apply([0, 0, 1])[2]
            yield stamp, "/rangefinder", Range(header=header(stamp, "beam"), max_range=40.0, range=reading)
            pressure = 101325 - 12 * height
            yield stamp, "/pressure", FluidPressure(header=header(stamp, ""), fluid_pressure=pressure)

    beam = transform("base_link", "beam", Rotation.from_euler("y", 90, degrees=True), [0, 0, 0])
    entries = vehicle.flight(vehicle.samples(), vehicle.frames("mono16"), aids(), until=4)
    with Peer() as peer:
        peer.play([(0, "/tf_static", TFMessage(transforms=[beam])), *entries])
        taken = peer.values()
    assert min(int(taken["ranges_taken"]), int(taken["pressures_taken"])) > 110
    unaided = {stamp_of(one): one.range for one in flown.got["/nadir/range"]}
    ratios = [one.range / unaided[stamp_of(one)] for one in peer.got["/nadir/range"][-60:]]
    assert 1.002 < np.mean(ratios) < 1.08
