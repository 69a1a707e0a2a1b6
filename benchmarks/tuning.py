"""Is the setting that is recommended without a truth near the best one?

Run it with `python -m benchmarks.tuning`. The best is picked with the truth in hand, from every
setting that tuning tried and every μ and deflation at the true k, each fitted to all the rows.
"""

from dataclasses import replace
from itertools import product
from statistics import median

from benchmarks.costs import spread
from benchmarks.report import header, row
from overica_core import pipeline
from overica_core.common.matching import match
from overica_core.experiments.recommend import MUS, Tuner
from overica_core.planted.distributions import MIXED
from overica_core.planted.problem import Problem
from overica_core.settings import DEFLATIONS, Settings

SEEDS = range(200, 205)
PROBLEMS = {
    "3×4 exponential": Problem(3, 4, 20_000, ("exponential",), "pruned"),
    "8×12 Student-t": Problem(8, 12, 20_000, ("student-t",)),
    "10×16 mixed": Problem(10, 16, 50_000, MIXED),
    "12×8 Laplace, noise at 10 dB": Problem(12, 8, 20_000, snr_db=10),
    "10×20 Laplace, too few rows": Problem(10, 20, 20_000),
    "15×30 uniform": Problem(15, 30, 100_000, ("uniform",)),
}


def compare(problem: Problem) -> tuple[float, ...]:
    """The recommended k, then the scores of the recommended, the best, "auto" and the median."""
    X = problem.sample()

    def score(settings: Settings) -> float:
        """Recovered sources over the larger k, so that missing and spurious ones both cost."""
        result = pipeline.fit(X, settings, verify=False)
        return match(problem.mixing, result.mixing).recovered / max(problem.k, result.k)

    # As far from the answer as a user might start, so that "auto" lends it nothing.
    tuner = Tuner(X, Settings(2, seed=problem.seed))
    tried = [trial.settings for trial in tuner.run()]
    informed = [
        replace(tuner.start, n_components=problem.k, mu=mu, deflation=deflation)
        for mu, deflation in product(MUS, DEFLATIONS)
    ]
    scores = {settings: score(settings) for settings in {*tried, *informed}}
    of_each_k = [scores[s] for s in tried if replace(s, n_components=2) == tuner.start]
    best, automatic = tuner.best(), score(Settings(seed=problem.seed))
    return best.k, scores[best.settings], max(scores.values()), automatic, median(of_each_k)


def main() -> None:
    header("Problem", "k recommended", "Recommended", "Best", '"auto"', "Median k tried")
    for name, problem in PROBLEMS.items():
        ks, *scores = zip(*(compare(replace(problem, seed=seed)) for seed in SEEDS), strict=True)
        row(name, ", ".join(map(str, ks)), *map(spread, scores))


if __name__ == "__main__":
    main()
