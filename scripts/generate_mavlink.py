"""Writes the MAVLink 2 C headers of the common dialect into the folder given."""

import contextlib
import io
import re
import sys
from pathlib import Path

import pymavlink
from pymavlink.generator import mavgen


def main(folder: Path) -> None:
    definitions = Path(pymavlink.__file__).parent / "dialects/v20/common.xml"
    options = mavgen.Opts(str(folder), wire_protocol="2.0", language="C", validate=False)
    with contextlib.redirect_stdout(io.StringIO()) as log:
        succeeded = mavgen.mavgen(options, [str(definitions)])
    if not succeeded:
        sys.exit(log.getvalue())
    # The date and Python's salted hashes would make each build's headers new to ccache.
    for header in folder.glob("*/*.h"):
        text = re.sub(r"(_XML_HASH) -?\d+", r"\1 0", header.read_text())
        header.write_text(re.sub(r'(MAVLINK_BUILD_DATE) ".*"', r'\1 ""', text))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
