"""The scripts that run on a Jetson, against stand-ins for its commands."""

import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture
def run(tmp_path):
    """Each keyword is a command and its script. They note their calls in the file `calls`."""

    def start(*command, **stand_ins):
        for name, script in stand_ins.items():
            file = tmp_path / name.replace("_", "-")
            file.write_text(f'#!/bin/sh\necho {file.name} "$@" >>calls\n{script}\n')
            file.chmod(0o755)
        environment = os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}"}
        status = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True).returncode
        return status, (tmp_path / "calls").read_text()

    return start


def test_the_package_applies_its_udev_rule_to_devices_that_are_there(run):
    quiet = {"ldconfig": "", "systemd_sysusers": "", "systemctl": ""}
    postinst = ["sh", ROOT / "host/deploy/debian/postinst", "configure", "0.1.0"]
    status, calls = run(*postinst, udevadm="", **quiet)
    assert (status, "udevadm trigger --subsystem-match=iio" in calls) == (0, True)
    assert run(*postinst, udevadm="exit 1", **quiet)[0] == 0


def test_the_container_gets_the_hosts_groups_by_number(run, tmp_path):
    groups = "case $2 in render) echo render:x:993: ;; video) echo video:x:44:me ;; *) exit 2 ;; esac"
    status, calls = run(
        ROOT / "scripts/docker-run", ".", "--device", "/dev/ttyTHS1", getent=groups, docker=""
    )
    assert status == 0
    assert f"{tmp_path}:/etc/nadir:ro --group-add 993 --group-add 44 " in calls
    assert calls.endswith("--device /dev/ttyTHS1 nadir\n")


def test_the_gpu_check_goes_on_past_a_sanitizer_that_may_not_run(run, tmp_path):
    check = [ROOT / "scripts/gpu-check", "./nadir", "report.txt"]
    refusal = "echo '========= Error: GPU debugging features are disabled'; exit 255"
    assert run(*check, nadir='echo "did $1: a device answers"', compute_sanitizer=refusal)[0] == 0
    report = (tmp_path / "report.txt").read_text()
    assert "did bench" in report
    assert "parity and speed: passed" in report
    assert "a flight: passed\nmemcheck: could not run" in report

    assert (
        run(*check, nadir='[ "$1" != demo ] || echo working on the CPU', compute_sanitizer="exit 1")[0] == 1
    )
    report = (tmp_path / "report.txt").read_text()
    assert "a flight: FAILED\nmemcheck: FAILED" in report
    assert "parity and speed: FAILED" in report
