"""These tests run against the installed package; .ci/ros makes its environment."""

import nadir
import pytest
from hypothesis import settings
from vehicle import Vehicle

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def circles(tmp_path_factory):
    folder = tmp_path_factory.mktemp("circles")
    nadir.simulate("circle", folder, seconds=10)
    return folder


@pytest.fixture(scope="session")
def vehicle(circles):
    """It faces east, with the camera yawed by 90 degrees."""
    return Vehicle(circles)
