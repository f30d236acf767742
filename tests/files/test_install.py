"""What `cmake --install` puts down, and the check of the includes."""

import gzip
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def output_of(*command, **options):
    return subprocess.run(command, capture_output=True, text=True, check=True, **options).stdout


@pytest.fixture(scope="module")
def prefix(program, tmp_path_factory):
    folder = tmp_path_factory.mktemp("a prefix")
    output_of("cmake", "--install", program.parent, "--prefix", folder)
    return folder


def test_the_unit_names_what_was_installed(prefix):
    unit = (prefix / "lib/systemd/system/nadir.service").read_text()
    program, config = re.search(r'ExecStart="(.+)" serve --config "(.+)"', unit).groups()
    assert "PartOf=nvargus-daemon.service" in unit
    assert "dygraphs" in (prefix / "share/doc/nadir/NOTICES.txt").read_text()
    assert Path(program).samefile(prefix / "bin/nadir")
    assert "frames" in output_of(program, "demo", "--seconds", "1", "--config", config, cwd=prefix)


def test_installing_again_keeps_an_edited_config(program, prefix):
    config = prefix / "etc/nadir/nadir.yaml"
    edited = config.read_text() + "threads: 2\n"
    config.write_text(edited)
    os.utime(config, (0, 0))
    output_of("cmake", "--install", program.parent, "--prefix", prefix)
    assert config.read_text() == edited


def test_the_installed_program_finds_its_importer(prefix):
    path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    command = [prefix / "bin/nadir", "import", "missing.bag", "out"]
    done = subprocess.run(
        command, capture_output=True, text=True, cwd=prefix, env=os.environ | {"PATH": path}
    )
    assert (done.returncode, "missing.bag" in done.stderr) == (2, True), done.stderr


def test_the_library_exports_no_internals(prefix):
    symbols = output_of(
        "nm", "--dynamic", "--defined-only", "--demangle", *prefix.glob("lib*/**/libnadir.so")
    )
    assert "nadir::load_calibration" in symbols
    assert not re.findall(r"nadir::(?:pipeline|observers|kernels|parallel)::|\bcuda|hwy::", symbols)


def test_the_man_page_has_every_flag_setting_and_scene(program, prefix):
    page = gzip.decompress((prefix / "share/man/man1/nadir.1.gz").read_bytes()).decode().replace(r"\-", "-")
    terms = " ".join(re.findall(r"^\.TP\n\\fB\\&(.*)\\fR$", page, re.MULTILINE))
    for command in ("run", "check", "serve", "demo", "import", "simulate", "bench"):
        for word in re.findall(r"^  (\S+)", output_of(program, command, "--help"), re.MULTILINE):
            assert word in terms.split(), word
    assert r"Read settings" not in terms


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("s", ["serve", "simulate"]),
        ("run --re", ["--report"]),
        ("demo ci", ["circle"]),
        ("demo --live ho", ["hover"]),
        ("run --backend c", ["cuda", "cpu"]),
        ("serve --mount d", ["down"]),
        ("run --set work", ["working_width="]),
        ("run --out ", []),
    ],
)
def test_completion(prefix, line, expected):
    script = """source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
                _nadir "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}" """
    files = prefix / "share/bash-completion/completions/nadir", prefix / "bin/nadir"
    assert output_of("bash", "-c", script, "bash", *files, *line.split(" ")).split() == expected


@pytest.mark.parametrize(
    ("includes", "complaint"),
    [
        ({"host/a.hpp": '"pipeline/a.hpp"', "pipeline/a.hpp": "<vector>"}, ""),
        ({"kernels/a.hpp": '"observers/a.hpp"', "observers/a.hpp": "<vector>"}, "kernels/a.hpp may not"),
        ({"kernels/a.hpp": '"../host/a.hpp"', "host/a.hpp": "<vector>"}, "kernels/a.hpp may not"),
        (
            {"pipeline/estimator/a.hpp": '"pipeline/live/a.hpp"', "pipeline/live/a.hpp": "<map>"},
            "estimator/a.hpp may not",
        ),
        (
            {"host/a.hpp": '"pipeline/estimator/engine/a.hpp"', "pipeline/estimator/engine/a.hpp": "<map>"},
            "host/a.hpp may not",
        ),
        ({"include/nadir/a.hpp": "<opencv2/core.hpp>"}, "may not include opencv2"),
        ({"host/a/a.hpp": '"host/b/b.hpp"', "host/b/b.hpp": '"host/a/a.hpp"'}, "include each other"),
    ],
)
def test_an_include_that_points_the_wrong_way_is_named(tmp_path, includes, complaint):
    for name, header in includes.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"#include {header}\n")
    done = subprocess.run([sys.executable, ROOT / ".ci/layers.py", tmp_path], capture_output=True, text=True)
    assert done.returncode == bool(complaint)
    assert complaint in done.stderr
