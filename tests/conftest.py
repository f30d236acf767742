import os
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def program():
    return Path(os.environ.get("NADIR_PROGRAM", Path(__file__).parents[1] / "build/nadir"))


@pytest.fixture
def nadir(program, tmp_path):
    """Runs the program in the test's folder, with this Python first on the path."""

    def run(*arguments, status=0, **variables):
        path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
        environment = os.environ | {"PATH": path} | variables
        done = subprocess.run(
            [program, *arguments], cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.returncode == status, done.stdout + done.stderr
        return done

    return run


@pytest.fixture(scope="session")
def recording(program, tmp_path_factory):
    """A simulated flight and its estimates. Tests leave it as it is."""
    folder = tmp_path_factory.mktemp("recording")
    subprocess.run([program, "simulate", "eight", folder, "--seconds", "6", "--threads", "2"], check=True)
    subprocess.run([program, "run", folder, "--out", folder / "rows.csv"], check=True)
    return folder


@pytest.fixture
def browser():
    if not Path("/usr/bin/chromedriver").exists():
        pytest.skip("Ubuntu has no package of Chromium")
    # Not above, since the Python module's tests run where there is no Selenium.
    from selenium import webdriver
    from selenium.webdriver.chrome.service import Service

    options = webdriver.ChromeOptions()
    # The sandbox cannot start as root in a container. No name resolves, as if offline.
    for flag in (
        "--headless",
        "--no-sandbox",
        "--disable-gpu",
        "--disable-dev-shm-usage",
        "--no-proxy-server",
    ):
        options.add_argument(flag)
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    options.ignore_local_proxy_environment_variables()
    with webdriver.Chrome(service=Service("/usr/bin/chromedriver"), options=options) as driver:
        yield driver
