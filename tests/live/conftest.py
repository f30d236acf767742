import contextlib
import os
from pathlib import Path

import pytest
from clock import SteppedClock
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
def clock(tmp_path):
    library = os.environ.get("NADIR_STEPPED_CLOCK", Path(__file__).parents[2] / "build/stepped_clock.so")
    return SteppedClock(Path(library), tmp_path)


@pytest.fixture
def fly(clock, program, lap, frames, tmp_path):
    with contextlib.ExitStack() as running:

        def start(*arguments, heading=0, camera_yaw=0, **options):
            rig = Rig(
                clock, program, tmp_path, Flight(lap, heading, camera_yaw), frames, *arguments, **options
            )
            running.callback(rig.stop)
            return rig

        yield start


@pytest.fixture
def demo(clock, program, tmp_path):
    with contextlib.ExitStack() as running:

        def start(*arguments, **options):
            service = Service(clock, [program, "demo", "--live", *arguments], tmp_path, **options)
            running.callback(service.stop)
            return service

        yield start
