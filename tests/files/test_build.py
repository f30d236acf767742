"""What the build promises about private names and about GPUs."""

import os
import subprocess
from pathlib import Path

import pytest

CMAKE = Path(__file__).parents[2] / "cmake"

# Two files' private declarations, and how each gets its own number, 1 or 2.
CLASHES = {
    "constant": ("constexpr int kLimit = 1;", "constexpr int kLimit = 2;", "kLimit"),
    "overload": ("int pick(int) { return 1; }", "int pick(long) { return 2; }", "pick(0)"),
    "type": (
        "struct Box {\n  int n = 1;\n};",
        "class Box final {\n public:\n  int n = 2;\n};",
        "Box().n",
    ),
    "attribute": (
        "[[nodiscard]] int count() { return 1; }",
        "[[nodiscard]] int count() { return 2; }",
        "count()",
    ),
    "template": (
        "template <typename T>\nT made() {\n  return 1;\n}",
        "template <typename T>\nT made() {\n  return 2;\n}",
        "made<int>()",
    ),
    "alias": ("using Word = char;", "using Word = short;", "sizeof(Word)"),
    "imported": ("using outer::kOuter;", "constexpr int kOuter = 2;", "kOuter"),
    "hidden": ("constexpr int kShared = 1;", "", "kShared"),
}


def source(name, private, value):
    return (
        f'#include "shared.hpp"\n\nnamespace inner {{\nnamespace {{\n\n{private}\n\n}}  // namespace\n\n'
        f"int {name}() {{ return {value}; }}\n\n}}  // namespace inner\n"
    )


def test_files_that_share_a_batch_keep_their_private_names(tmp_path):
    (tmp_path / "shared.hpp").write_text(
        "#pragma once\nconstexpr int kShared = 2;\nnamespace outer {\nconstexpr int kOuter = 1;\n}\n"
    )
    lines = [
        "cmake_minimum_required(VERSION 3.22)",
        "project(clashes CXX)",
        f"set(NADIR_BATCHES ON)\nset(NADIR_ROOT {tmp_path})\ninclude({CMAKE}/batches.cmake)",
        "include_directories(.)\nadd_executable(clashes main.cpp)",
    ]
    names = []
    for kind, (first, second, value) in CLASHES.items():
        group = [f"{kind}_first", f"{kind}_second", f"{kind}_neutral"]
        for name, private, result in zip(group, (first, second, ""), (value, value, 3), strict=True):
            (tmp_path / f"{name}.cpp").write_text(source(name, private, result))
        lines.append(f"nadir_sources(clashes {' '.join(name + '.cpp' for name in group)})")
        names += group
    declared = "".join(f"int {name}();" for name in names)
    printed = "".join(f'std::printf("%d", inner::{name}());' for name in names)
    (tmp_path / "main.cpp").write_text(
        f"#include <cstdio>\nnamespace inner {{{declared}}}\nint main() {{{printed}}}"
    )
    (tmp_path / "CMakeLists.txt").write_text("\n".join(lines))

    subprocess.run("cmake -B build -G Ninja && ninja -C build", shell=True, cwd=tmp_path, check=True)
    assert subprocess.check_output(tmp_path / "build/clashes", text=True) == "123" * len(CLASHES)
    assert len(list((tmp_path / "build/batches").iterdir())) == 2 * len(CLASHES)


@pytest.mark.skipif(Path("/proc/device-tree").exists(), reason="a board's own GPU comes first")
@pytest.mark.parametrize(
    ("gpus", "option", "expected"),
    [
        ("", "NONE", ""),
        ("", "NADIR_TESTS", "75-virtual"),
        ("8.6\n8.6\n12.0", "NONE", "86-real;120-real"),
        ("13.1", "NONE", "75-virtual"),
        ("8.6", "NADIR_ALL_GPUS", "75-real;86-real;87-real;120-real;75-virtual"),
    ],
)
def test_cuda_is_compiled_for_the_gpus_that_are_there(tmp_path, gpus, option, expected):
    for name, answer in (("nvidia-smi", gpus), ("nvcc", "sm_75\nsm_86\nsm_87\nsm_120")):
        (tmp_path / name).write_text(f"#!/bin/sh\necho '{answer}'\n")
        (tmp_path / name).chmod(0o755)
    (tmp_path / "ask.cmake").write_text(
        f"cmake_minimum_required(VERSION 3.22)\ninclude({CMAKE}/cuda_architectures.cmake)\n"
        'nadir_choose_cuda_architectures(chosen)\nmessage(STATUS "<${chosen}>")'
    )
    printed = subprocess.check_output(
        ["cmake", "-DNADIR_NVCC=nvcc", "-DPROJECT_IS_TOP_LEVEL=ON", f"-D{option}=ON", "-P", "ask.cmake"],
        cwd=tmp_path,
        env=os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}"},
        text=True,
    )
    assert f"<{expected}>" in printed
