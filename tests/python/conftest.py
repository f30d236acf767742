"""These tests run against the installed package; .ci/python makes its environment."""

from types import SimpleNamespace

import nadir
import numpy as np
import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=25)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def flight(recording):
    """The recording in memory, and a way to feed its first frames to an estimator."""
    mav0 = recording / "mav0"
    files = sorted((mav0 / "cam0/data").iterdir())
    frames = [(int(file.stem), nadir.decode_image(file.read_bytes())) for file in files]
    table = np.loadtxt(mav0 / "imu0/data.csv", str, delimiter=",")
    stamps, values = table[:, 0].astype(np.int64), table[:, 1:].astype(float)

    def feed(estimator, count=None, show=lambda image: image):
        estimates, fed = [], 0
        for t_ns, image in frames[:count]:
            end = np.searchsorted(stamps, t_ns + 300_000_000, "right")
            for i in range(fed, end):
                estimator.add_imu(stamps[i], values[i, :3], values[i, 3:])
            fed = end
            estimates.append(estimator.add_frame(t_ns, show(image)))
        return estimates

    sensors = [mav0 / "cam0/sensor.yaml", str(mav0 / "imu0/sensor.yaml")]
    return SimpleNamespace(frames=frames, feed=feed, calibration=nadir.load_calibration(sensors))
