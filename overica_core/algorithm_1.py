"""The paper's Algorithm 1. Step I estimates the subspace W, and Step II finds the atoms in it."""

from dataclasses import dataclass, replace
from time import perf_counter

import numpy as np

from overica_core.common import Array, Progress, silent, unit_columns
from overica_core.common.symmetric import symmetric_dim
from overica_core.common.threads import single_threaded
from overica_core.errors import InputError
from overica_core.limits import (
    MAX_COMPONENTS,
    MAX_GENCOV_ENTRIES,
    MAX_RANK,
    MAX_WIDE_RANK,
    check_limit,
)
from overica_core.samples.cells import tilings
from overica_core.samples.cumulants import Cumulants, from_moments
from overica_core.samples.leading import measure_leading
from overica_core.samples.moments import Moments, sum_products
from overica_core.samples.neighbours import neighbours_tell
from overica_core.samples.noise_floor import Wanted
from overica_core.samples.rows import Rows
from overica_core.samples.whitened import Samples
from overica_core.settings import Settings, check_atoms, check_components, check_span
from overica_core.step_one.gencov import as_published, from_gencovs
from overica_core.step_one.local import Cells, from_cells
from overica_core.step_one.subspace import Subspace, from_cumulants
from overica_core.step_two.deflation import Deflation, find_atoms

# Samples, their stored moments, or the exact cumulants of the population case.
Data = Rows | Moments | Cumulants

GENCOV_SUBSPACES = ("gencov", "published")
GENCOVS_PER_ATOM = 10
WIDE_GENCOVS_PER_ATOM = 4  # above rank 64, where each costs seconds and more recover no more
ATOMS_PER_SENSOR = 2  # allowed for, where s must be fixed before k is known


@dataclass(frozen=True)
class StepOne:
    """All that is learned from the samples, and the way back to them."""

    moments: Moments | None
    cumulants: Cumulants
    subspace: Subspace
    whitened: bool  # whether the subspace is in whitened coordinates, or in the data's own
    k: int  # the dimension of W
    seconds: float
    wanted: int | None = None  # the components asked for; None leaves that to the data
    rows: Rows | None = None
    cells: Cells | None = None  # if W comes from local covariances, in their coordinates
    rival: "StepOne | None" = None  # the cumulants', if local covariances only seemed sharper
    candidates: Array | None = None  # (p, j): sources seen by other means, for the local search

    @property
    def samples(self) -> Samples | None:
        if self.rows is None or self.moments is None:
            return None
        return Samples.behind(self.rows, self.moments, self.cumulants.whitening)

    @property
    def looks_gaussian(self) -> bool:
        if self.cumulants.measured and not self.cells:
            return self.cumulants.looks_gaussian
        return self.subspace.n_above_noise == 0

    def to_subspace(self, mixing: Array) -> Array:
        """Components in the data's coordinates, as unit directions in the subspace's."""
        white = self.cumulants.whitening.forward @ mixing if self.whitened else mixing
        return unit_columns(self.cells.level @ white if self.cells else white)

    def to_data(self, directions: Array) -> Array:
        """The inverse of `to_subspace`, up to scale."""
        backward = self.cumulants.whitening.backward
        return backward @ self.to_white(directions) if self.whitened else directions

    def to_white(self, directions: Array) -> Array:
        """Directions in the subspace's coordinates, as unit directions in whitened ones."""
        if self.cells:
            return unit_columns(np.linalg.solve(self.cells.level, directions))
        forward = self.cumulants.whitening.forward
        return directions if self.whitened else unit_columns(forward @ directions)


@single_threaded()
def run_step_one(data: Data, settings: Settings, progress: Progress = silent) -> StepOne:
    """Estimate W. It reads only the settings that `step_one_settings` keeps."""
    started = perf_counter()
    rows, moments = None, None
    if isinstance(data, Cumulants):
        cumulants = data
    else:
        rows = None if isinstance(data, Moments) else data
        moments = data if isinstance(data, Moments) else _measure(data, settings, progress)
        cumulants = from_moments(moments)
    rank = cumulants.whitening.rank
    wanted = None if settings.n_components == "auto" else int(settings.k or rank)
    _check_size(wanted or 1, rank, cumulants.n_samples, settings)
    if rows is None or not settings.refine:
        check_atoms(wanted or 1, rank)
    m = symmetric_dim(rank)

    progress("Estimating the subspace", 0.0)
    k, rows_alone, local = wanted and min(wanted, m), None, None

    def found(subspace: Subspace, cells: Cells | None = None) -> StepOne:
        whitened = moments is None or settings.subspace != "published"
        count, took = k or _count(subspace, cumulants), perf_counter() - started
        return StepOne(moments, cumulants, subspace, whitened, count, took, wanted, rows, cells)

    if cumulants.measured:
        rows_alone = found(from_cumulants(cumulants, with_third=settings.subspace != "cumulant"))
    if moments and settings.subspace in ("auto", "local"):
        local = _local(rows_alone.subspace if rows_alone else None, rows, cumulants, k, settings)
    if local:
        return replace(found(*local), rival=rows_alone)
    # At n = ∞ every estimator gives W exactly, so the cumulant's stands for them all.
    if rows_alone and not (moments and settings.subspace in GENCOV_SUBSPACES):
        return replace(rows_alone, seconds=perf_counter() - started)
    if rows is None or moments is None:
        raise InputError("Generalized covariances need the samples, not only their moments.")
    k = rows_alone.k if rows_alone else k
    return found(_from_samples(rows, moments, cumulants, k, settings, progress))


