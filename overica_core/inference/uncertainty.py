"""The cone around each component that holds the truth nine times in ten."""

from collections.abc import Sequence

import numpy as np
from scipy.special import fdtri

from overica_core.algorithm_1 import StepOne
from overica_core.common import Array
from overica_core.common.matching import match
from overica_core.refinement.answer import Answer
from overica_core.samples.whitening import Whitening

CONFIDENCE = 0.9
OWN_SHAPE = 16  # draws, from which each component shows the shape of its own error
RESOLUTION = 0.015  # degrees: the tabulated scores resolve no finer
UNKNOWN = 90.0  # degrees: every direction
# The next three were set on the kinds of `benchmarks.confidence`, with other seeds.
HALF_FACTOR = 1.4  # times the angle to the farther half's match
CHANCE_MISFIT = 1.2  # chance alone reaches it
# A wrong model bends the directions until little dependence is left. So the bias is this many times
# what the misfit still shows.
HIDDEN_BIAS = 3.0


def uncertainty_of(
    answer: Answer,
    step_one: StepOne,
    halves: Array | None,
    runners_up: Sequence[Answer],
    outside_share: float,
) -> Array | None:
    """(k,) degrees that allow for sampling noise, misfit and, with `halves`, a wrong optimum.

    `runners_up` are other methods' fits with a similar expected error, which may be right.
    `outside_share` is the share of the variance that lies outside the fitted directions.
    """
    if answer.errors is None:
        return None
    if step_one.looks_gaussian:
        return np.full(answer.k, UNKNOWN)
    whitening = step_one.cumulants.whitening
    sampling = cones(whitening, answer.directions, answer.errors)
    bias = sampling * bias_in_standard_errors(answer.misfit)
    if halves is None:
        spread = np.where(answer.is_arbitrary, UNKNOWN, sampling)
    else:
        others = [match(answer.directions, other.directions).aligned for other in runners_up]
        angles = angles_to(
            whitening.in_span(answer.directions), whitening.in_span(np.array([*halves, *others]))
        )
        angles[: len(halves)] *= HALF_FACTOR
        spread = np.maximum(sampling, angles.max(axis=0))
    # The noise outside the fitted directions tilts them too, as it would in a regression.
    shares = (1 - outside_share) * whitening.variance_shares(answer.directions) * answer.variances
    tilt = np.degrees(np.sqrt(outside_share / (shares * step_one.cumulants.n_samples)))
    return np.asarray(np.fmin(np.sqrt(spread**2 + bias**2 + (HALF_FACTOR * tilt) ** 2), UNKNOWN))


def bias_in_standard_errors(misfit: float | None) -> float:
    """A fixed bias b adds about (b / standard error)² to the misfit. This solves for that ratio."""
    return HIDDEN_BIAS * float(np.sqrt(max((misfit or 0) - CHANCE_MISFIT, 0)))


def angles_to(directions: Array, refits: Array) -> Array:
    """(halves, k) degrees between the columns of (p, k) and of (halves, p, k). 90 for a zero."""
    lengths = np.linalg.norm(directions, axis=0) * np.linalg.norm(refits, axis=1)
    cosines = np.abs(np.sum(directions * refits, axis=1)) / np.where(lengths > 0, lengths, 1)
    return np.asarray(np.degrees(np.arccos(cosines.clip(max=1))))


def cones(whitening: Whitening, directions: Array, errors: Array) -> Array:
    """Sampling noise's (k,) degrees in x's coordinates, for whitened draws (draws, rank, k).

    An error that spreads evenly over ν dimensions has a squared size that is χ² in ν. Against the
    mean of d draws it is F(ν, d·ν). Two such draws have a mean squared cosine of 1/ν.
    """
    columns, moves = whitening.in_span(directions), whitening.in_span(errors)
    lengths, d = np.linalg.norm(columns, axis=0), len(errors)
    units, moves = columns / lengths, moves / lengths
    across = (moves - units * np.sum(moves * units, axis=1, keepdims=True)).transpose(2, 0, 1)
    overlaps = across @ across.mT
    variances = np.einsum("kdd->k", overlaps) / d + 1e-100
    if d == 1:  # sensors of unequal spread leave about half the dimensions in effect
        dimensions = np.array(max((len(units) - 1) / 2, 1))
    else:
        alignment = np.mean((overlaps[:, *np.triu_indices(d, 1)] / variances[:, None]) ** 2, axis=1)
        if d < OWN_SHAPE and np.isfinite(alignment).any():
            alignment = np.nanmean(alignment)
        dimensions = 1 / np.clip(alignment, 1 / len(units), 1)
    radii = np.sqrt(variances * fdtri(dimensions, d * dimensions, CONFIDENCE))
    return np.asarray(np.fmin(np.hypot(np.degrees(radii), RESOLUTION), UNKNOWN))
