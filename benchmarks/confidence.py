"""Do the 90 % cones hold the truth, on hard data too? `python -m benchmarks.confidence`."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.signal import lfilter

from benchmarks.fields import developed_on, held_out
from benchmarks.fields.parts import Kind
from benchmarks.mixtures import FIRST_SEED, KINDS, mixture
from benchmarks.real_sources import SIDE, real_mixture
from benchmarks.report import header, row
from overica_core import pipeline
from overica_core.common import Array, cosine_matrix
from overica_core.common.matching import match
from overica_core.samples.cells import Pixels
from overica_core.samples.rows import Rows
from overica_core.settings import Settings

SEEDS = range(FIRST_SEED, FIRST_SEED + 4)
# From a seed: the true mixing matrix, the data, and the number of components to ask for.
Case = Callable[[int], tuple[Array, Rows, int]]


def planted(
    p: int, k: int, n: int, kind: str, seed: int, asked: int = 0, noise: float = 0.0
) -> tuple[Array, Array, int]:
    """The directions are as they come. `noise` is in units of the data's deviation."""
    truth, X = mixture(p, k, n, KINDS.get(kind, tuple(kind.split())), seed, least=0)
    X += noise * X.std() * np.random.default_rng(seed).standard_normal(X.shape)
    return truth, X, asked or k


def dependent(p: int, k: int, n: int, seed: int) -> tuple[Array, Rows, int]:
    truth, X, _ = planted(p, k, n, "mixed", seed)
    return truth, X * np.exp(0.4 * np.random.default_rng(seed).standard_normal((n, 1))), k


def close_rhythms(seed: int) -> tuple[Array, Rows, int]:
    rng = np.random.default_rng(seed)
    poles = [[1, -1.98 * np.cos(pitch), 0.99**2] for pitch in rng.uniform(0.4, 0.45, 4)]
    sources = np.array([lfilter([1], each, rng.standard_normal(10_000)) for each in poles])
    truth = rng.standard_normal((4, 4))
    return truth, (truth @ sources).T, 4


def real(kind: str, p: int, k: int, seed: int) -> tuple[Array, Rows, int]:
    truth, _, X = real_mixture(kind, p, k, seed)
    return truth, Pixels(X.T.reshape(p, SIDE, SIDE)) if kind == "photographs" else X, k


def field(kind: Kind, seed: int) -> tuple[Array, Rows, int]:
    data = kind(np.random.default_rng(seed))
    return data.mixing, data.X, data.mixing.shape[1]


FIELDS = (
    *(developed_on.face_colour, developed_on.haemoglobin, developed_on.calcium),
    *(developed_on.drift, developed_on.rare_events, developed_on.hyperspectral),
    *(held_out.muscles, held_out.radio, held_out.chromatography, held_out.questionnaire),
)
CASES: dict[str, Case] = {
    "4×4 Laplace": partial(planted, 4, 4, 5000, "Laplace"),
    "16×16 mixed": partial(planted, 16, 16, 10_000, "mixed"),
    "2×3 uniform": partial(planted, 2, 3, 10_000, "uniform"),
    "3×6 Laplace": partial(planted, 3, 6, 20_000, "Laplace"),
    "8×12 Student-t": partial(planted, 8, 12, 50_000, "Student-t(3)"),
    "15×30 mixed": partial(planted, 15, 30, 100_000, "mixed"),
    "too few rows, 8×8": partial(planted, 8, 8, 300, "Laplace"),
    "too few rows, 8×14": partial(planted, 8, 14, 3000, "Laplace"),
    "k = 8 of 8×14": partial(planted, 8, 14, 50_000, "Laplace", asked=8),
    "k = 11 of 8×14": partial(planted, 8, 14, 50_000, "mixed", asked=11),
    "k = 4 of 8×8": partial(planted, 8, 8, 5000, "Laplace", asked=4),
    "k = 14 of 8×10": partial(planted, 8, 10, 30_000, "Laplace", asked=14),
    "k = 6 of 8×4, with noise": partial(planted, 8, 4, 10_000, "mixed", asked=6, noise=0.3),
    "noise at 0 dB, 4×4": partial(planted, 4, 4, 20_000, "mixed", noise=1.0),
    "noise at 10 dB, 6×6": partial(planted, 6, 6, 10_000, "Laplace", noise=0.316),
    "noise at 10 dB, 8×12": partial(planted, 8, 12, 50_000, "Laplace", noise=0.316),
    "half Gaussian, 6×6": partial(planted, 6, 6, 10_000, "gaussian laplace"),
    "dependent, 6×6": partial(dependent, 6, 6, 10_000),
    "dependent, 8×12": partial(dependent, 8, 12, 50_000),
    "rhythms 8×8": partial(real, "rhythms", 8, 8),
    "rhythms of nearly one pitch": close_rhythms,
    "sounds 4×8": partial(real, "sounds", 4, 8),
    "photographs 4×6": partial(real, "photographs", 4, 6),
    **{kind.__name__.replace("_", " "): partial(field, kind) for kind in FIELDS},
}


def errors_and_cones(case: Case, seed: int) -> Array:
    """(2, k) degrees. A component beyond the true number is held to the nearest source."""
    truth, data, asked = case(seed)
    result = pipeline.fit(data, Settings(asked, seed=seed))
    errors = np.degrees(np.arccos(cosine_matrix(result.mixing, truth).max(axis=1)))
    matched = match(result.mixing, truth)
    return np.array([np.where(matched.order >= 0, matched.degrees, errors), result.uncertainty])


def main() -> None:
    header("Kind", "Components", "Held", "Median error (°)", "Median cone (°)", "Sure and wrong")
    coverages, everything = [], []
    for name, case in CASES.items():
        errors, cones = np.hstack([errors_and_cones(case, seed) for seed in SEEDS])
        coverages.append(np.mean(errors <= cones))
        everything.append([errors, cones])
        medians = (f"{np.median(each):.1f}" for each in (errors, cones))
        row(name, len(errors), f"{coverages[-1]:.0%}", *medians, sure_and_wrong(errors, cones))
    errors, cones = np.hstack(everything)
    header(
        "Mean coverage", "Kinds under 70 %", "Sure and wrong", "Within 3°, with a cone under 10°"
    )
    row(
        f"{np.mean(coverages):.0%}",
        f"{np.sum(np.less(coverages, 0.7))} of {len(CASES)}",
        f"{sure_and_wrong(errors, cones)} of {len(errors)}",
        f"{np.mean(cones[errors < 3] < 10):.0%} of {np.sum(errors < 3)}",
    )


def sure_and_wrong(errors: Array, cones: Array) -> int:
    return int(np.sum((errors > 10) & (errors > 3 * cones) & (cones < 5)))


if __name__ == "__main__":
    main()
