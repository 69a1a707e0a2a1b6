"""The methods that apply to a data set, the most promising first. The judge picks among them."""

from collections.abc import Iterator
from math import isqrt

import numpy as np

from overica_core.refinement.inputs import FitInputs
from overica_core.refinement.methods import Method
from overica_core.refinement.methods.complete import CompleteICA
from overica_core.refinement.methods.higher_order import (
    ByCharacteristicFunction,
    ByCumulants,
    WithSensorNoise,
)
from overica_core.refinement.methods.local import ByLocalCovariances
from overica_core.refinement.methods.sdp import Unrefined
from overica_core.samples.neighbours import lag_one_correlation
from overica_core.samples.noise_floor import ROWS_PER_ENTRY
from overica_core.settings import FEW_SENSORS, SOURCES_PER_SENSOR

# One heavy-tailed source can add a value to Step I's count, but not half as many again.
SURELY_OVERCOMPLETE = 1.5
LEAST_ROWS = 400  # for the characteristic function to do better than four moments
MANY_SENSORS = 12  # from which a complete fit is far quicker than one to local covariances
LEAST_MEMORY = 0.3  # with a smaller correlation between rows, the innovations are nearly the rows


def candidates(inputs: FitInputs, verify: bool) -> Iterator[tuple[Method, FitInputs]]:
    """Each method with its inputs. The judge may stop early, so costly tests come late."""
    step_one, rank, rows = inputs.step_one, inputs.rank, inputs.single_rows
    if not inputs.settings.refine:
        yield Unrefined(), inputs
        if rows is not inputs:
            yield Unrefined(), rows
        return
    if step_one.rows is None:  # only moments
        yield ByCumulants() if step_one.cumulants.measured else Unrefined(), inputs
        return

    k = inputs.k or rank
    local_can_wait = rows is not inputs and rank >= max(rows.expected_k, MANY_SENSORS)
    if step_one.cells and not local_can_wait:
        yield ByLocalCovariances(), inputs
    overcomplete = None if rows.step_one.cells else _overcomplete(rows)
    if overcomplete:
        yield overcomplete, rows
        if inputs.k and not inputs.settings.model_noise:  # patches: a dictionary is what is wanted
            return
    if k < rank:
        # The strongest k of all sources are exact if those are independent, and else often faint.
        pair = CompleteICA(), CompleteICA(leading=k)
        for method in pair if rows.complete_ica.independence.holds else reversed(pair):
            yield method, rows
    else:
        yield CompleteICA(), rows
    if local_can_wait and k == rank:  # for a few sources of many, it would take far too long
        yield ByLocalCovariances(), inputs
    if k > rank:
        return

    if inputs.k is None:
        leading = _directions_that_the_rows_can_unmix(rows)
        if leading < rank:
            yield CompleteICA(leading), rows
    # A fit to slow rows overrates itself, so only refits can tell that the innovations do better.
    if verify and inputs.settings.subspace in ("auto", "local"):
        memory = _memory(inputs, k)
        if memory > LEAST_MEMORY:
            yield CompleteICA(k if k < rank else None, memory), rows
    if step_one.cumulants.measured:
        yield WithSensorNoise(), rows


def _directions_that_the_rows_can_unmix(inputs: FitInputs) -> int:
    """More would be fitted to the noise of the rows, unless they hold clear sources."""
    by_rows = max(isqrt(inputs.samples.n_rows // ROWS_PER_ENTRY), 1)
    clear = np.sum(inputs.complete_ica.non_gaussianity > 1)
    return inputs.rank if clear > by_rows else by_rows


def _memory(inputs: FitInputs, k: int) -> float:
    """The rows' correlation with the row before, in the k leading directions."""
    leading = inputs.whitening.along(inputs.whitening.principal_axes()[:k])
    return lag_one_correlation(inputs.samples.rows, inputs.samples.n_rows, leading)


def _overcomplete(inputs: FitInputs) -> Method | None:
    """The method for more sources than directions, if so many are asked for or may be there."""
    rank, k = inputs.rank, inputs.expected_k
    if inputs.most_k <= rank:
        return None
    beyond_atoms = k > inputs.step_one.k  # nothing else can find them
    enough_rows = inputs.samples.n_rows >= LEAST_ROWS and k <= SOURCES_PER_SENSOR * rank
    if 1 < rank <= FEW_SENSORS and (enough_rows or beyond_atoms):
        return ByCharacteristicFunction()
    if k <= rank:
        return None
    in_doubt = inputs.k is None and k <= SURELY_OVERCOMPLETE * rank
    if in_doubt and inputs.complete_ica.independence.holds:
        return None
    return ByCumulants() if inputs.step_one.cumulants.measured else Unrefined()
