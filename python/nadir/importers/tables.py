"""The tables of a recording. Stamps are in nanoseconds."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from pathlib import Path

Row = tuple[int, Sequence[float]]

IMU_HEADER = (
    "#timestamp [ns],w_RS_S_x [rad s^-1],w_RS_S_y [rad s^-1],w_RS_S_z [rad s^-1],"
    "a_RS_S_x [m s^-2],a_RS_S_y [m s^-2],a_RS_S_z [m s^-2]"
)
# Nothing is interpolated across a longer gap.
LONGEST_GAP = 600_000_000


def write_table(path: Path, header: str, rows: Iterable[tuple[int, Sequence[object]]]) -> None:
    """Messages are in the order of arrival, which need not be that of their stamps."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w") as file:
        file.write(header + "\n")
        for stamp, values in sorted(rows, key=lambda row: row[0]):
            file.write(",".join(map(str, (stamp, *values))) + "\n")


def finite(rows: Iterable[Row]) -> list[Row]:
    return [row for row in rows if all(map(math.isfinite, row[1]))]


def possible_pressures(rows: Iterable[Row]) -> list[Row]:
    return [row for row in rows if 20_000 <= row[1][0] <= 120_000]


def joined(rows: Iterable[Row], others: Iterable[Row]) -> list[Row]:
    """Each row, followed by the others' values at its stamp. Rows that they do not span are left out."""
    ordered = sorted(others, key=lambda row: row[0])
    stamps = [stamp for stamp, _ in ordered]
    result: list[Row] = []
    for stamp, values in rows:
        index = bisect_left(stamps, stamp)
        if index < len(stamps) and stamps[index] == stamp:
            result.append((stamp, [*values, *ordered[index][1]]))
        elif 0 < index < len(stamps) and stamps[index] - stamps[index - 1] <= LONGEST_GAP:
            (start, before), (end, after) = ordered[index - 1 : index + 1]
            share = (stamp - start) / (end - start)
            result.append(
                (stamp, [*values, *(a + share * (b - a) for a, b in zip(before, after, strict=True))])
            )
    return result
