"""Confidence without ground truth: does a component come back when the data is resampled?"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from overica_core.common import Array, Progress, silent
from overica_core.common.matching import match
from overica_core.errors import InputError
from overica_core.pipeline import Result, fit
from overica_core.refinement.answer import CUMULANTS, LIKELIHOOD, SDP
from overica_core.samples.cumulants import Cumulants, from_moments
from overica_core.samples.joins import Joined, cut_at, joins_of
from overica_core.samples.moments import GROUPS, Moments
from overica_core.samples.rows import Rows, blocks
from overica_core.samples.whitened import HELD_ROWS, Samples
from overica_core.settings import check_count

STABLE = 0.985  # on planted mixtures, the score that best tells recovered from missed


def stability(result: Result, resamples: int = 8, progress: Progress = silent) -> Array:
    """(k,): each component's median |cos| with its match in refits on resampled data.

    Each refit starts from nothing, on a random sample of groups of neighbouring rows.
    """
    check_count("The number of resamples", resamples)
    moments, whitening = result.step_one.moments, result.step_one.cumulants.whitening
    if moments is None or len(moments.sums) == 1:
        raise InputError("Stability needs samples to resample, and this fit kept none.")
    rng = np.random.default_rng([result.settings.seed, 3])
    local = result.step_one.cells is not None
    by_moments = (
        result.stage in (SDP, CUMULANTS) and result.step_one.cumulants.measured and not local
    )
    samples = None if by_moments else result.step_one.samples
    # Angles are taken between standardized channels, so the score does not depend on units.
    ours = whitening.standardized(whitening.forward @ result.mixing)
    scores = np.zeros((resamples, result.k))
    for index, cosines in enumerate(scores):
        progress("Refitting on resampled data", index / resamples)
        halve = _resampled_stretches if local else _resampled_rows
        data = halve(samples, rng) if samples else _resampled(moments, result, rng)
        settings = replace(result.settings, n_components=result.k, seed=int(rng.integers(2**31)))
        if local:
            settings = replace(settings, subspace="local")
        if result.stage == LIKELIHOOD:  # all of them: which few are strongest may change
            settings = replace(settings, n_components=None, n_gencovs=None)
        with suppress(InputError):  # the resample missed all that some channel does
            mixing = fit(data, replace(settings, drop_glitches=False)).mixing
            theirs = whitening.standardized(mixing if samples else whitening.forward @ mixing)
            cosines[:] = match(ours, theirs).cosines
    return np.asarray(np.median(scores, axis=0))


def _resampled(moments: Moments, result: Result, rng: np.random.Generator) -> Cumulants:
    """From the groups' moments, without reading the data again."""
    groups, whole = np.flatnonzero(moments.sums[:, -1]), result.step_one.cumulants
    weights = np.bincount(rng.choice(groups, len(groups)), minlength=len(moments.sums))
    cumulants = from_moments(moments, weights)
    if cumulants.third.shape != whole.third.shape:
        return cumulants
    # A resample has no halves to compare, so it borrows the whole's noise level.
    return replace(cumulants, third_noise=whole.third_noise, fourth_noise=whole.fourth_noise)


def _resampled_rows(samples: Samples, rng: np.random.Generator) -> Rows:
    """A half varies as a bootstrap sample does, whose repeated rows would double the misfit."""
    segments = samples.held_segments
    chosen = np.sort(rng.choice(len(segments), -(-len(segments) // 2), replace=False))
    return np.hstack([segments[i] for i in chosen]).T


def _resampled_stretches(samples: Samples, rng: np.random.Generator) -> Rows:
    """Up to half of the rows, whitened, in long stretches that keep their neighbours."""
    size = min(-(-samples.n_rows // GROUPS), 2 * HELD_ROWS // GROUPS)
    count = -(-samples.n_rows // size)
    chosen = set(rng.choice(count, min(count, GROUPS) // 2, replace=False))
    joins = np.asarray(joins_of(samples.rows), dtype=int)
    parts: list[Array] = []
    for index, block in enumerate(blocks(samples.rows, size)):
        if index in chosen:
            parts += cut_at(joins - index * size, [samples.whitening.apply(block)])
    return Joined(np.concatenate(parts), np.cumsum([len(part) for part in parts[:-1]]).tolist())
