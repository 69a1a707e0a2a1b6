"""Real sources under random mixing: `python -m benchmarks.real [accuracy] [count] [rivals] ...`."""

import warnings
from functools import partial
from typing import Any

import numpy as np
from sklearn.decomposition import FastICA

from benchmarks.mixtures import FIRST_SEED, with_range
from benchmarks.real_sources import SIDE, real_mixture, voices_and_basses
from benchmarks.report import header, row, run_parts, seconds
from overica_core import OverICA, pipeline
from overica_core.common import Array
from overica_core.common.matching import match
from overica_core.experiments.sounds import match_sounds
from overica_core.planted.problem import Problem
from overica_core.samples.cells import Pixels
from overica_core.settings import Components, Settings

SEEDS = range(FIRST_SEED, FIRST_SEED + 5)
Case = tuple[str, int, int, dict[str, Any]]
CASES: list[Case] = [
    *(("sounds", p, k, {}) for p, k in ((2, 4), (3, 6), (4, 8), (8, 16), (8, 23), (15, 30))),
    ("sounds", 8, 16, {"n": 16_000}),
    ("sounds", 8, 16, {"snr_db": 10}),
    *(("photographs", p, k, {}) for p, k in ((6, 6), (3, 4), (4, 6), (6, 9), (8, 12))),
    *(("rhythms", 8, k, {}) for k in (8, 12)),
    *(("EEG sources", p, k, {}) for p, k in ((8, 12), (15, 30))),
]


def fitted(case: Case, seed: int, k: Components) -> tuple[Array, pipeline.Result]:
    kind, p, count, options = case
    truth, _, X = real_mixture(kind, p, count, seed, **options)
    data = Pixels(X.T.reshape(p, SIDE, SIDE)) if kind == "photographs" else X
    return truth, pipeline.fit(data, Settings(k))


def name(case: Case) -> str:
    kind, p, k, options = case
    return ", ".join([f"{kind} {p}×{k}", *(f"{key} = {value:,}" for key, value in options.items())])


def accuracy() -> None:
    header(
        "Sources",
        "SDP before refinement",
        "Mean angle",
        "Within 8°",
        "Cones that hold",
        "Local fits",
    )
    for case in CASES:
        fits = [fitted(case, seed, case[2]) for seed in SEEDS]
        first = [match(truth, result.sdp_model.mixing).degrees.mean() for truth, result in fits]
        found = [match(truth, result.mixing) for truth, result in fits]
        cones = (np.asarray(result.uncertainty) for _, result in fits)
        held = [each.degrees <= radii[each.order] for each, radii in zip(found, cones, strict=True)]
        row(
            name(case),
            f"{np.median(first):.1f}",
            with_range([each.degrees.mean() for each in found], 1),
            with_range([each.recovered for each in found], 0),
            f"{np.mean(held):.0%}",
            sum(result.subspace == "local" for _, result in fits),
        )


def count() -> None:
    header("Sources", '`"auto"`')
    for case in CASES:
        if case[0] in ("sounds", "photographs"):
            row(name(case), with_range([fitted(case, seed, "auto")[1].k for seed in SEEDS], 0))


def rivals() -> None:
    """At k = p, each rival with the best of its settings on each mixture."""
    from coroica import UwedgeICA

    def sobi(X: Array, lags: int) -> Array:
        ica = UwedgeICA(partitionsize=len(X), timelags=list(range(1, lags + 1)))
        return np.asarray(np.linalg.inv(ica.fit(X).V_))

    def fastica(X: Array, contrast: str) -> Array:
        return np.asarray(FastICA(fun=contrast, max_iter=1000, random_state=0).fit(X).mixing_)

    sobis = [partial(sobi, lags=lags) for lags in (5, 20, 100)]
    fasticas = [partial(fastica, contrast=contrast) for contrast in ("logcosh", "exp", "cube")]
    header("Sources", "OverICA", "Rival", "Its mean angle")
    for kind, p, rival, settings in (
        ("rhythms", 8, "SOBI", sobis),
        ("photographs", 6, "FastICA", fasticas),
    ):
        ours, theirs = [], []
        for seed in SEEDS:
            truth, result = fitted((kind, p, p, {}), seed, p)
            X = real_mixture(kind, p, p, seed)[2]
            ours.append(match(truth, result.mixing).degrees.mean())
            theirs.append(min(match(truth, fit(X)).degrees.mean() for fit in settings))
        row(f"{kind} {p}×{p}", with_range(ours), rival, with_range(theirs))


def sources() -> None:
    header("Sources", '`"auto"` (dB)', '`"local"` (dB)')
    for kind, p, k in ("sounds", 4, 8), ("sounds", 8, 16), ("rhythms", 8, 12):
        scores = []
        for seed in SEEDS[:3]:
            _, true, X = real_mixture(kind, p, k, seed)
            model = OverICA(k, random_state=0).fit(X)
            found = (model.set_params(sources=each).transform(X) for each in ("auto", "local"))
            scores.append([np.mean(np.asarray(match_sounds(true, S).decibels)) for S in found])
        row(f"{kind} {p}×{k}", *(with_range(each, 1) for each in np.transpose(scores)))


def basses() -> None:
    header("Rate", "The worse bass (°)")
    for rate in 16_000, 44_100:
        errors = []
        for seed in SEEDS:
            truth, X = voices_and_basses(seed, rate)
            errors.append(
                match(truth, OverICA(12, random_state=0).fit(X).mixing_).degrees[-2:].max()
            )
        row(f"{rate:,}", with_range(errors, 1))


def speed() -> None:
    """Each the best of three turns, taken in alternation."""
    header('8×16 sounds, `"local"`', "With the defaults", "The look at neighbours, on 15×30")
    ratios = []
    for seed in SEEDS:
        X, planted = real_mixture("sounds", 8, 16, seed)[2], Problem(seed=seed).sample()
        fits = [
            partial(pipeline.fit, data, Settings(k, subspace), verify=False)
            for data, k in ((X, 16), (planted, 30))
            for subspace in ("auto", "local" if data is X else "cumulant")
        ]
        default, local, yardstick, single_rows = np.min(
            [[*map(seconds, fits)] for _ in range(3)], axis=0
        )
        ratios.append([local / yardstick, default / yardstick, yardstick / single_rows])
    row(*map(with_range, np.transpose(ratios)))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    run_parts(__doc__, accuracy, count, rivals, sources, basses, speed)
