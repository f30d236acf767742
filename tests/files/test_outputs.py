"""The trajectory as evo reads it, the report as a browser shows it, and the benchmark's JSON."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path


def test_evo_reads_the_trajectory_and_finds_it_near_the_truth(nadir, recording, tmp_path):
    nadir("run", recording, "--tum", "estimate.txt")
    with (tmp_path / "truth.txt").open("w") as truth:
        for line in (recording / "truth.csv").read_text().splitlines()[1:]:
            stamp, x, y, z, qw, qx, qy, qz = line.split(",")[:8]
            print(f"{stamp[:-9]}.{stamp[-9:]}", x, y, z, qx, qy, qz, qw, file=truth)

    def error(relation):
        command = [
            Path(sys.executable).parent / "evo_ape",
            "tum",
            "truth.txt",
            "estimate.txt",
            "-a",
            "-r",
            relation,
        ]
        environment = os.environ | {"HOME": str(tmp_path)}
        said = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True
        )
        return float(re.search(r"rmse\s+(\S+)", said.stdout)[1])

    assert 0 < error("trans_part") < 0.15
    assert 0 < error("angle_deg") < 2


def test_the_report_stands_alone_and_keeps_a_name_as_text(nadir, recording, tmp_path, browser):
    name = "<!--<script></script><img src=x onerror=alert(1)>"
    (tmp_path / name).parent.mkdir()
    (tmp_path / name).symlink_to(recording)
    assert nadir("run", name, "--report", "report.html").stdout == (recording / "rows.csv").read_text()
    browser.get((tmp_path / "report.html").as_uri())

    def count(selector):
        return len(browser.find_elements("css selector", selector))

    assert browser.find_element("id", "title").text == name
    assert "errors against the truth" in browser.find_element("id", "summary").text
    assert count('#findings [data-verdict="ok"]') >= 6
    assert count(".plot") == 8
    assert count(".plot canvas") == 16
    assert count("#track polyline") == 2
    assert count("img") == 4
    assert count("polygon.plane") > 100
    assert browser.get_log("browser") == []


def test_bench_reports_each_back_end(nadir, tmp_path):
    table = nadir("bench", "--up-to", "160", "--backend", "cpu", "--json", "bench.json").stdout
    assert re.search(r"^160x120 +160x120 +\d+ .* cpu \(", table, re.MULTILINE)
    (result,) = json.loads((tmp_path / "bench.json").read_text())["results"]
    assert 0 < result["p50_ms"] <= result["p99_ms"]
    assert min(result["stages_ms"].values()) > 0

    document = json.loads(nadir("bench", "--up-to", "160", "--json").stdout)
    assert document["machine"]["memory_gb_per_s"] > 0
    assert [result["backend"].split()[0] for result in document["results"]][-2:] == ["cpu", "reference"]
