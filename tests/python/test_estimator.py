"""Images, calibrations, threads and bad input."""

import io
import pickle
import sys
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import nadir
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from nadir import Calibration, Estimator, Status
from PIL import Image


def velocities(flight, calibration=None, **options):
    estimates = flight.feed(Estimator(calibration or flight.calibration), 75, **options)
    assert estimates[-1].status.is_usable
    return np.array([estimate.velocity for estimate in estimates])


@pytest.fixture(scope="module")
def plain(flight):
    return velocities(flight)


@given(
    steps=st.tuples(*[st.sampled_from([1, 2, -1, -3])] * 2),
    padding=st.integers(0, 9),
    order=st.sampled_from("CF"),
    channels=st.sampled_from([(), (1,), (3,), (4,)]),
)
def test_the_layout_of_an_image_changes_nothing(flight, plain, steps, padding, order, channels):
    shape = (240 * abs(steps[0]), 320 * abs(steps[1]) + padding, *channels)
    view = np.zeros(shape, np.uint8, order)[:: steps[0], padding:][:, :: steps[1]]

    def show(image):
        view[:] = image[..., None] if channels else image
        return view

    np.testing.assert_array_equal(velocities(flight, show=show), plain)


@pytest.mark.parametrize(("columns", "is_copied"), [(slice(7, 327), False), (slice(0, 640, 2), True)])
def test_grey_rows_are_not_copied(flight, columns, is_copied):
    estimator, image = Estimator(flight.calibration), np.zeros((480, 640), np.uint8)[::2, columns]
    image.flags.writeable = False
    tracemalloc.start()
    estimator.add_frame(1, image)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (peak >= image.size) == is_copied


def test_other_threads_run_while_a_frame_is_worked(flight):
    estimator, image = Estimator(flight.calibration), flight.frames[0][1]
    gate, has_run = threading.Event(), threading.Event()
    other = threading.Thread(target=lambda: gate.wait() and has_run.set())
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)  # so that the GIL passes only when it is given up
    try:
        other.start()
        gate.set()
        assert any(estimator.add_frame(t_ns, image) and has_run.is_set() for t_ns in range(100_000))
    finally:
        sys.setswitchinterval(interval)
        other.join()


def test_threads_may_share_an_estimator(flight, plain):
    estimator = Estimator(flight.calibration)
    with ThreadPoolExecutor(1) as pool:
        feeding = pool.submit(flight.feed, estimator, 75)
        while not feeding.done():
            estimator.estimate_at(flight.frames[40][0])
    np.testing.assert_array_equal([estimate.velocity for estimate in feeding.result()], plain)


def test_the_estimate_is_carried_on_and_then_withdrawn(flight):
    estimator = Estimator(flight.calibration, backend="cpu")
    last = flight.feed(estimator, 120)[-1]
    assert [estimator.estimate_at(last.t_ns + ms * 10**6).status for ms in (50, 250, 600)] == [
        "tracking",
        "degraded",
        "lost",
    ]
    frame = estimator.last_frame()
    assert abs(frame.exposure_ns - estimator.imu_horizon(last.t_ns)) < 10**6
    assert np.abs(frame.gyroscope_bias).max() < 0.05
    assert 0 < frame.tilt_sigma < 0.1
    assert estimator.add_missing_frame(last.t_ns + 250 * 10**6).status is Status.DEGRADED
    assert (estimator.backend_name()[:3], estimator.backend_warning(), estimator.rig_faults()) == (
        "cpu",
        "",
        [],
    )


def test_samples_that_cannot_be_used_are_refused(flight):
    estimator = Estimator(flight.calibration)
    samples = [(5, [0, 0, 0.1]), (5, [0, 0, 0.1]), (6, [np.nan, 0, 0])]
    assert [estimator.add_imu(t_ns, rate, (0, 0, 9.8)) for t_ns, rate in samples] == [True, False, False]
    assert [estimator.add_range(5, 2, (0, 0, -1)), estimator.add_range(4, 2.0)] == [True, False]
    assert [estimator.add_pressure(5, 101325), estimator.add_pressure(4, 101325)] == [True, False]


