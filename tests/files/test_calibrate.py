"""`nadir calibrate` on a recording that has no calibration."""

import shutil

import numpy as np
import pytest
import yaml


@pytest.fixture
def bare(nadir, tmp_path):
    nadir("simulate", "waved", "bare", "--seconds", "8")
    shutil.move(tmp_path / "bare/mav0/cam0/sensor.yaml", tmp_path / "true.yaml")
    (tmp_path / "bare/mav0/imu0/sensor.yaml").unlink()
    return yaml.safe_load((tmp_path / "true.yaml").read_text())


def test_its_file_flies_and_its_page_shows_the_coverage(nadir, bare, recording, tmp_path, browser):
    assert "nadir calibrate makes one" in nadir("run", "bare", status=2).stderr
    done = nadir("calibrate", "bare", "--out", "rig.yaml", "--report", "rig.html")
    assert "radial-tangential, 78." in done.stdout
    assert done.stdout.count("sigma") >= 6
    rig = yaml.safe_load((tmp_path / "rig.yaml").read_text())["cam0"]
    assert rig["intrinsics"] == pytest.approx(bare["intrinsics"], abs=1)
    rows = nadir("run", recording, "--calib", "rig.yaml").stdout.splitlines()[-30:]
    velocities = np.loadtxt(rows, delimiter=",", usecols=(9, 10, 11))
    assert np.abs(velocities - np.loadtxt(recording / "truth.csv", delimiter=",")[-30:, 8:11]).max() < 0.1

    browser.get((tmp_path / "rig.html").as_uri())
    assert len(browser.find_elements("css selector", 'rect[fill="#2e7d32"]')) > 100
    assert not browser.get_log("browser")

    again = nadir("calibrate", "--lever", "0.07,0.02,-0.03", "bare", "--fov", "70.5", "--out", "again.yaml")
    change = 100 * (np.mean(bare["intrinsics"][:2]) * np.tan(np.radians(70.5 / 2)) / 160 - 1)
    told = again.stdout.split("changed by       focal length ")[1].split()[0]
    assert float(told) == pytest.approx(change, abs=0.3)
    assert "0.070, 0.020, -0.030 m, as given" in again.stdout


def test_it_writes_nothing_when_the_motion_does_not_tell(nadir, tmp_path):
    nadir("simulate", "hover", "hover", "--seconds", "6")
    (tmp_path / "rig.yaml").write_text("older")
    assert "degrees each way" in nadir("calibrate", "hover", "--out", "rig.yaml", status=1).stderr
    assert (tmp_path / "rig.yaml").read_text() == "older"
    assert "--camera and --imu" in nadir("calibrate", "--out", "rig.yaml", status=2).stderr
    own = "hover/mav0/cam0/sensor.yaml"
    assert "part of the recording" in nadir("calibrate", "hover", "--out", own, status=2).stderr
