"""Measure the moments that the settings need, and refuse sizes that cannot be fitted."""

from dataclasses import dataclass

import numpy as np

from overica_core.common import Progress
from overica_core.errors import InputError
from overica_core.limits import MAX_RANK, MAX_WIDE_RANK
from overica_core.samples.cumulants import Cumulants, from_moments
from overica_core.samples.leading import measure_leading
from overica_core.samples.moments import Moments, sum_products
from overica_core.samples.noise_floor import DirectionsWanted
from overica_core.samples.rows import Rows
from overica_core.samples.whitened import Samples
from overica_core.settings import GENCOV_SUBSPACES, Settings, check_atoms, check_components

# Samples, their stored moments, or the exact cumulants of the population case.
Data = Rows | Moments | Cumulants


@dataclass(frozen=True)
class Measured:
    rows: Rows | None
    moments: Moments | None
    cumulants: Cumulants
    wanted: int | None  # the components asked for; None leaves that to the data


def measure_data(data: Data, settings: Settings, progress: Progress) -> Measured:
    if isinstance(data, Cumulants):
        rows, moments, cumulants = None, None, data
    elif isinstance(data, Moments):
        rows, moments, cumulants = None, data, from_moments(data)
    else:
        rows, moments = data, _moments_of(data, settings, progress)
        cumulants = from_moments(moments)

    rank = cumulants.whitening.rank
    wanted = None if settings.n_components == "auto" else int(settings.k or rank)
    _check_size(wanted or 1, rank, cumulants.n_samples, settings)
    if rows is None or not settings.refine:
        check_atoms(wanted or 1, rank)
    return Measured(rows, moments, cumulants, wanted)


def _moments_of(rows: Rows, settings: Settings, progress: Progress) -> Moments:
    """Fourth moments only where a stage needs them and they fit in memory."""
    gencovs_alone = settings.subspace in GENCOV_SUBSPACES and not settings.refine
    order = 2 if settings.subspace == "local" or gencovs_alone else 4
    # Few components are found best, and soonest, from the cumulants of the leading directions.
    few_components = order == 4 and (settings.k or np.inf) <= MAX_RANK
    narrow = few_components or settings.subspace in ("cumulant", "local")
    wanted = DirectionsWanted(
        k=settings.k,
        max_rank=MAX_RANK if narrow else MAX_WIDE_RANK,
        noise_too=settings.n_components is None or settings.share is not None,
    )
    moments = measure_leading(
        rows,
        wanted,
        drop_glitches=settings.drop_glitches,
        progress=progress,
        check=lambda rank, n: _check_size(settings.k or 1, rank, n, settings),
        order=2 if settings.share else order,
    )
    if not settings.share:
        return moments
    whitening = from_moments(moments).whitening.leading(settings.share)
    leading = Samples.behind(rows, moments, whitening)
    return sum_products(rows, leading.n_rows, whitening, leading.fence, order, progress)[0]


def _check_size(k: int, rank: int, n: float, settings: Settings) -> None:
    check_components(k, rank, local=settings.subspace == "local")
    if n <= k:
        raise InputError(
            f"Too few samples: {n:,.0f} rows cannot show {k} components. Lower k, or bring more "
            "rows; a good fit needs thousands for each component."
        )
