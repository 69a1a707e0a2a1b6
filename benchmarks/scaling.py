"""What ten times the samples cost, from a memory-mapped file: `python -m benchmarks.scaling`."""

import tempfile
import tracemalloc
from pathlib import Path

import numpy as np

from benchmarks.report import header, row
from overica_core import pipeline
from overica_core.planted.problem import Problem
from overica_core.settings import Settings


def cost(n: int, folder: Path) -> list[float]:
    np.save(path := folder / f"{n}.npy", Problem(n=n, seed=1000).sample())
    X = np.load(path, mmap_mode="r")
    fits = [pipeline.fit(X, Settings(30)) for _ in range(5)]
    tracemalloc.start()
    pipeline.fit(X, Settings(30))
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    step_one = min(fit.step_one.seconds for fit in fits)
    return [step_one, min(fit.sdp_seconds + fit.refine_seconds for fit in fits), peak]


def main() -> None:
    header("n", "Step I (s)", "Step II, refinement and refits (s)", "Peak working memory (MB)")
    with tempfile.TemporaryDirectory() as folder:
        for n in (100_000, 1_000_000, 10_000_000):
            row(f"{n:,}", *cost(n, Path(folder)))


if __name__ == "__main__":
    main()
