"""Which estimator of W suits the data and the settings: cumulants, gencovs or local covariances."""

from dataclasses import replace

import numpy as np

from overica_core.common import Progress
from overica_core.common.symmetric import symmetric_dim
from overica_core.errors import InputError
from overica_core.limits import (
    MAX_COMPONENTS,
    MAX_GENCOV_ENTRIES,
    MAX_RANK,
    MAX_WIDE_RANK,
    check_limit,
)
from overica_core.samples.cells import tilings
from overica_core.samples.neighbours import has_serial_dependence
from overica_core.settings import GENCOV_SUBSPACES, Settings, check_span
from overica_core.step_one.gencov import as_published, from_gencovs
from overica_core.step_one.local import from_cells
from overica_core.step_one.measuring import Measured
from overica_core.step_one.outcome import StepOne
from overica_core.step_one.subspace import Subspace, from_cumulants

GENCOVS_PER_ATOM = 10
WIDE_GENCOVS_PER_ATOM = 4  # above rank 64, where each costs seconds and more recover no more
ATOMS_PER_SENSOR = 2  # allowed for, where s must be fixed before k is known


def estimate_subspace(
    data: Measured, settings: Settings, progress: Progress, loud_share: float
) -> StepOne:
    cumulant_estimate = None
    if data.cumulants.measured:
        subspace = from_cumulants(data.cumulants, with_third=settings.subspace != "cumulant")
        cumulant_estimate = _outcome(data, subspace)
    if data.moments is None:  # at n = ∞ every estimator gives W exactly
        assert cumulant_estimate is not None
        return cumulant_estimate

    if settings.subspace == "local":
        return _local_as_asked(data, settings, loud_share)
    if cumulant_estimate is None or settings.subspace in GENCOV_SUBSPACES:
        k = cumulant_estimate.k if cumulant_estimate else _wanted_atoms(data)
        return _by_gencovs(data, k, settings, progress)
    if settings.subspace == "auto":
        return _local_if_sharper(data, cumulant_estimate, settings) or cumulant_estimate
    return cumulant_estimate


def _local_as_asked(data: Measured, settings: Settings, loud_share: float) -> StepOne:
    if data.rows is None:
        raise InputError("Local covariances need the samples, not only their moments.")
    local = _by_local_covariances(data, settings, loud_share)
    if local is None:
        raise InputError(
            "Local covariances need a few hundred neighbouring rows, in unbroken stretches of "
            "16 or more, or a picture of 24×24 pixels. Use subspace='auto'."
        )
    return local


def _local_if_sharper(data: Measured, by_cumulants: StepOne, settings: Settings) -> StepOne | None:
    if data.rows is None:
        return None
    if not has_serial_dependence(data.rows, _n_rows(data), data.cumulants.whitening):
        return None
    local = _by_local_covariances(data, settings)
    if local is None:
        return None
    ours, theirs = local.subspace, by_cumulants.subspace
    k = _wanted_atoms(data) or max(ours.n_above_noise, theirs.n_above_noise, 1)
    if theirs.noise_dimensions(k) <= ours.noise_dimensions(k):
        return None
    return replace(local, fallback=by_cumulants)


def _by_local_covariances(
    data: Measured, settings: Settings, loud_share: float = 1.0
) -> StepOne | None:
    assert data.rows is not None
    cells = tilings(data.rows, _n_rows(data), data.cumulants.whitening)
    if not cells.whole:
        return None
    subspace, chosen = from_cells(cells, np.random.default_rng([settings.seed, 1]), loud_share)
    return replace(_outcome(data, subspace), cells=chosen)


def _by_gencovs(data: Measured, k: int | None, settings: Settings, progress: Progress) -> StepOne:
    if data.rows is None or data.moments is None:
        raise InputError("Generalized covariances need the samples, not only their moments.")
    rank, p = data.cumulants.whitening.forward.shape
    published = settings.subspace == "published"
    if published:
        check_limit(p, MAX_WIDE_RANK, "Without whitening, p", "Use subspace='auto'.")
    per_atom = GENCOVS_PER_ATOM if rank <= MAX_RANK else WIDE_GENCOVS_PER_ATOM
    s = settings.n_gencovs or per_atom * (k or ATOMS_PER_SENSOR * rank)
    check_span(s, k or 1)
    entries = s * symmetric_dim(p if published else rank)
    check_limit(entries, MAX_GENCOV_ENTRIES, "s·p(p+1)/2", "Use fewer generalized covariances.")

    rng = np.random.default_rng([settings.seed, 1])
    if published:
        subspace = as_published(data.rows, data.moments, s, rng, progress)
    else:
        subspace = from_gencovs(data.rows, data.moments, data.cumulants, s, rng, progress)
    outcome = _outcome(data, subspace)
    return replace(outcome, whitened=not published, k=k or outcome.k)


def _outcome(data: Measured, subspace: Subspace) -> StepOne:
    return StepOne(
        moments=data.moments,
        cumulants=data.cumulants,
        subspace=subspace,
        whitened=True,
        k=_wanted_atoms(data) or _count_atoms(data, subspace),
        seconds=0.0,
        wanted=data.wanted,
        rows=data.rows,
    )


def _wanted_atoms(data: Measured) -> int | None:
    """W cannot have more dimensions than the symmetric matrices do."""
    if data.wanted is None:
        return None
    return min(data.wanted, symmetric_dim(data.cumulants.whitening.rank))


def _count_atoms(data: Measured, subspace: Subspace) -> int:
    """The directions of W that stand above the noise, within what can be fitted."""
    whitening = data.cumulants.whitening
    most = min(MAX_COMPONENTS, symmetric_dim(whitening.rank), data.cumulants.n_samples - 1)
    if whitening.noise is not None:  # each source lifted one direction above the noise
        most = min(most, whitening.rank)
    return int(np.clip(subspace.n_above_noise, 1, most))


def _n_rows(data: Measured) -> int:
    return int(data.cumulants.n_samples + data.cumulants.n_glitches)
