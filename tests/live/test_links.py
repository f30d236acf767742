"""Who is listened to."""

import hashlib

import numpy as np
from autopilot import SYSTEM, Px4, mavlink
from scipy.spatial.transform import Rotation
from wires import Serial, Udp


def test_another_vehicle_on_the_ground_stations_link_changes_nothing(clock, fly, tmp_path):
    station = Udp(listens=True)
    rig = fly("--mavlink", station.url, wire=Serial(tmp_path / "port"))
    rig.wait_for_odometry(quality=51)
    assert station.read(0)
    since = clock.now()
    for angles in [(0, 0, 120)] * 20 + [(90, 0, 0)] * 20:
        mavlink.MAVLink(station, SYSTEM, 1).attitude_send(1000, *np.radians(angles), 0, 0, 0)
        clock.sleep(0.1)
    station.close()
    fused = rig.autopilot.fused(since)
    errors = [Rotation.from_quat([*m.q[1:], m.q[0]]) * rig.flight.attitude(at).inv() for at, m in fused]
    assert len(fused) > 100
    assert max(error.magnitude() for error in errors) < 0.1


def test_udpout_hears_only_the_address_that_it_was_given(clock, fly):
    rig = fly(wire=Udp(listens=True))
    rig.wait_for_odometry()
    stranger = Udp()
    stranger.peer = rig.autopilot.wire.peer
    since = clock.now()
    for _ in range(200):
        mavlink.MAVLink(stranger, SYSTEM, 1).attitude_send(1000, np.pi / 2, 0, 0, 0, 0, 0)
        clock.sleep(0.01)
    assert not stranger.read(0)
    stranger.close()
    assert len(rig.autopilot.messages("ODOMETRY", since)) > 50


def test_a_neighbour_that_was_heard_first_is_named(clock, fly):
    rig = fly()
    clock.actors.remove(rig.autopilot)
    other = Udp()
    other.peer = rig.autopilot.wire.peer

    def is_met():
        mavlink.MAVLink(other, 9, 1).heartbeat_send(2, 12, 0, 0, 3)
        return "is system 9" in rig.service.log.read_text()

    clock.wait_for(is_met, "the neighbour")
    other.close()
    clock.actors.append(rig.autopilot)
    clock.wait_for(lambda: f"set system_id to {SYSTEM}" in rig.service.log.read_text(), "the warning")


def test_with_a_key_all_is_signed_and_nothing_unsigned_is_believed(clock, fly):
    rig = fly("--set", "signing_key=open sesame", autopilot=Px4)
    clock.wait_for(lambda: "without the signature" in rig.service.log.read_text(), "the warning")
    assert not rig.service.state()["has_autopilot"]
    clock.wait_for(lambda: rig.autopilot.received, "a message")
    signing = rig.autopilot.link.signing
    signing.secret_key, signing.sign_outgoing = hashlib.sha256(b"open sesame").digest(), True
    signing.timestamp = int.from_bytes(rig.autopilot.received[-1][1].get_msgbuf()[-12:-6], "little")
    _, odometry = rig.wait_for_odometry()
    assert odometry.get_signed()
    assert signing.badsig_count == signing.unsigned_count == 0
