"""`nadir calibrate` on a camera and an autopilot that a hand waves."""

import os
import subprocess

import numpy as np
import pytest
import yaml
from autopilot import Px4
from flight import Flight, Lap
from rig import CAMERA_LATENCY, Camera
from wires import Udp


def test_it_coaches_the_user_and_stops_by_itself(clock, program, tmp_path):
    lap = Lap(program, tmp_path / "waved", "waved", 30)
    flight, frames, wire = Flight(lap, camera_yaw=90), lap.jpegs(width=320), Udp()
    autopilot = Px4(clock, wire, flight, clock.now())
    camera = Camera(clock, frames, clock.now())
    source = f"udpsrc address=127.0.0.1 port={camera.port} caps=image/jpeg ! jpegdec"
    command = [program, "calibrate", "--camera", source, "--imu", wire.url, "--out", tmp_path / "rig.yaml"]
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, env=os.environ | clock.environment
    ) as process:
        clock.pid = process.pid
        try:
            clock.wait_for(lambda: process.poll() is not None, "the exit")
        finally:
            process.kill()
            camera.socket.close()
            autopilot.stop()
        said = process.stderr.read()
    assert process.returncode == 0, said
    assert "now " in said
    assert not autopilot.messages("ODOMETRY")

    rig = yaml.safe_load((tmp_path / "rig.yaml").read_text())["cam0"]
    assert rig["intrinsics"][0] == pytest.approx(lap.camera["intrinsics"][0], rel=0.005)
    assert np.abs(np.array(rig["T_cam_imu"]) @ flight.airframe_from_camera - np.eye(4))[:3, :3].max() < 0.01
    assert rig["timeshift_cam_imu"] == pytest.approx(-CAMERA_LATENCY, abs=0.008)
