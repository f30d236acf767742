"""The scripts that run on a Jetson, against stand-ins for its commands."""

import os
import shutil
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
    assert f"{tmp_path}:/etc/nadir:ro " in calls
    assert " --group-add 993 --group-add 44 " in calls
    assert calls.endswith("--device /dev/ttyTHS1 nadir\n")


@pytest.fixture
def check(run, tmp_path):
    """Returns the status and the report of a kit of stand-ins. Each passes unless given a script."""
    shutil.copy(ROOT / "bench/gpu/check", tmp_path)
    (tmp_path / "bin").symlink_to(".")
    for name in ("test_device", "compare_backends", "bench_kernels"):
        (tmp_path / name).symlink_to(name.replace("_", "-"))
    names = ["nadir", "test_device", "compare_backends", "bench_kernels", "compute_sanitizer", "python3"]

    def start(*arguments, **scripts):
        status, _ = run("./check", *arguments, **(dict.fromkeys(names, "") | scripts))
        return status, (tmp_path / "gpu-check.txt").read_text()

    return start


def test_the_gpu_check_is_clean_only_if_every_step_has_run_and_passed(check, tmp_path):
    status, report = check("a flight", "another")
    assert (status, report.endswith("The check is clean.\n")) == (0, True)
    calls = (tmp_path / "calls").read_text()
    for call in (
        "--tool initcheck",
        "compare_backends a flight\n",
        "run a flight another",
        "torch_baseline.py",
    ):
        assert call in calls.replace("compare-", "compare_")

    status, report = check(compute_sanitizer="echo 'Error: GPU debugging features are disabled'; exit 255")
    assert (status, "memcheck: could not run" in report, "is clean" in report) == (0, True, False)


@pytest.mark.parametrize(
    ("scripts", "failure"),
    [
        ({"compute_sanitizer": '[ "$2" != racecheck ]'}, "racecheck: FAILED"),
        ({"nadir": '[ "$1" != demo ] || echo working on the CPU'}, "a flight: FAILED"),
        ({"bench_kernels": "exit 127"}, "the kernels alone: FAILED"),
    ],
)
def test_the_gpu_check_goes_on_past_a_failure(check, scripts, failure):
    status, report = check(**scripts)
    assert (status, failure in report, report.count(": FAILED")) == (1, True, 1)
    assert "the PyTorch baseline: passed" in report


def test_the_gpu_check_ends_a_step_that_hangs_and_fails_without_a_device(check):
    status, report = check("--seconds", "4", nadir='[ "$1" != demo ] || exec sleep 1000')
    assert (status, "a flight: FAILED, out of time" in report) == (1, True)
    status, report = check(nadir="echo the cuda back end cannot run; exit 2")
    assert (status, "parity" in report) == (1, False)
