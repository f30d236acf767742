"""Feeds `nadir serve` 640x480 at 90 Hz, rendered beforehand, and prints its drops, memory and latency."""

import argparse
import multiprocessing
import os
import re
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests/live"))
from clock import Clock
from flight import Flight, Lap
from rig import Rig

FRAME_INTERVAL = 1 / 90  # s


def resident_megabytes(pid: int, field: str = "VmRSS") -> float:
    return int(Path(f"/proc/{pid}/status").read_text().split(f"{field}:")[1].split()[0]) / 1000


def read_metrics(text: str) -> dict[str, float]:
    return {name: float(value) for name, value in re.findall(r"^nadir_(\S+) (\S+)$", text, re.MULTILINE)}


def frames_so_far(rig: Rig) -> tuple[int, int]:
    """Sent and estimated, with the camera paused so that none is on its way."""
    rig.camera.is_on = False
    rig.clock.sleep(0.1)
    counts = rig.camera.sent, rig.service.state()["counters"]["frames_estimated"]
    rig.camera.is_on = True
    return counts


def measure(rig: Rig, seconds: int) -> bool:
    rig.wait_for_odometry()
    pid = rig.service.process.pid
    before = frames_so_far(rig)
    memory = []
    for _ in range(10):
        rig.autopilot.received.clear()
        rig.clock.sleep(seconds / 10)
        memory.append(resident_megabytes(pid))
    error = rig.velocity_error(rig.autopilot.fused(0))
    sent, estimated = (end - start for start, end in zip(before, frames_so_far(rig), strict=True))
    metrics = read_metrics(rig.service.get("metrics"))
    bare = metrics['estimator_seconds{quantile="0.5"}']
    median, tail = (metrics[f'latency_seconds{{quantile="{share}"}}'] for share in (0.5, 0.99))
    peak = resident_megabytes(pid, "VmHWM")

    rows = [
        ("Frames dropped", f"{sent - estimated} of {sent}", sent - estimated < 0.001 * sent),
        (
            "Memory at the first and last tenth",
            f"{memory[0]:.1f}, {memory[-1]:.1f} MB",
            memory[-1] < 1.05 * memory[0],
        ),
        ("Peak memory", f"{peak:.1f} MB", peak < 100),
        ("Estimator alone, median", f"{1e3 * bare:.2f} ms", True),
        (
            "Arrival to estimate, median",
            f"{1e3 * median:.2f} ms, {median / bare:.2f} times that",
            median <= 1.5 * bare,
        ),
        ("Arrival to estimate, 99th percentile", f"{1e3 * tail:.2f} ms", tail < FRAME_INTERVAL),
        ("Time offset at the end", f"{1e3 * metrics['time_offset_seconds']:+.1f} ms", True),
        ("ODOMETRY's velocity error, last tenth", f"{error:.3f} m/s", error < 0.05),
    ]
    for name, figure, is_met in rows:
        print(f"| {name} | {figure}{'' if is_met else ' *'} |")
    return all(is_met for _, _, is_met in rows)


def spin() -> None:
    while True:
        pass


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=600)
    parser.add_argument("--program", type=Path, default=Path(__file__).parents[1] / "build/nadir")
    parser.add_argument("--busy", action="store_true", help="keep every core busy with other work")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        lap = Lap(arguments.program, Path(name))
        frames = lap.jpegs()
        for _ in os.sched_getaffinity(0) if arguments.busy else ():
            multiprocessing.Process(target=spin, daemon=True).start()
        rig = Rig(Clock(), arguments.program, Path(name), Flight(lap), frames, "--backend", "cpu")
        try:
            return 0 if measure(rig, arguments.seconds) else 1
        finally:
            rig.stop()


if __name__ == "__main__":
    sys.exit(main())
