"""What `nadir import` runs."""

import argparse
import signal
import sys
from contextlib import redirect_stdout
from importlib import import_module
from pathlib import Path


def say(text: str) -> None:
    print("nadir: " + "".join(c if c.isprintable() else "?" for c in text), file=sys.stderr)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--camera-topic", default="")
    parser.add_argument("--imu-topic", default="")
    arguments = parser.parse_args()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if not __package__:  # run as a script, from the program's own files
        sys.path[0] = str(Path(__file__).parents[1])
    importers = import_module(__package__ or "importers")
    try:
        with redirect_stdout(None):  # the libraries print what they skip
            importers.import_recording(**vars(arguments), say=say)
    except importers.InputError as error:
        say(f"error: {error}")
        return 2
    except ImportError as error:
        print(f"nadir: error: {error}", file=sys.stderr)
        return 1
    except (OSError, KeyboardInterrupt) as error:
        say(f"error: {str(error) or 'interrupted'}")
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
