"""The node when a sensor stops, time jumps or the rig is wrong."""

import subprocess
from copy import deepcopy
from types import SimpleNamespace

import nadir
import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from nadir_ros.outputs import Outputs
from nadir_ros.parameters import Parameters
from peer import Peer, node_command
from vehicle import IMAGE, IMU, INFO, header, stamp_of


@pytest.fixture(scope="module")
def entries(vehicle):
    return vehicle.flight(vehicle.samples(), vehicle.frames())


def between(vehicle, entries, start, end, topics=("/tf_static", IMAGE, IMU, INFO)):
    return [entry for entry in entries if start <= vehicle.seconds(entry[0]) < end and entry[1] in topics]


def times_of(vehicle, messages):
    return np.array([vehicle.seconds(stamp_of(one)) for one in messages])


def test_a_dead_camera_withdraws_the_estimate_until_it_returns(vehicle, entries):
    with Peer() as peer:
        peer.play(between(vehicle, entries, -np.inf, 3) + between(vehicle, entries, 3, 6, [IMU]))
        assert (
            peer.wait_for_status("lost", f"nothing usable arrives on {IMAGE}").level == DiagnosticStatus.ERROR
        )
        assert 4.8 < times_of(vehicle, peer.odometry)[-1] < 5
        assert times_of(vehicle, peer.got["/nadir/range"])[-1] < 3.15
        assert any(status.message.startswith("degraded") for status in peer.statuses())
        peer.play(between(vehicle, entries, 6, 10))
    assert np.abs(vehicle.velocity_errors(peer.odometry[-10:])).max() < 0.05


def test_a_dead_imu_withdraws_it_and_the_frames_do_not_pile_up(vehicle, entries):
    with Peer() as peer:
        peer.play(between(vehicle, entries, -np.inf, 3) + between(vehicle, entries, 3, 6, [IMAGE]))
        peer.wait_for_status("lost", f"nothing usable arrives on {IMU}")
        assert 2.9 < times_of(vehicle, peer.odometry)[-1] < 3
        assert 70 < int(peer.values()["frames_dropped"]) < 80
        peer.play(between(vehicle, entries, 6, 10))
    assert times_of(vehicle, peer.odometry)[-10] > 9
    assert np.abs(vehicle.velocity_errors(peer.odometry[-10:])).max() < 0.05


def test_a_looping_bag_restarts_it_without_a_jump(vehicle, entries):
    lap = between(vehicle, entries, -np.inf, 4)
    with Peer() as peer:
        peer.play(lap)
        count = len(peer.odometry)
        peer.play(lap)
        assert peer.values()["restarts"] == "1"
    assert len(peer.odometry) - count >= count - 3 > 60
    assert np.abs(vehicle.velocity_errors(peer.odometry)).max() < 0.05
    before, after = (peer.odometry[i].pose.pose.position for i in (count - 1, count))
    assert (after.x, after.y, after.z) == pytest.approx((before.x, before.y, before.z))


def test_bad_messages_and_stray_stamps_cost_nothing(vehicle, entries):
    sample, image = (
        next(deepcopy(m) for _, topic, m in entries if topic == wanted) for wanted in (IMU, IMAGE)
    )
    strays = []
    for stamp in (0, vehicle.start + 10**12):
        for topic, message in (IMU, deepcopy(sample)), (IMAGE, deepcopy(image)):
            message.header = header(stamp, message.header.frame_id)
            strays.append((0, topic, message))
    image.encoding = "32FC1"
    with Peer() as peer:
        peer.play([*between(vehicle, entries, -np.inf, 3), *strays, (0, IMAGE, image)])
        peer.wait_for_status("the images' encoding is '32FC1'")
        peer.play(between(vehicle, entries, 3, 4))
        assert peer.values().keys().isdisjoint({"frames", "clocks"})
        assert peer.values()["restarts"] == "0"
    times = times_of(vehicle, peer.odometry)
    assert (times[-1] > 3.9, np.diff(times).max() < 0.04) == (True, True)
    assert np.abs(vehicle.velocity_errors(peer.odometry)).max() < 0.05


def test_what_is_missing_is_named(vehicle, entries):
    with Peer(base_frame="hull") as peer:
        peer.play(between(vehicle, entries, 0, 0.1, [IMAGE, IMU]))
        peer.wait_for_status("waiting for the camera_info")
        peer.play(between(vehicle, entries, 0.1, 0.2))
        peer.wait_for_status("waiting for a transform from 'imu' to 'camera_optical'")
        peer.play(entries[:1] + between(vehicle, entries, 0.2, 3))
        peer.wait_for_status("waiting for a transform from 'imu' to 'hull'")
    assert not peer.odometry


def test_a_wrong_rig_is_a_finding_and_gives_no_odometry(vehicle):
    samples = list(vehicle.samples())
    for _, _, message in samples:
        force = message.linear_acceleration
        force.x, force.y, force.z = force.x / 9.81, force.y / 9.81, force.z / 9.81
    with Peer() as peer:
        peer.play(vehicle.flight(samples, vehicle.frames(), until=4))
        assert "9.8" in peer.values()["accelerometer"]
    assert not peer.odometry


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"calibration": ["missing.yaml"]}, "missing.yaml"),
        ({"mask": __file__}, "test_faults.py: expected a PNG"),
        ({"working_width": 5}, "working_width is '5'"),
        ({"rate": 0}, "rate"),
        ({"mask": 5}, "mask"),
    ],
)
def test_a_bad_parameter_ends_it_with_a_message(parameters, message):
    done = subprocess.run(node_command(**parameters), capture_output=True, text=True, timeout=120)
    assert (done.returncode, message in done.stderr, "Traceback" in done.stderr) == (2, True, False), (
        done.stderr
    )


def test_an_estimate_that_is_too_unsure_is_not_published():
    sent = []
    node = SimpleNamespace(
        get_fully_qualified_name=lambda: "/nadir",
        create_publisher=lambda *_: SimpleNamespace(publish=sent.append),
    )
    estimate = SimpleNamespace(
        t_ns=1, position=[0] * 3, world_from_body=[1, 0, 0, 0], velocity=[0] * 3, velocity_sigma=[2] * 3
    )
    estimate.status, estimate.is_fit_to_fly = nadir.Status.DEGRADED, False
    feed = SimpleNamespace(estimator=SimpleNamespace(last_frame=lambda: SimpleNamespace(tilt_sigma=0.01)))
    Outputs(node, Parameters({})).publish(estimate, feed, SimpleNamespace(imu_from=lambda _: np.eye(4)), None)
    assert not sent
