"""Turns ROS bags and autopilots' logs into recordings.

It needs nothing else of the package `nadir`, so that the program can run it by itself.
"""

import shutil
import tempfile
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from .report import InputError

__all__ = ["InputError", "import_recording"]

# By the file's extension: the module that reads it, what it is, and the library that this needs.
READERS = {
    ".ulg": ("ulog", "a PX4 log", "pyulog"),
    ".bin": ("dataflash", "an ArduPilot log", ""),
    ".tlog": ("telemetry", "a telemetry log", "pymavlink"),
}
BAGS = ("bags", "a ROS bag", "rosbags")


def import_recording(
    source: Path | str,
    folder: Path | str,
    *,
    camera_topic: str = "",
    imu_topic: str = "",
    say: Callable[[str], None] = lambda _: None,
) -> None:
    """Writes `folder`/mav0 whole, or not at all. `say` gets the warnings and a summary.

    A log has no frames; `nadir import --video` adds those. Raises InputError, which is a ValueError, or
    ImportError with the way to install a missing library.
    """
    source, folder = Path(source), Path(folder)
    if not source.exists():
        raise InputError(f"{source}: no such file or folder")
    if (folder / "mav0").exists():
        raise InputError(f"{folder / 'mav0'} exists; expected a folder without a recording")
    name, kind, library = READERS.get(source.suffix.lower(), BAGS)
    if name != "bags" and (camera_topic or imu_topic):
        raise InputError(f"{source} is {kind}, which has no topics to choose from")
    try:
        module = import_module(f".{name}", __name__)
    except ImportError as error:
        raise ImportError(
            f"reading {kind} needs the Python library {library}. Get it with\n"
            f"  python3 -m venv ~/{library} && . ~/{library}/bin/activate && pip install {library}\n"
            "and run this again in the same shell."
        ) from error

    is_new = not folder.exists()
    folder.mkdir(parents=True, exist_ok=True)
    partial = Path(tempfile.mkdtemp(dir=folder, suffix=".partial"))
    try:
        if name == "bags":
            module.convert(source, partial / "mav0", camera_topic, imu_topic, say)
        else:
            module.read(source).write(partial / "mav0", say)
        (partial / "mav0").rename(folder / "mav0")
    except (InputError, OSError):
        raise
    except Exception as error:  # the libraries and their decoders raise many kinds for a damaged file
        cure = module.cure_for(source) if name == "bags" else ""
        raise InputError(f"{source}: cannot be read as {kind}: {error}{cure}") from error
    finally:
        shutil.rmtree(partial)
        if is_new and not any(folder.iterdir()):
            folder.rmdir()
