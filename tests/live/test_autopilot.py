"""What an autopilot receives."""

import numpy as np
import pytest
from autopilot import SYSTEM, ArduPilot, ArduPilotWithRawImu, Px4, mavlink
from flight import IMU_RATE
from rig import rms
from scipy.spatial.transform import Rotation
from wires import Serial, Udp

TRACKING = 51  # the least quality of that status


@pytest.mark.parametrize(
    ("autopilot", "over", "heading", "camera_yaw"),
    [
        (Px4, "udp", 0, 0),
        (Px4, "serial", 90, 90),
        (ArduPilot, "udp", 90, 90),
        (ArduPilotWithRawImu, "serial", 0, 0),
    ],
)
def test_odometry_is_accepted_and_right(clock, fly, tmp_path, autopilot, over, heading, camera_yaw):
    wire = Serial(tmp_path / "port") if over == "serial" else Udp(listens=autopilot is ArduPilot)
    rig = fly(autopilot=autopilot, wire=wire, heading=heading, camera_yaw=camera_yaw)
    rig.wait_for_odometry(quality=TRACKING)
    since = clock.now() + 2
    clock.sleep(7)
    received = len(rig.autopilot.messages("ODOMETRY", since))
    fused = rig.autopilot.fused(since)
    assert len(fused) >= received > 100

    stamps = [at for at, _ in fused]
    assert np.median(np.diff(stamps)) == pytest.approx(1 / 30, rel=0.1)
    error = rig.velocity_error(fused)
    # ArduPilot uses the velocity only after turning it by our attitude.
    ours = [Rotation.from_quat([*m.q[1:], m.q[0]]).apply([m.vx, m.vy, m.vz]) for _, m in fused]
    truth = [rig.flight.attitude(at).apply(rig.flight.at(rig.flight.velocities, at)) for at in stamps]
    turned_error = rms(np.subtract(ours, truth))
    print(f"velocity error: {error:.4f} m/s in the airframe, {turned_error:.4f} m/s north-east-down")
    assert error < 0.05
    assert turned_error < 0.05
    travel = np.array([[m.x, m.y, m.z] for _, m in (fused[0], fused[60])])
    assert travel[1] - travel[0] == pytest.approx(np.trapz(truth[:61], stamps[:61], axis=0), abs=0.15)

    assert len({m.reset_counter for _, m in fused}) == 1
    assert {(m.get_srcSystem(), m.get_srcComponent()) for _, m in fused} == {(SYSTEM, 197)}
    beat = rig.autopilot.messages("HEARTBEAT")[-1][1]
    assert (beat.type, beat.autopilot, beat.system_status) == (18, 8, 4)
    assert rig.service.state()["has_autopilot"]
    assert "Nadir: tracking" in [m.text for _, m in rig.autopilot.messages("STATUSTEXT")]


@pytest.mark.parametrize(("autopilot", "name"), [(Px4, "OPTICAL_FLOW_RAD"), (ArduPilot, "OPTICAL_FLOW")])
def test_flow_and_range_take_the_place_of_odometry(clock, fly, autopilot, name):
    rig = fly("--set", "output=flow", "--set", "distance_sensor=on", autopilot=autopilot, camera_yaw=90)
    clock.wait_for(lambda: rig.service.state()["status"] == "tracking", "tracking")
    since = clock.now() + 2
    clock.sleep(5)
    flight = rig.flight

    errors = []
    for _, m in rig.autopilot.messages(name, since):
        at = m.time_usec / 1e6 - rig.start
        rate = flight.rates.take(
            range(int(at * IMU_RATE) - 6, int(at * IMU_RATE) + 1), axis=0, mode="wrap"
        ).mean(axis=0)
        forward, right, _ = flight.at(flight.velocities, at) / flight.at(flight.ranges, at)
        if autopilot is Px4:
            seen = np.array([m.integrated_x, m.integrated_y]) / (m.integration_time_us / 1e6)
        else:
            seen = np.array([m.flow_rate_x, m.flow_rate_y])
        errors.append(seen - rate[:2] - [-right, forward])
    assert len(errors) > 50
    assert rms(errors) < 0.06  # rad/s, of 0.85

    ranges = rig.autopilot.messages("DISTANCE_SENSOR", since)
    assert len(ranges) > 50
    assert {m.orientation for _, m in ranges} == {25}
    assert (
        rms([m.current_distance / 100 / flight.at(flight.ranges, at - rig.start) - 1 for at, m in ranges])
        < 0.04
    )
    assert not rig.autopilot.messages("ODOMETRY")


def test_nothing_is_sent_when_the_imu_rotation_contradicts_the_autopilot(clock, fly):
    rig = fly("--set", "imu_rotation=180,0,0")
    clock.wait_for(
        lambda: any("imu_rotation" in m.text for _, m in rig.autopilot.messages("STATUSTEXT")), "the warning"
    )
    clock.sleep(1)
    assert rig.service.state()["withheld"]
    assert not rig.autopilot.messages("ODOMETRY")


def test_a_denied_imu_rate_is_lowered_and_the_barometer_is_asked_for_untold(clock, fly):
    rig = fly("--set", "imu_rate=400", autopilot=ArduPilot)
    rig.wait_for_odometry()
    asked = [(int(m.param1), round(1e6 / m.param2)) for _, m in rig.autopilot.messages("COMMAND_LONG")]
    assert (mavlink.MAVLINK_MSG_ID_HIGHRES_IMU, 400) in asked
    assert (mavlink.MAVLINK_MSG_ID_SCALED_IMU, 333) in asked
    assert mavlink.MAVLINK_MSG_ID_SCALED_PRESSURE in rig.autopilot.streams
    assert "denies the IMU at 400 Hz" in rig.service.log.read_text()
    # pymavlink does not know TIMESYNC's last two fields, which come before the checksum.
    replies = [m.get_msgbuf() for _, m in rig.autopilot.messages("TIMESYNC", clock.now() - 1) if m.tc1]
    assert {tuple(reply[-4:-2]) for reply in replies} == {(SYSTEM, 1)}


def test_flow_is_sent_before_there_is_a_scale(clock, fly):
    rig = fly("--set", "output=flow", "--set", "distance_sensor=on")
    clock.wait_for(lambda: rig.autopilot.messages("DISTANCE_SENSOR"), "a distance")
    scaled = rig.autopilot.messages("DISTANCE_SENSOR")[0][0]
    errors = []
    for at, m in rig.autopilot.messages("OPTICAL_FLOW_RAD"):
        forward, right, _ = rig.flight.at(rig.flight.velocities, at - rig.start) / rig.flight.at(
            rig.flight.ranges, at - rig.start
        )
        seen = np.array([m.integrated_x - m.integrated_xgyro, m.integrated_y - m.integrated_ygyro])
        errors += [seen / (m.integration_time_us / 1e6) - [-right, forward]] * (at < scaled - 0.05)
    assert len(errors) > 10
    assert rms(errors) < 0.15  # rad/s, of 0.85
