"""Checks that includes point one way only: down these lists of folders, and nowhere in a cycle."""

import graphlib
import re
import sys
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path, PurePath

BELOW_HOST = {"include", "algebra", "parallel", "kernels", "observers", "pipeline"}
MAY_USE = {
    "include": set(),
    "parallel": set(),
    "algebra": set(),
    "kernels": {"algebra", "parallel"},
    "observers": {"include", "algebra", "parallel"},
    "pipeline": BELOW_HOST,
    "host": BELOW_HOST,
    "python": BELOW_HOST,
    "bench": BELOW_HOST | {"host"},
    "tests": BELOW_HOST | {"host", "bench"},
    "examples": {"include"},
}
# Within pipeline/, each group may use those before it.
GROUPS = ["estimator", "io", "offline", "live"]
# The program reaches the estimator through nadir::Estimator. Only its benchmark looks inside.
INSIDE = [f"pipeline/estimator/{name}" for name in ("engine", "tracking", "rig")] + [
    "pipeline/estimator/watched_engine.hpp",
    "pipeline/offline/timed_engine.hpp",
]
INSIDERS = ["pipeline/estimator", "pipeline/offline/timed_engine.hpp", "host/bench", "bench", "tests"]
# The folders that may use each library, by the start of its headers' names.
LIBRARIES = {
    "Eigen/": {"include", "observers", "pipeline", "host"},
    "cuda": {"kernels", "pipeline/io/media/nvmm.cpp"},
    "thrust/": {"kernels"},
    "hwy/": {"kernels", "observers/dense"},
    "gst/": {"pipeline/io/media", "pipeline/live", "pipeline/offline/recording/video_file.cpp"},
    "opencv2/": {"pipeline/io/media", "pipeline/estimator/gpu_mat.cpp", "include/nadir/gpu_mat.hpp"},
    "yaml-cpp/": {"pipeline/io", "host"},
    "fstream": {"pipeline/io", "pipeline/offline", "pipeline/live", "host"},
    "boost/": {"host"},
    "spdlog/": {"host"},
    "nanobind/": {"python"},
}


def is_under(path: PurePath, places: Iterable[str]) -> bool:
    return any(path.is_relative_to(place) for place in places)


def group_of(path: PurePath) -> int:
    """Anything outside pipeline/ counts as after all of its groups."""
    return next(
        (i for i, group in enumerate(GROUPS) if path.is_relative_to(f"pipeline/{group}")), len(GROUPS)
    )


def may_include(file: PurePath, header: PurePath) -> bool:
    top = file.parts[0]
    return (
        header.parts[0] in MAY_USE[top] | {top}
        and (header.parts[0] != "pipeline" or group_of(header) <= group_of(file))
        and (not is_under(header, INSIDE) or is_under(file, INSIDERS))
    )


def faults(root: Path) -> list[str]:
    found = []
    folders: dict[PurePath, set[PurePath]] = defaultdict(set)
    for top in MAY_USE:
        for path in sorted((root / top).rglob("*")):
            if path.suffix not in {".cpp", ".hpp", ".cu", ".cuh"}:
                continue
            file = path.relative_to(root)
            for name in re.findall(r'^\s*#\s*include\s*["<](.+?)[">]', path.read_text(), re.MULTILINE):
                header = PurePath("include" if name.startswith("nadir/") else "", name)
                if (root / header).exists() and header.parts[0] in MAY_USE:
                    is_allowed = may_include(file, header)
                    folders[file.parent] |= {header.parent} - {file.parent}
                else:
                    is_allowed = top in {"bench", "tests"} or all(
                        is_under(file, users) for start, users in LIBRARIES.items() if name.startswith(start)
                    )
                    # Every header of the project is named from the root, so that this check sees it.
                    is_allowed = is_allowed and not (path.parent / name).is_file()
                if not is_allowed:
                    found.append(f"{file} may not include {name}")
    try:
        graphlib.TopologicalSorter(folders).prepare()
    except graphlib.CycleError as error:
        found.append("these folders include each other: " + " -> ".join(map(str, reversed(error.args[1]))))
    return found


if __name__ == "__main__":
    sys.exit("\n".join(faults(Path(sys.argv[1]))) or None)
