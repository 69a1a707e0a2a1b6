"""How much of the channels' variance each source makes."""

from collections.abc import Sequence

import numpy as np

from overica_core.algorithm_1 import StepOne
from overica_core.common import Array
from overica_core.model import Model
from overica_core.samples.rows import blocks, cached_rows, chunks
from overica_core.samples.whitening import comparable

SAMPLED_ROWS = 4096


def variance_shares(model: Model, spreads: Array, units: Sequence[str] = ()) -> Array:
    """(k,): Var(sᵢ)·‖dᵢ‖² over the sum of the channels' variances, `spreads`².

    Volts and teslas cannot be added, so the channels of each unit count by their number.
    """
    kinds = np.array(units or [""] * len(spreads))
    shares = np.zeros(len(model.scales))
    for kind in np.unique(kinds[spreads > 0]):
        alike = kinds == kind
        total = np.hypot.reduce(spreads[alike])  # whose square could leave float64's range
        shares += alike.mean() * np.sum((model.mixing[alike] * (model.scales / total)) ** 2, axis=0)
    return shares


def outside_share(step_one: StepOne) -> float:
    """The share of the variance that lies outside the fitted directions."""
    whitening = step_one.cumulants.whitening
    if not whitening.truncated:
        return 0.0
    spreads = channel_spreads(step_one)
    kept = np.divide(whitening.spread, spreads, out=np.ones_like(spreads), where=spreads > 0)
    return float(max(1 - np.average(kept**2, weights=comparable(spreads) ** 2), 0))


def channel_spreads(step_one: StepOne) -> Array:
    """(p,): each channel's standard deviation over the fitted rows."""
    whitening, samples = step_one.cumulants.whitening, step_one.samples
    spreads = whitening.spread
    if samples is None or whitening.rank == len(spreads):
        return spreads
    # What lies outside the directions that were kept is measured on an even sample of the rows.
    step, fence, unit = samples.n_rows // SAMPLED_ROWS + 1, samples.fence, spreads.max()
    squares, count = np.zeros(len(spreads)), 0
    for rows in blocks(
        lambda: (c[::step] for c in chunks(samples.rows)), cached_rows(len(spreads))
    ):
        rows = rows[np.hypot.reduce(fence.whitening.apply(rows), axis=1) <= fence.radius]
        outside = (rows - whitening.mean - whitening.apply(rows) @ whitening.backward.T) / unit
        squares, count = squares + np.einsum("ij,ij->j", outside, outside), count + len(rows)
    return np.asarray(np.hypot(spreads, unit * np.sqrt(squares / max(count, 1))))
