"""Feeds the ROS node 640x480 at 30 Hz over DDS, in real time, and prints its drops, latency and cost.

Run it as `.ci/ros bench/ros_node.py`.
"""

import argparse
import gc
import os
import sys
import tempfile
import time
from importlib import import_module
from pathlib import Path
from typing import Any

import nadir
import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests/ros"))
peers, vehicles = import_module("peer"), import_module("vehicle")

START_UP = 5  # s, in which the scale is found
RATE = 30  # Hz


def usage(pid: int) -> tuple[float, float]:
    """Seconds of CPU, and resident megabytes."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    seconds = (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
    return seconds, int(fields[21]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def measure(peer: Any, vehicle: Any, seconds: int, encoding: str) -> bool:
    transforms, *entries = vehicle.flight(vehicle.samples(), vehicle.frames(encoding, every=3))
    peer.play([transforms], {topic: type(message) for _, topic, message in (transforms, *entries)})
    gc.freeze()  # collecting among all those messages would stall the sender
    start, sent, before = time.monotonic() - vehicle.seconds(entries[0][0]), {}, None
    for arrival, topic, message in entries:
        while (wait := start + vehicle.seconds(arrival) - time.monotonic()) > 0:
            peer.spin(wait)
        if before is None and vehicle.seconds(arrival) >= START_UP:
            before = usage(peer.process.pid)
        sent[topic, vehicles.stamp_of(message)] = time.monotonic()
        peer.publish(topic, message)
    assert before
    (first_cpu, first_memory), (last_cpu, last_memory) = before, usage(peer.process.pid)
    peer.wait_for_status("nothing usable arrives")
    frames = sum(topic.startswith(vehicles.IMAGE) for topic, _ in sent)
    dropped = frames - int(peer.values()["frames_estimated"])

    stamps = np.array([vehicles.stamp_of(one) for one in peer.odometry])
    counts = vehicle.seconds(stamps) >= START_UP
    delays = (np.array(peer.arrivals) - [sent[vehicles.IMU, stamp] for stamp in stamps])[counts]
    errors = np.linalg.norm(vehicle.velocity_errors(peer.odometry), axis=1)[counts]
    median, tail = np.quantile(delays, [0.5, 0.99])
    rows = [
        ("Frames not estimated", f"{dropped} of {frames}", dropped < 0.01 * frames),
        ("Odometry", f"{len(errors) / seconds:.1f} Hz", len(errors) > 0.99 * RATE * seconds),
        ("From a sample to its Odometry, median", f"{1e3 * median:.1f} ms", median < 1 / RATE),
        ("The same, 99th percentile", f"{1e3 * tail:.1f} ms", tail < 1 / RATE),
        ("CPU", f"{100 * (last_cpu - first_cpu) / seconds:.0f} % of a core", True),
        ("Memory at the start and the end", f"{first_memory:.0f}, {last_memory:.0f} MB", True),
        ("Largest error of the velocity", f"{errors.max():.3f} m/s", errors.max() < 0.05),
    ]
    for name, figure, is_met in rows:
        print(f"| {name} | {figure}{'' if is_met else ' *'} |")
    return all(is_met for _, _, is_met in rows)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=30)
    parser.add_argument("--encoding", choices=["mono8", "bgr8", "png"], default="mono8")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        nadir.simulate("loop", name, seconds=START_UP + arguments.seconds)
        with peers.Peer(compressed=arguments.encoding == "png") as peer:
            return (
                0 if measure(peer, vehicles.Vehicle(Path(name)), arguments.seconds, arguments.encoding) else 1
            )


if __name__ == "__main__":
    sys.exit(main())
