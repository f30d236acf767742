"""Counts each stage's instructions in a log of `qemu-aarch64 -d in_asm,exec,nochain` on standard input."""

import sys
from collections.abc import Iterable

STAGES = ["prepare", "align", "gain products"]
WORKING_PIXELS = 320 * 240


def count_by_stage(log: Iterable[str]) -> list[int]:
    """The first count is of what comes before the stages, and the last of what follows."""
    lengths: dict[int, int] = {}  # of each translated block, by its address
    block = None
    counts = [0]
    for line in log:
        if line.startswith("Trace"):
            counts[-1] += lengths[int(line.split("/")[1], 16)]
            if line.endswith(" next_stage\n"):
                counts.append(0)
        elif line.startswith("IN:"):
            block = None
        elif line.startswith("0x"):
            if block is None:
                block = int(line.split(":")[0], 16)
                lengths[block] = 0
            lengths[block] += 1
    return counts


def main() -> None:
    for stage, count in zip(STAGES, count_by_stage(sys.stdin)[1:-1], strict=True):
        print(f"{stage:<14}{count:>9} instructions, {count / WORKING_PIXELS:.1f} a working pixel")


if __name__ == "__main__":
    main()
