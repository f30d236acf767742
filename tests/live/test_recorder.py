import resource
import shutil
import signal
import subprocess

import cv2
import numpy as np
import pytest
from rig import Service


def replay(program, folder):
    return subprocess.run(
        [program, "run", folder], capture_output=True, text=True, check=True
    ).stdout.splitlines()


def test_a_killed_recording_replays_to_the_same_estimates(clock, fly, program, tmp_path):
    settings = ["--set=working_width=110", "--set=rangefinder=on", "--set=barometer=on"]
    mask = np.full((120, 160), 255, np.uint8)
    mask[:30, :30] = 0
    cv2.imwrite(str(tmp_path / "mask.png"), mask)
    rig = fly("--record", tmp_path / "out", "--mask", tmp_path / "mask.png", *settings)
    rig.wait_for_odometry()
    clock.sleep(1)
    rig.camera.is_on = False
    clock.sleep(0.5)
    rig.camera.is_on = True
    clock.sleep(2)
    estimated = rig.service.state()["counters"]["frames_estimated"]
    rig.service.process.kill()
    rig.service.process.wait()

    live = (tmp_path / "out/live.csv").read_text().splitlines()
    assert len(live) > estimated - 30
    for aid in ("range0", "pressure0"):
        assert len((tmp_path / "out/mav0" / aid / "data.csv").read_text().splitlines()) > 20
    assert sum(",tracking," in row for row in live) > 60
    assert replay(program, tmp_path / "out")[: len(live)] == live


def test_a_full_disk_stops_the_recording_and_not_the_estimator(clock, fly, program, tmp_path):
    limit = 100_000  # bytes in a file, which the IMU's passes after some seconds
    rig = fly(
        "--record",
        tmp_path / "out",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
    )
    clock.wait_for(
        lambda: "the recording has stopped: cannot write" in rig.service.log.read_text(), "the message"
    )
    assert rig.service.state()["recording"] == "stopped"
    rig.wait_for_odometry(clock.now() + 1)
    live = (tmp_path / "out/live.csv").read_text().splitlines()
    assert len(live) > 30
    assert replay(program, tmp_path / "out") == live


def test_a_guessed_calibration_records_what_kalibr_takes(clock, fly, tmp_path):
    guess = ["--fov", "70", "--mount", "down", "--set", "frame_width=320", "--set", "frame_height=240"]
    rig = fly("--record", tmp_path / "out", *guess)
    clock.wait_for(lambda: "the IMU arrives" in rig.service.log.read_text(), "the IMU")
    clock.sleep(1)
    rig.service.process.send_signal(signal.SIGINT)
    assert rig.service.exit_status() == 0

    images = sorted((tmp_path / "out/mav0/cam0/data").glob("*.png"))
    assert cv2.imread(str(images[-1]), cv2.IMREAD_UNCHANGED).shape == (240, 320)
    imu = np.loadtxt(tmp_path / "out/mav0/imu0/data.csv", delimiter=",", skiprows=1)
    assert imu.shape[1] == 7
    # Kalibr reads an image's name as seconds and nine more digits, on the IMU's clock.
    assert all(len(image.stem) > 9 for image in images)
    assert sum(imu[0, 0] < int(image.stem) < imu[-1, 0] for image in images) > 10


def test_a_run_without_frames_leaves_no_take(clock, fly, tmp_path):
    rig = fly("--record", tmp_path / "out")
    rig.camera.is_on = False
    clock.wait_for(lambda: "the IMU arrives" in rig.service.log.read_text(), "the IMU")
    clock.sleep(1)
    rig.service.process.send_signal(signal.SIGINT)
    assert rig.service.exit_status() == 0
    assert not list(tmp_path.glob("out/*"))


def test_a_reserve_of_the_disk_is_kept(clock, program, tmp_path):
    own_mounts = ["unshare", "--map-root-user", "--mount"]
    if subprocess.run([*own_mounts, "true"], check=False).returncode != 0:
        pytest.skip("a small disk needs a mount namespace")
    (disk := tmp_path / "disk").mkdir()
    script = 'mount -t tmpfs -o size=4m tmpfs "$0" && exec "$@"'
    command = [*own_mounts, "sh", "-c", script, disk, program, "demo", "--live", "--record", disk / "out"]
    service = Service(clock, command, tmp_path)
    try:
        clock.wait_for(lambda: "down to its reserve" in service.log.read_text(), "the message")
        assert shutil.disk_usage(f"/proc/{service.process.pid}/root{disk}").free > 300_000
        assert service.state()["recording"] == "stopped"
    finally:
        service.stop()