@single_threaded()
def find_directions(
    step_one: StepOne, settings: Settings, rng: np.random.Generator, progress: Progress = silent
) -> tuple[Deflation, Array]:
    """Step II: the atoms in W, and their unit directions (rank, k) in whitened coordinates."""
    settings = replace(settings, subspace="local") if step_one.cells else settings
    deflation = find_atoms(step_one.subspace.basis(step_one.k), settings, rng, progress)
    return deflation, step_one.to_white(deflation.directions)


def step_one_settings(settings: Settings) -> Settings:
    """`settings` with all that Step I ignores at its default: a key to cache Step I under."""
    kept = "n_components", "subspace", "n_gencovs", "drop_glitches", "refine", "seed", "loud_share"
    return replace(Settings(), **{name: getattr(settings, name) for name in kept})


def _measure(rows: Rows, settings: Settings, progress: Progress) -> Moments:
    """Fourth moments only where a stage needs them and they fit in memory."""
    by_gencovs = settings.subspace in GENCOV_SUBSPACES
    order = 2 if settings.subspace == "local" or (by_gencovs and not settings.refine) else 4
    # Few components are found best, and soonest, from the cumulants of the leading directions.
    few = order == 4 and (settings.k or np.inf) <= MAX_RANK
    narrow = few or settings.subspace in ("cumulant", "local")
    noise_too = settings.n_components is None or settings.share is not None
    moments = measure_leading(
        rows,
        Wanted(settings.k, MAX_RANK if narrow else MAX_WIDE_RANK, noise_too),
        settings.drop_glitches,
        progress,
        lambda rank, n: _check_size(settings.k or 1, rank, n, settings),
        2 if settings.share else order,
    )
    if not settings.share:
        return moments
    leading = Samples.behind(rows, moments, from_moments(moments).whitening.leading(settings.share))
    return sum_products(rows, leading.n_rows, leading.whitening, leading.fence, order, progress)[0]


def _local(
    rival: Subspace | None,
    rows: Rows | None,
    cumulants: Cumulants,
    k: int | None,
    settings: Settings,
) -> tuple[Subspace, Cells] | None:
    """W from local covariances, if that is asked for or sharper than the cumulants' `rival`."""
    n, whitening = int(cumulants.n_samples + cumulants.n_glitches), cumulants.whitening
    insisted = settings.subspace == "local"
    if rows is None and insisted:
        raise InputError("Local covariances need the samples, not only their moments.")
    if rows is None or not (insisted or (rival and neighbours_tell(rows, n, whitening))):
        return None
    if not (cells := tilings(rows, n, whitening)):
        if insisted:
            raise InputError(
                "Local covariances need a few hundred neighbouring rows, in unbroken stretches of "
                "16 or more, or a picture of 24×24 pixels. Use subspace='auto'."
            )
        return None
    local, chosen = from_cells(
        cells, np.random.default_rng([settings.seed, 1]), settings.loud_share
    )
    if rival and not insisted:
        k = k or max(rival.n_above_noise, local.n_above_noise, 1)
        if rival.blur(k) <= local.blur(k):
            return None
    return local, chosen


def _from_samples(
    rows: Rows,
    moments: Moments,
    cumulants: Cumulants,
    k: int | None,
    settings: Settings,
    progress: Progress,
) -> Subspace:
    rank, p = cumulants.whitening.forward.shape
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
        return as_published(rows, moments, s, rng, progress)
    return from_gencovs(rows, moments, cumulants, s, rng, progress)


def _count(subspace: Subspace, cumulants: Cumulants) -> int:
    """The directions of W that stand above the noise, within what can be fitted."""
    most = min(MAX_COMPONENTS, symmetric_dim(cumulants.whitening.rank), cumulants.n_samples - 1)
    if cumulants.whitening.noise is not None:  # each source lifted one direction above the noise
        most = min(most, cumulants.whitening.rank)
    return int(np.clip(subspace.n_above_noise, 1, most))


def _check_size(k: int, rank: int, n: float, settings: Settings) -> None:
    check_components(k, rank, local=settings.subspace == "local")
    if n <= k:
        raise InputError(
            f"Too few samples: {n:,.0f} rows cannot show {k} components. Lower k, or bring more "
            "rows; a good fit needs thousands for each component."
        )
