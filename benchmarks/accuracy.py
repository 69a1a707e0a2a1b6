"""Accuracy on planted mixtures and real voices: `python -m benchmarks.accuracy`."""

from typing import Any

import numpy as np
from sklearn.metrics import roc_auc_score

from benchmarks.mixtures import with_range
from benchmarks.report import header, real_data, row
from overica_core import pipeline, recover_mixing
from overica_core.common.matching import match
from overica_core.common.symmetric import outer
from overica_core.estimator.stability import stability
from overica_core.experiments.sounds import line_up, match_sounds, separate_mixture
from overica_core.io.files import File
from overica_core.io.recordings.audio import Recording, read_wav
from overica_core.planted.distributions import MIXED
from overica_core.planted.metrics import perfect_recovery
from overica_core.planted.problem import Problem
from overica_core.settings import DEFLATIONS, Settings

SEEDS = range(1000, 1005)  # used nowhere else, so nothing was tuned on them


def planted(name: str, glitches: int = 0, settings: Settings | None = None, **problem: Any) -> None:
    scores = []
    for seed in SEEDS:
        mixture = Problem(seed=seed, **problem)
        X = mixture.sample()
        X[:glitches] = 15 * X.std(axis=0) * np.random.default_rng(seed).normal(size=(glitches, 15))
        result = pipeline.fit(X, settings or Settings(30), verify=False)
        found = [match(mixture.mixing, model.mixing) for model in (result.sdp_model, result.model)]
        scores.append([(each.a_error, each.recovered) for each in found])
    stages = np.transpose(scores, (1, 2, 0))
    row(name, *(f"{with_range(errors, 3)}, {with_range(counts, 0)}" for errors, counts in stages))


def population(k: int) -> None:
    """The components recovered from the exact subspace, without refinement and with it."""
    unrefined, refined = [], []
    for seed in SEEDS:
        problem = Problem(10, k, None, seed=seed)
        from_atoms = recover_mixing(outer(problem.mixing.T), k, 0)
        from_cumulants = pipeline.fit(problem.population(), Settings(k)).mixing
        unrefined.append(float(perfect_recovery(problem.mixing, from_atoms)))
        refined.append(float(perfect_recovery(problem.mixing, from_cumulants)))
    row(k, with_range(unrefined, 0), with_range(refined, 0), f"{refined.count(k)} of {len(SEEDS)}")


def stability_area(name: str, **problem: Any) -> None:
    recovered, scores = [], []
    for seed in SEEDS:
        mixture = Problem(seed=seed, **problem)
        result = pipeline.fit(mixture.sample(), Settings(30), verify=False)
        found = match(mixture.mixing, result.mixing)
        recovered += found.is_recovered.tolist()
        scores += stability(result)[found.order].tolist()
    row(
        name,
        f"{recovered.count(False)} of {len(recovered)}",
        float(roc_auc_score(recovered, scores)),
    )


def voices() -> None:
    files = sorted(real_data().glob("voices/*.wav"))
    everyone = line_up([read_wav(File.at(path)) for path in files])
    scores = []
    for rng in map(np.random.default_rng, SEEDS):
        four = everyone.samples[:, rng.permutation(len(files))[:4]]
        found = separate_mixture(Recording(four @ rng.normal(size=(4, 3)), everyone.rate), 4)
        matched = (match_sounds(four, each.sounds) for each in (found.overica, found.fastica))
        scores.append([np.mean(np.asarray(each.decibels)) for each in matched])
    row(*(with_range(decibels, 1) for decibels in np.transpose(scores)))


def main() -> None:
    header("Sources", "After the SDP", "After refinement")
    for source in ("uniform", "laplace", "skewed", "sparse", "student-t"):
        planted(source, sources=(source,))
    planted("mixed", sources=MIXED)
    planted("laplace, noise at 10 dB", snr_db=10)
    planted("laplace, 20 glitch rows", glitches=20)
    for source in ("uniform", "skewed"):
        planted(f"{source}, gencov", settings=Settings(30, "gencov"), sources=(source,))
    for deflation in DEFLATIONS:
        planted(
            f"laplace, cumulant, {deflation}",
            settings=Settings(30, "cumulant", deflation=deflation),
        )

    header("k", "`recover_mixing`", "With refinement", "Mixtures with all k")
    for k in (30, 35, 40, 45, 50, 53, 55):
        population(k)

    header("Sources", "Missed", "Area under the ROC curve")
    stability_area("a third Gaussian, n = 100,000", sources=("laplace", "sparse", "gaussian"))
    stability_area("mixed, n = 30,000", sources=MIXED, n=30_000)
    stability_area("laplace, n = 20,000", n=20_000)

    header("OverICA SI-SDR (dB)", "FastICA")
    voices()


if __name__ == "__main__":
    main()
