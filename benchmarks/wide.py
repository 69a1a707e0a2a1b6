"""More than 64 sensors, with no fourth moments: `python -m benchmarks.wide`."""

from benchmarks.costs import in_new_process, peak_bytes
from benchmarks.mixtures import FIRST_SEED
from benchmarks.report import header, row
from overica_core import pipeline
from overica_core.common.matching import match
from overica_core.planted.problem import Problem
from overica_core.settings import Settings

CASES = [
    (96, 128, 200_000, "gencov, no refinement", Settings(128, "gencov", refine=False)),
    (144, 192, 300_000, "gencov, no refinement", Settings(192, "gencov", refine=False)),
    (80, 100, 100_000, "the defaults", Settings()),
    (80, 100, 100_000, "64 leading directions", Settings(subspace="cumulant")),
    (80, 80, 50_000, "the defaults", Settings()),
    (80, 80, 50_000, "64 leading directions", Settings(subspace="cumulant")),
]


def measure(p: int, k: int, n: int, settings: Settings) -> list[object]:
    problem = Problem(p, k, n, ("exponential",), seed=FIRST_SEED)
    result = pipeline.fit(problem.chunks, settings, verify=False)
    peak = peak_bytes() / 1e9
    return [result.k, match(problem.mixing, result.mixing).recovered, result.seconds, peak]


def main() -> None:
    header("p×k, n", "Settings", "k found", "Recovered", "Time (s)", "Peak memory (GB)")
    for p, k, n, name, settings in CASES:
        row(f"{p}×{k}, {n:,}", name, *in_new_process(measure, p, k, n, settings))


if __name__ == "__main__":
    main()
