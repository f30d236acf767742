"""Feeds the ROS node 640x480 at 30 Hz over DDS, in real time, and prints its drops, latency and cost.

Run it as `.ci/ros bench/ros_node.py`.
"""

import argparse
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

LAP = 5 * 10**9  # ns, after which the scene repeats
RATE = 30  # Hz


def usage(pid: int) -> tuple[float, float]:
    """Seconds of CPU, and resident megabytes."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    seconds = (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
    return seconds, int(fields[21]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def measure(peer: Any, vehicle: Any, laps: int, encoding: str) -> bool:
    everything = vehicle.flight(vehicle.samples(), vehicle.frames(encoding, every=3))
    peer.play(everything[:1], {topic: type(message) for _, topic, message in everything})
    stamped = [(a, topic, m, vehicles.stamp_of(m) - vehicle.start) for a, topic, m in everything[1:]]
    lap = [entry for entry in stamped if 0 <= entry[3] < LAP]
    start, sent, usages = time.monotonic(), {}, []
    for shift in range(0, (laps + 1) * LAP, LAP):  # the first lap finds the scale
        for arrival, topic, message, stamp in lap:
            while (wait := start + vehicle.seconds(arrival + shift) - time.monotonic()) > 0:
                peer.spin(wait)
            message.header = vehicles.header(vehicle.start + stamp + shift, message.header.frame_id)
            sent[vehicle.start + stamp + shift] = time.monotonic()
            peer.publish(topic, message)
        usages.append(usage(peer.process.pid))
    peer.wait_for_status("nothing usable arrives")
    frames, seconds = (laps + 1) * RATE * LAP // 10**9, laps * LAP / 1e9
    dropped = frames - int(peer.values()["frames_estimated"])

    stamps = np.array([vehicles.stamp_of(one) for one in peer.odometry])
    counts = stamps >= vehicle.start + LAP
    delays = (np.array(peer.arrivals) - [sent[stamp] for stamp in stamps])[counts]
    ours = np.array([[(v := one.twist.twist.linear).x, v.y, v.z] for one in peer.odometry])
    errors = np.linalg.norm(ours - vehicle.velocity((stamps - vehicle.start) % LAP / 1e9), axis=1)[counts]
    median, tail = np.quantile(delays, [0.5, 0.99])
    (first_cpu, first_memory), (last_cpu, last_memory) = usages[0], usages[-1]
    rows = [
        ("Frames not estimated", f"{dropped} of {frames}", dropped < 0.01 * frames),
        ("Odometry", f"{len(errors) / seconds:.1f} Hz", len(errors) > 0.99 * RATE * seconds),
        ("From a sample to its Odometry, median", f"{1e3 * median:.1f} ms", median < 1 / RATE),
        ("The same, 99th percentile", f"{1e3 * tail:.1f} ms", tail < 1 / RATE),
        ("CPU", f"{100 * (last_cpu - first_cpu) / seconds:.0f} % of a core", True),
        ("Memory after the first and last lap", f"{first_memory:.0f}, {last_memory:.0f} MB", True),
        ("Largest error of the velocity", f"{errors.max():.3f} m/s", errors.max() < 0.05),
    ]
    for name, figure, is_met in rows:
        print(f"| {name} | {figure}{'' if is_met else ' *'} |")
    return all(is_met for _, _, is_met in rows)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--laps", type=int, default=12, help="of 5 s")
    parser.add_argument("--encoding", choices=["mono8", "bgr8", "png"], default="mono8")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        nadir.simulate("loop", name, seconds=LAP / 1e9 + 0.1)
        with peers.Peer(compressed=arguments.encoding == "png") as peer:
            return 0 if measure(peer, vehicles.Vehicle(Path(name)), arguments.laps, arguments.encoding) else 1


if __name__ == "__main__":
    sys.exit(main())