def test_a_calibration_from_arrays(flight, plain):
    made = Calibration(
        resolution=np.array([320, 240]),
        camera_matrix=[[224, 0, 162.24], [0, 224.64, 117.6], [0, 0, 1]],
        distortion=np.array([[-0.22, 0.06, 0.0004, -0.0003, 0]]),
        distortion_model="plumb_bob",
        body_from_camera=flight.calibration.body_from_camera,
    )
    np.testing.assert_array_equal(velocities(flight, pickle.loads(pickle.dumps(made))), plain)
    rounded = replace(made, body_from_camera=np.round(made.body_from_camera, 3))
    np.testing.assert_allclose(velocities(flight, rounded)[-1], plain[-1], atol=0.05)
    assert made.resized(640, 480).camera_matrix[0].tolist() == pytest.approx([448, 0, 324.98])
    with pytest.raises(ValueError, match="the mask leaves 0 tiles free"):
        Estimator(replace(made, mask=np.zeros((24, 32), np.uint8)))


def test_a_jpeg_is_decoded(flight):
    image, file = flight.frames[0][1], io.BytesIO()
    Image.fromarray(image).convert("RGB").save(file, "JPEG", quality=95)
    assert np.abs(nadir.decode_image(file.getbuffer()).astype(int) - image).mean() < 3


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"resolution": (320.5, 240)}, "expected a whole number"),
        ({"resolution": (10, 10)}, "the resolution's width is 10"),
        ({"camera_matrix": np.eye(4)}, "expected 3x3 numbers"),
        ({"camera_matrix": np.eye(3)}, "the focal length fu in pixels is 1"),
        ({"camera_matrix": np.ones(9)}, "fx, 0, cx"),
        ({"distortion": [0.1, 0.2]}, "2 coefficients"),
        ({"distortion_model": "omni"}, "expected one of radtan"),
        ({"body_from_camera": np.diag([1, 1, -1, 1])}, "stretches or mirrors"),
        ({"body_from_camera": np.ones((4, 4))}, "ending in 0, 0, 0, 1"),
        ({"gyroscope_noise_density": -1}, "gyroscope_noise_density is -1"),
        ({"time_offset": "late"}, "expected a number"),
        ({"rate_from_read": np.full((3, 3), np.nan)}, "near the identity"),
        ({"mask": np.ones((240, 320))}, "the mask is float64"),
    ],
)
def test_an_impossible_calibration_is_named(flight, changes, message):
    with pytest.raises(ValueError, match=message):
        replace(flight.calibration, **changes)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda c: Estimator(c, working_width=5), "working_width is '5'; expected a whole number from 80"),
        (lambda c: Estimator(c, estimator="orb"), "expected one of fused, nlo"),
        (lambda c: Estimator(c, speed=1), "there is no setting 'speed'"),
        (lambda c: Estimator("rig.yaml"), "load_calibration"),
        (lambda c: Estimator(c).add_frame(1, np.zeros((320, 240), np.uint8)), "the frame is 240x320"),
        (lambda c: Estimator(c).add_frame(1, np.zeros((240, 320))), "float64.*expected uint8"),
        (lambda c: Estimator(c).add_frame(1, None), "expected uint8"),
        (lambda c: Estimator(c).add_imu(1.5, [0, 0, 0], [0, 0, 9]), "nanoseconds"),
        (lambda c: Estimator(c).add_imu(2**63, [0, 0, 0], [0, 0, 9]), "nanoseconds"),
        (lambda c: Estimator(c).add_imu(1, [0, 0], [0, 0, 9]), "rate is .*expected 3 numbers"),
        (lambda c: c.resized(320, 320), "no pure resize"),
        (lambda c: nadir.load_calibration("missing é.yaml"), "missing é.yaml"),
        (lambda c: nadir.load_calibration("latin \udce9.yaml"), r"latin \\xe9.yaml"),
        (lambda c: nadir.load_calibration([]), "has no lens"),
        (lambda c: nadir.run("missing"), "missing: no such folder"),
        (lambda c: nadir.run(__file__, imu=__file__), "reads a video"),
        (lambda c: nadir.simulate("moon", "unused"), "circle"),
        (lambda c: nadir.simulate("eight", "unused", seconds=0), "expected 1 to"),
        (lambda c: nadir.decode_image(b"\x89PNG"), "corrupt PNG"),
    ],
)
def test_bad_input_is_a_value_error_that_names_it(flight, call, message):
    with pytest.raises(ValueError, match=message):
        call(flight.calibration)
