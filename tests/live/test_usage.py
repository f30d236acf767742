"""Mistakes in setting the service up are named, with exit status 2."""

import shutil
import socket
import subprocess
from pathlib import Path

import pytest
from flight import Flight
from wires import free_port

GREY = "videotestsrc is-live=true ! video/x-raw,format=GRAY8,width={},height={}"


@pytest.fixture
def refusal(program, lap, tmp_path):
    def serve(*arguments, **changes):
        flags = {"camera": GREY.format(640, 480), "imu": f"udpin://127.0.0.1:{free_port()}"} | changes
        command = [program, "serve", *arguments, "--calib", *Flight(lap).write_calibration(tmp_path)]
        command += [f"--{name}={value}" for name, value in flags.items() if value]
        result = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
        assert result.returncode == 2, result.stderr
        return result.stderr

    return serve


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"camera": None}, "expected --camera"),
        ({"camera": "nosuchsrc"}, 'no element "nosuchsrc"'),
        ({"camera": "videotestsrc ! fakesink"}, "without a sink"),
        ({"camera": "csi://left"}, "a sensor's number"),
        ({"camera": GREY.format(640, 360)}, "640x360, which is no pure resize of the calibration's 640x480"),
        ({"imu": "udp://127.0.0.1:14540"}, "expected udpin://HOST:PORT"),
        ({"mavlink": "serial:///nowhere/port:12345"}, "the baud rate is 12345"),
        ({"web": "eighty"}, "expected PORT or HOST:PORT"),
        ({"record": "/dev/null/folder"}, "cannot record there"),
        ({"set": "imu_rotation=90"}, "expected ROLL,PITCH,YAW"),
    ],
)
def test_a_mistake_is_named(refusal, changes, message):
    assert message in refusal(**changes)


def test_a_port_in_use_is_named(refusal):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "already in use" in refusal(web=taken.getsockname()[1])


def test_every_line_of_the_example_config_is_a_setting(program, tmp_path):
    example = Path(shutil.copy(Path(__file__).parents[2] / "host/deploy/nadir.yaml", tmp_path))
    commented = [
        line[2:] for line in example.read_text().splitlines() if line.startswith("# ") and line[2].islower()
    ]
    variants = [example.read_text(), *(line for line in commented if line.split()[0].endswith(":"))]
    assert len(variants) > 8
    for text in variants:
        example.write_text(text)
        # Without --live the service's settings are read and nothing is opened.
        subprocess.run(
            [program, "demo", "--seconds", "1", "--config", example], capture_output=True, check=True
        )
