"""Simulates a flight, estimates it, and plots the estimate with its 3 sigma bands beside the truth."""

import tempfile

import matplotlib.pyplot as plt
import nadir
import pandas as pd

with tempfile.TemporaryDirectory() as folder:
    nadir.simulate("eight", folder, seconds=10)
    estimate = pd.DataFrame(nadir.run(folder))
    truth = pd.read_csv(f"{folder}/truth.csv")

seconds = (estimate.t_ns - estimate.t_ns[0]) / 1e9
figure, rows = plt.subplots(4, 2, sharex=True, figsize=(10, 8), layout="constrained")
for (whole, error), name in zip(rows, ["vx", "vy", "vz", "distance"], strict=True):
    band = 3 * estimate[f"sigma_{name}"]
    for axes, base in (whole, 0), (error, truth[name]):
        value = estimate[name] - base
        axes.fill_between(seconds, value - band, value + band, alpha=0.3, label="3 sigma")
        axes.plot(seconds, value, label="estimate")
        axes.plot(seconds, truth[name] - base, "k--", linewidth=1, label="truth")
    whole.set_ylabel(f"{name}, {'m' if name == 'distance' else 'm/s'}")
    error.set_ylabel("error")
rows[0, 0].legend()
figure.supxlabel("s")
figure.savefig("flight.png")
