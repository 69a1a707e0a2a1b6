"""When the Lab advises a setting, does following the advice improve the run?

python -m benchmarks.advice
"""

from collections import defaultdict
from itertools import product
from statistics import median
from typing import Any

from benchmarks.report import header, row
from overica_core import Adaptive, Clustering
from overica_core.common.matching import Match, match
from overica_core.experiments.sweep import Setup, observe
from overica_core.planted.diagnosis import advise
from overica_core.planted.sdp_stage import SdpResult, solve_sdp

PROBLEMS: list[dict[str, Any]] = [
    {"p": 16, "k": 24, "mixing_kind": "letters"},
    {"p": 10, "k": 16, "sources": "uniform", "n": 200_000},
    {"p": 12, "k": 20, "sources": "sparse skewed", "snr_db": 20},
]
FAULTS: list[dict[str, Any]] = [
    *({"mu": mu} for mu in (0.01, 0.3, 100, 2000)),
    *({"n": n} for n in (300, 5000, 20_000)),
    {"steps": 1},
    {"rounds": 1},
    {"mu": 50, "solver": "projected-gradient"},
    {"deflation": Clustering(1)},
    {"deflation": Adaptive(polish=False)},
    {"subspace": "published"},
    {"sources": "gaussian"},
    {"k": 52, "n": None},
    {"mu": 0.05, "n": 2000},
]
SEEDS = range(1, 4)  # the rules were chosen at seed 0


def solved(setup: Setup) -> tuple[SdpResult, Match]:
    run = solve_sdp(observe(setup.problem, setup.settings), setup.settings)
    return run, match(setup.problem.mixing, run.mixing)


def main() -> None:
    outcomes = defaultdict(list)
    for problem, fault, seed in product(PROBLEMS, FAULTS, SEEDS):
        setup = Setup.of(**problem | fault, seed=seed)
        run, before = solved(setup)
        advice = advise(setup.problem, run)
        if advice.change:
            after = solved(setup.changed(**advice.change))[1]
            shares = before.is_recovered.mean(), after.is_recovered.mean()
            improved = (shares[1], -after.a_error) > (shares[0], -before.a_error)
            outcomes[advice.cause].append((improved, *shares))
    header("Cause", "Runs", "Improved", "Median share recovered, before", "After")
    for cause, runs in outcomes.items():
        successes, *columns = zip(*runs, strict=True)
        row(cause, len(runs), sum(successes), *(f"{median(each):.0%}" for each in columns))


if __name__ == "__main__":
    main()
