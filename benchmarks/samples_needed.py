"""When the Lab says how many samples a run needs, are that many enough?

python -m benchmarks.samples_needed
"""

from statistics import median
from typing import Any

from benchmarks.report import header, row
from overica_core import pipeline
from overica_core.common.matching import match
from overica_core.experiments.sweep import Setup, observe
from overica_core.pipeline import Result
from overica_core.planted.diagnosis import samples_needed

PROBLEMS: dict[str, dict[str, Any]] = {
    "letters": {"p": 25, "k": 36, "mixing_kind": "letters", "n": 5000},
    "15×30": {"p": 15, "k": 30, "n": 5000},
    "15×30, uniform": {"p": 15, "k": 30, "sources": "uniform", "n": 10_000},
    "12×18, exponential": {"p": 12, "k": 18, "sources": "exponential", "n": 1000},
    "20×50, sparse": {"p": 20, "k": 50, "sources": "sparse", "n": 2000},
    "12×20, noise at 10 dB": {"p": 12, "k": 20, "snr_db": 10, "n": 5000},
}
SEEDS = range(1, 4)  # the rule was chosen at seed 0


def fitted(setup: Setup) -> Result:
    return pipeline.run_step_two(observe(setup.problem, setup.settings), setup.settings)


def recovered(setup: Setup) -> int:
    return match(setup.problem.mixing, fitted(setup).mixing).recovered


def main() -> None:
    header("Problem", "n", "Said to need", "Recovered there", "At a third of it")
    for name, values in PROBLEMS.items():
        setups = [Setup.of(**values, seed=seed) for seed in SEEDS]
        needs = [samples_needed(setup.problem, fitted(setup)) or values["n"] for setup in setups]
        counts = (
            [recovered(s.changed(n=n // part)) for s, n in zip(setups, needs, strict=True)]
            for part in (1, 3)
        )
        spreads = (f"{median(each)} ({min(each)}–{max(each)})" for each in counts)
        row(name, f"{values['n']:,}", f"{median(needs):,}", *spreads)


if __name__ == "__main__":
    main()
