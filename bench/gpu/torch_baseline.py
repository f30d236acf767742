"""Sobel, the gain products and their moments in PyTorch, checked against Nadir's sums and timed beside them.

    bench_kernels --sample sample.json && python3 torch_baseline.py sample.json

Both forms run under torch.compile with CUDA graphs, on a batch of frames that the cache cannot hold.
"""

import argparse
import json
import statistics
import sys
from collections.abc import Callable
from pathlib import Path

import torch
from torch import Tensor

TOLERANCE = 1e-3  # of each sum's Cauchy-Schwarz bound
Form = Callable[[Tensor, Tensor, Tensor, Tensor], Tensor]

# g = (Ix, Iy, -x Ix - y Iy) and p = (x, y, 1). Each element of g (x) p, and then the residual e, is a sum of
# terms: a sign, one of Ix, Iy and e, a power of x and a power of y.
POWERS = [(1, 0), (0, 1), (0, 0)]
TERMS = (
    [[(1, axis, i, j)] for axis in (0, 1) for i, j in POWERS]
    + [[(-1, 0, i + 1, j), (-1, 1, i, j + 1)] for i, j in POWERS]
    + [[(1, 2, 0, 0)]]
)
# The 18 products of two fields and a power of y that those need.
FIELDS = {(field, j) for row in TERMS for _, field, _, j in row}
RUNS = sorted({(a, b, j + n) for a, j in FIELDS for b, n in FIELDS if a <= b})


def sobel_and_residual(previous: Tensor, current: Tensor) -> tuple[Tensor, Tensor, Tensor]:
    """In the images' steps. The images have a border of one pixel."""
    image = previous.float()
    across = image[..., 2:] - image[..., :-2]
    down = image[:, 2:] - image[:, :-2]
    return (
        (across[:, :-2] + 2 * across[:, 1:-1] + across[:, 2:]) / 8,
        (down[..., :-2] + 2 * down[..., 1:-1] + down[..., 2:]) / 8,
        (current - image)[:, 1:-1, 1:-1],
    )


def stored_gain(previous: Tensor, current: Tensor, x: Tensor, y: Tensor) -> Tensor:
    """As the equations read: the gain's rows for all N pixels, times their transpose. Gives 10 x 10 sums."""
    fields = sobel_and_residual(previous, current)
    rows = [
        torch.stack([s * fields[f] * x**i * y[:, None] ** j for s, f, i, j in row]).sum(0) for row in TERMS
    ]
    gain = torch.stack(rows, 1).flatten(2)
    return gain @ gain.mT


def power_sums(previous: Tensor, current: Tensor, x: Tensor, y: Tensor) -> Tensor:
    """As Nadir's kernels work: sums down each column in powers of y, and then across in powers of x."""
    fields = sobel_and_residual(previous, current)
    columns = [(fields[a] * fields[b] * y[:, None] ** j).sum(1) for a, b, j in RUNS]
    return torch.stack(columns, 1) @ torch.stack([x**i for i in range(5)], 1)


def assemble(sums: Tensor) -> Tensor:
    """The 10 x 10 sums from one frame's power sums."""

    def element(row: list[tuple[int, int, int, int]], column: list[tuple[int, int, int, int]]) -> float:
        return sum(
            s * t * float(sums[RUNS.index((min(a, b), max(a, b), j + n)), i + m])
            for s, a, i, j in row
            for t, b, m, n in column
        )

    return torch.tensor([[element(row, column) for column in TERMS] for row in TERMS])


def seconds_for(work: Callable[[], Tensor]) -> float:
    times = []
    for _ in range(20):
        start, end = torch.cuda.Event(enable_timing=True), torch.cuda.Event(enable_timing=True)
        start.record()
        work()
        end.record()
        end.synchronize()
        times.append(1e-3 * float(start.elapsed_time(end)))
    return statistics.median(times)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("sample", type=Path)
    parser.add_argument("--device", default="cuda", choices=["cuda", "cpu"], help="cpu only checks the sums")
    options = parser.parse_args()
    sample = json.loads(options.sample.read_text())
    left, top, width, height, focal = (sample[key] for key in ("left", "top", "width", "height", "focal"))
    batch = 2 * sample["cache_bytes"] // (4 * width * height) + 1

    def frames(name: str) -> Tensor:
        image = torch.tensor(sample[name], dtype=torch.int16).view(-1, sample["stride"])
        return image[top - 1 : top + height + 1, left - 1 : left + width + 1].repeat(batch, 1, 1)

    x = (torch.arange(left, left + width) - sample["centre"][0]) / focal
    y = (torch.arange(top, top + height) - sample["centre"][1]) / focal
    inputs = [tensor.to(options.device) for tensor in (frames("previous"), frames("current"), x, y)]
    for tensor in inputs:
        torch._dynamo.mark_static_address(tensor)  # else a graph would copy them for each replay

    expected = torch.zeros(10, 10, dtype=torch.float64)
    expected[:9, :9] = torch.tensor(sample["moments"]).view(9, 9)
    expected[9, :9] = expected[:9, 9] = torch.tensor(sample["products"])
    expected[9, 9] = sample["squared_error"]
    bounds = torch.outer(expected.diag(), expected.diag()).sqrt()
    units = torch.tensor([focal] * 9 + [1]) / sample["steps_per_grey"]

    def agrees(form: Form) -> bool:
        compiled = torch.compile(form, mode="reduce-overhead", fullgraph=True)
        for _ in range(3):  # it compiles, records its graph, and replays that
            sums = compiled(*inputs)[-1].cpu()
        found = (assemble(sums) if form is power_sums else sums) * torch.outer(units, units)
        error = float(((found - expected).abs() / bounds).max())
        text = f"{form.__name__}: within {error:.1e} of Nadir's sums"
        if options.device == "cuda":
            seconds = seconds_for(lambda: compiled(*inputs)) / batch
            text += f"; {1e6 * seconds:.1f} us a frame, {seconds / sample['seconds']:.2f} times Nadir's"
        print(text, flush=True)
        return error <= TOLERANCE

    print(f"PyTorch {torch.__version__}, on batches of {batch}")
    results = [agrees(form) for form in (power_sums, stored_gain)]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
