"""The module against the program, to the CSV's last digit."""

import shutil
import subprocess

import nadir
import numpy as np
import pandas as pd
import pytest

GAINS = """gyroscope_noise_density: 0.0003
gyroscope_random_walk: 2e-05
accelerometer_noise_density: 0.005
accelerometer_random_walk: 0.001
Tw: [1.06, 0.002, 0, 0, 0.99, 0, 0, 0, 1]
Ta: [1, 0, 0, 0.003, 1.01, 0, 0, 0, 0.99]
"""


def csv_of(columns):
    return pd.DataFrame(columns).to_csv(index=False, float_format="%.6f", na_rep="nan")


def row_of(e):
    numbers = [*e.position, *e.world_from_body, *e.velocity, e.distance, *e.normal, *e.velocity_sigma]
    numbers += [e.distance_sigma, e.inlier_share, e.time_offset]
    cells = [e.t_ns, e.status, *(f"{n:.6f}" for n in numbers), e.resets]
    cells += [*(f"{n:.6f}" for n in (e.nearest_range, e.position_sigma, e.heading_sigma)), e.reason]
    return ",".join(map(str, cells))


@pytest.fixture
def rows(program):
    return lambda *arguments: subprocess.check_output([program, "run", *arguments], text=True)


def test_run_gives_the_programs_rows(recording):
    columns = nadir.run(recording)
    assert (columns["status"] == nadir.Status.TRACKING.value).sum() > 90
    assert csv_of(columns) == (recording / "rows.csv").read_text()


def test_an_estimator_gives_the_programs_rows(recording, flight):
    estimates = flight.feed(nadir.Estimator(flight.calibration))
    assert list(map(row_of, estimates)) == (recording / "rows.csv").read_text().splitlines()[1:]


@pytest.mark.parametrize("observer", ["nlo", "photometric-ekf"])
def test_observers_are_chosen_by_name(recording, rows, observer):
    ours = csv_of(nadir.run(str(recording), estimator=observer, working_width=160))
    assert ours == rows(recording, "--set", f"estimator={observer}", "--set", "working_width=160")
    assert ours != rows(recording, "--set", "working_width=160")


@pytest.mark.filterwarnings("ignore:gyroscope")
def test_an_imus_gains_are_applied_as_by_the_program(recording, flight, rows, tmp_path):
    (tmp_path / "imu.yaml").write_text(GAINS)
    (tmp_path / "plain.yaml").write_text(GAINS.split("Tw")[0])
    theirs = rows(recording, "--calib", tmp_path / "imu.yaml")
    assert theirs != rows(recording, "--calib", tmp_path / "plain.yaml")
    assert csv_of(nadir.run(recording, calib=tmp_path / "imu.yaml")) == theirs
    calibration = nadir.load_calibration([recording / "mav0/cam0/sensor.yaml", tmp_path / "imu.yaml"])
    assert list(map(row_of, flight.feed(nadir.Estimator(calibration)))) == theirs.splitlines()[1:]


def test_a_folder_of_images_with_a_corrupt_one(recording, rows, tmp_path):
    mav0 = recording / "mav0"
    images = shutil.copytree(mav0 / "cam0/data", tmp_path / "vol é")
    sorted(images.iterdir())[100].write_text("no image")
    files = {
        "imu": mav0 / "imu0/data.csv",
        "stamps": mav0 / "cam0/data.csv",
        "calib": mav0 / "cam0/sensor.yaml",
    }
    with pytest.warns(UserWarning, match="vol é.*expected a PNG.*coasted through: 1"):
        ours = csv_of(nadir.run(images, **files))
    assert ours == rows(images, *(f"--{flag}={file}" for flag, file in files.items()))


def test_a_live_recording_replays_at_its_own_width(recording, rows, tmp_path):
    shutil.copytree(recording / "mav0", tmp_path / "mav0")
    (tmp_path / "mav0/nadir.yaml").write_text("version: 1\nworking_width: 160\nbackend: cpu\n")
    assert csv_of(nadir.run(tmp_path)) == rows(tmp_path) != (recording / "rows.csv").read_text()


def test_simulate_writes_the_programs_flight(program, tmp_path):
    nadir.simulate("cruise", tmp_path / "ours", seconds=1, seed=7)
    subprocess.run(
        [program, "simulate", "cruise", tmp_path / "theirs", "--seconds=1", "--seed=7"], check=True
    )
    for table in ("truth.csv", "mav0/imu0/data.csv", "mav0/range0/data.csv"):
        assert (tmp_path / "ours" / table).read_text() == (tmp_path / "theirs" / table).read_text()
    ours, theirs = (sorted(tmp_path.glob(f"{side}/mav0/cam0/data/*"))[-1] for side in ("ours", "theirs"))
    assert np.array_equal(nadir.decode_image(ours.read_bytes()), nadir.decode_image(theirs.read_bytes()))
