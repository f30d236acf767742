"""What the wheel brings beside the estimator."""

import inspect
import signal
import subprocess
import sys
import time
from pathlib import Path

import nadir
import numpy as np
import pytest
from nadir import _core
from nadir.importers import import_recording
from PIL import Image
from rosbags import rosbag2
from rosbags.typesys import Stores, get_typestore

EXAMPLE = Path(__file__).parents[2] / "examples/python/plot_flight.py"


def test_a_type_checker_knows_the_installed_package(tmp_path):
    (tmp_path / "use.py").write_text(
        "import nadir\nestimator = nadir.Estimator(nadir.load_calibration('rig.yaml'))\n"
        "metres: float = estimator.estimate_at(1).distance\nestimator.estimate_at(1.5)\n"
    )
    checked = subprocess.run(
        [sys.executable, "-m", "mypy", "--strict", "use.py"], cwd=tmp_path, capture_output=True, text=True
    )
    assert [line.split(": ")[0] for line in checked.stdout.splitlines() if ": error" in line] == ["use.py:4"]


def test_the_stub_has_the_compiled_modules_names():
    stub = {}
    exec(Path(_core.__file__).with_name("_core.pyi").read_text(), stub)

    def names(scope):
        return {name for name in scope if not name.startswith("_")}

    assert names(vars(_core)) <= names(stub) | names(stub["__annotations__"])
    for name in ("Rig", "Estimator"):
        assert names(vars(getattr(_core, name))) == names(vars(stub[name]))


def test_all_that_is_public_has_a_docstring():
    public = [getattr(nadir, name) for name in nadir.__all__]
    methods = [m for one in public for n, m in vars(one).items() if inspect.isfunction(m) and n[0] != "_"]
    assert [one for one in public + methods if not one.__doc__] == []


def test_the_example_draws_its_bands(tmp_path):
    subprocess.run([sys.executable, EXAMPLE], cwd=tmp_path, check=True)
    pixels = np.asarray(Image.open(tmp_path / "flight.png").convert("RGB")).astype(int)
    is_band = np.abs(pixels - [188, 214, 232]).max(axis=2) < 3
    assert is_band.mean() > 0.02


def test_an_interrupt_ends_a_long_call_and_leaves_nothing(tmp_path):
    # A shell's background job inherits SIGINT as ignored.
    code = (
        "import nadir, signal; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "nadir.simulate('hover', '.', seconds=600)"
    )
    with subprocess.Popen([sys.executable, "-c", code], cwd=tmp_path, stderr=subprocess.PIPE) as child:
        while child.poll() is None and not list(tmp_path.glob("mav0/cam0/data/*.png")):
            time.sleep(0.01)
        child.send_signal(signal.SIGINT)
        assert b"KeyboardInterrupt" in child.communicate()[1]
    assert not (tmp_path / "mav0").exists()


def test_a_bag_is_imported_without_the_program(flight, tmp_path):
    store = get_typestore(Stores.ROS2_HUMBLE)
    kinds = {name.rpartition("/")[2]: kind for name, kind in store.types.items()}
    t_ns, image = flight.frames[0]
    header = kinds["Header"](kinds["Time"](*divmod(t_ns, 10**9)), "")
    up, none = kinds["Vector3"](0, 0, 9.8), np.zeros(9)
    uyvy = np.dstack([np.full_like(image, 128), image]).ravel()
    with rosbag2.Writer(tmp_path / "bag", version=9) as bag:
        for topic, message in (
            ("/imu", kinds["Imu"](header, kinds["Quaternion"](0, 0, 0, 1), none, up, none, up, none)),
            ("/image", kinds["Image"](header, 240, 320, "uyvy", 0, 640, uyvy)),
        ):
            connection = bag.add_connection(topic, message.__msgtype__, typestore=store)
            bag.write(connection, t_ns, store.serialize_cdr(message, message.__msgtype__))
    import_recording(tmp_path / "bag", tmp_path / "out")
    assert np.array_equal(
        nadir.decode_image((tmp_path / "out/mav0/cam0/data/000000.png").read_bytes()), image
    )
    with pytest.raises(ValueError, match="exists"):
        import_recording(tmp_path / "bag", tmp_path / "out")


@pytest.mark.parametrize("name", ["log.ulg", "log.bin", "log.tlog"])
def test_the_extra_brings_each_logs_library(tmp_path, name):
    (tmp_path / name).write_bytes(b"no log at all, but long enough for a header")
    with pytest.raises(ValueError, match=r"cannot be read as|no samples of an IMU|expected"):
        import_recording(tmp_path / name, tmp_path / "out")
