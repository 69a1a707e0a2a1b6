"""Step I on half of the data, from what the whole has already measured."""

from dataclasses import replace

from overica_core.common import Array
from overica_core.samples.cumulants import from_moments
from overica_core.samples.halves import ConstantHalf
from overica_core.settings import GENCOV_SUBSPACES, Settings
from overica_core.step_one.outcome import StepOne
from overica_core.step_one.subspace import from_cumulants


def step_one_of_half(step_one: StepOne, settings: Settings, k: int, half: Array) -> StepOne:
    """For k atoms. Moments can be halved in any way, and the other estimators only in one."""
    gencovs_alone = settings.subspace in GENCOV_SUBSPACES and not settings.refine
    if gencovs_alone or step_one.cells or not step_one.cumulants.measured:
        subspace = step_one.subspace.half(first=bool(half[0]))
        return replace(step_one, subspace=subspace, k=min(k, len(subspace.vectors)))
    assert step_one.moments is not None
    moments = step_one.moments.half(half)
    cumulants = from_moments(moments)
    if cumulants.whitening.rank == 0:
        raise ConstantHalf
    subspace = from_cumulants(cumulants, with_third=settings.subspace != "cumulant")
    k = min(k, len(subspace.vectors))
    return StepOne(moments, cumulants, subspace, whitened=True, k=k, seconds=0.0, wanted=k)
