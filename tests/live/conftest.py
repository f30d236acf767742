import contextlib

import pytest
from flight import Flight, Lap
from rig import Rig, Service


@pytest.fixture(scope="session")
def lap(program, tmp_path_factory):
    return Lap(program, tmp_path_factory.mktemp("lap"))


@pytest.fixture(scope="session")
def frames(lap):
    """At 30 Hz and half the calibration's size."""
    return lap.jpegs(every=3, width=320)


@pytest.fixture
def fly(program, lap, frames, tmp_path):
    with contextlib.ExitStack() as running:

        def start(*arguments, heading=0, camera_yaw=0, **options):
            rig = Rig(program, tmp_path, Flight(lap, heading, camera_yaw), frames, *arguments, **options)
            running.callback(rig.stop)
            return rig

        yield start


@pytest.fixture
def demo(program, tmp_path):
    with contextlib.ExitStack() as running:

        def start(*arguments, **options):
            service = Service([program, "demo", "--live", *arguments], tmp_path, **options)
            running.callback(service.stop)
            return service

        yield start
