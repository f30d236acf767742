"""Sensors that die, peers that stall, and the way out."""

import os
import signal
import socket

import pytest
from autopilot import Px4
from wires import Serial, Tcp

TRACKING = 51


def test_the_estimate_is_withdrawn_without_a_sensor_and_comes_back(clock, fly, tmp_path):
    rig = fly(wire=Serial(tmp_path / "port"))
    _, first = rig.wait_for_odometry(quality=TRACKING)
    clock.sleep(5)  # a young filter knows gravity too poorly to coast well

    killed = clock.now()
    rig.camera.is_on = False
    clock.sleep(3.5)
    coasting = rig.autopilot.fused(killed + 0.3)
    assert 1.5 < coasting[-1][0] + rig.start - killed < 2.1
    assert all(m.quality < TRACKING for _, m in coasting)
    assert rig.velocity_error(coasting) < 0.1
    assert coasting[-1][1].velocity_covariance[0] > 2 * coasting[0][1].velocity_covariance[0]
    assert "Nadir: lost: no frames" in [m.text for _, m in rig.autopilot.messages("STATUSTEXT")]

    restored = clock.now()
    rig.camera.is_on = True
    back, second = rig.wait_for_odometry(restored, TRACKING)
    print(f"tracking {back - restored:.1f} s after the camera came back")
    assert back - restored < 5
    assert second.reset_counter > first.reset_counter
    clock.sleep(2)
    assert rig.velocity_error(rig.fused_in(2)) < 0.05

    killed = clock.now()
    rig.autopilot.streams.clear()
    rig.autopilot.offers = ()
    clock.sleep(1.5)
    assert not rig.autopilot.messages("ODOMETRY", killed + 0.4)
    assert "Nadir: lost: no IMU" in [m.text for _, m in rig.autopilot.messages("STATUSTEXT")]

    # It reboots: the port vanishes, the clock starts again and the streams are forgotten.
    rig.autopilot.stop()
    clock.sleep(1)
    restored = clock.now()
    rig.autopilot = Px4(clock, Serial(tmp_path / "port"), rig.flight, rig.start)
    back, third = rig.wait_for_odometry(restored)
    print(f"usable {back - restored:.1f} s after the IMU came back")
    assert back - restored < 5
    assert third.reset_counter > second.reset_counter
    clock.sleep(2)
    assert rig.velocity_error(rig.fused_in(2)) < 0.05
    counters = rig.service.state()["counters"]
    assert min(counters[name] for name in ("camera_reopenings", "link_reopenings", "clock_restarts")) >= 1


def test_a_frozen_camera_is_a_dead_one(clock, fly):
    rig = fly()
    rig.wait_for_odometry(quality=TRACKING)
    frozen = clock.now()
    rig.camera.is_frozen = True
    clock.sleep(3.5)
    assert not rig.autopilot.messages("ODOMETRY", frozen + 2.3)
    assert "it repeats one image" in rig.service.log.read_text()


def test_stalled_peers_and_bad_samples_change_nothing(clock, fly, tmp_path):
    deaf_station = Serial(tmp_path / "deaf")
    rig = fly("--mavlink", deaf_station.url, wire=Tcp())
    rig.autopilot.spoils_samples = True
    with socket.socket() as viewer, socket.create_connection(("127.0.0.1", rig.service.port)) as dawdler:
        viewer.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        viewer.connect(("127.0.0.1", rig.service.port))
        viewer.sendall(b"GET /api/stream HTTP/1.1\r\nHost: localhost\r\n\r\n")
        dawdler.sendall(b"GET /api/pic")
        rig.wait_for_odometry(quality=TRACKING)
        for name in ("web_dropped", "mavlink_dropped", "imu_refused"):
            clock.wait_for(lambda name=name: rig.service.state()["counters"][name] > 20, name)
        clock.sleep(2)
        fused = rig.fused_in(3)
    deaf_station.close()
    assert len(fused) > 60
    assert rig.velocity_error(fused) < 0.05
    assert rig.service.state()["resets"] == 0


@pytest.mark.parametrize("signal_number", [signal.SIGTERM, signal.SIGINT])
def test_it_reports_to_systemd_and_leaves_cleanly(clock, demo, tmp_path, signal_number):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind(f"\0nadir-test-{os.getpid()}")
        manager.settimeout(30)
        service = demo(
            "--record", tmp_path / "out", variables={"NOTIFY_SOCKET": f"@nadir-test-{os.getpid()}"}
        )
        clock.sleep(2)
        assert manager.recv(100) == b"READY=1"
        assert all(manager.recv(100).startswith(b"WATCHDOG=1\nSTATUS=") for _ in range(3))
        service.process.send_signal(signal_number)
        asked = clock.now()
        assert service.exit_status() == 0
        assert clock.now() - asked < 1
    assert "stopped" in service.log.read_text().splitlines()[-1]
