"""The cells that the local fit explains."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from overica_core.common import Array, unit_columns
from overica_core.common.symmetric import invert_each
from overica_core.refinement.fits.local.powers import FAINT_POWER, FLOOR
from overica_core.step_one.local import Cells

FITTED_CELLS = 16_000  # over the rank, and at least an eighth of it


@dataclass(frozen=True)
class Observed:
    """In levelled coordinates. The cells lie along the last axis of each array, in their order."""

    covariances: Array  # (p, p, cells), with the floor
    inverses: Array  # (p·p, cells): theirs, blurred so that they always exist
    gaps: Array  # (p, p, cells): half the difference of each cell's halves, a draw of its noise
    quietness: Array  # a quiet cell's power over each cell's own
    cells: Cells
    sensors: Array  # (p, sensors): unit directions of noise

    @classmethod
    def of(cls, cells: Cells, sensors: Array) -> Self:
        """The purest cells: the fewer sources in one, the more it tells about each."""
        (one, other), p = cells.halves(), len(cells.level)
        identity, both = np.eye(p, dtype=np.float32)[:, :, None], (one + other) / 2
        purities = np.einsum("cij,cij->c", both, both)
        kept = np.sort(np.argsort(-purities)[: FITTED_CELLS // min(p, 8)])
        S, gaps = (each.transpose(1, 2, 0).copy() for each in (both[kept], (one - other)[kept] / 2))
        inverses = invert_each(S + FAINT_POWER * identity)[0].reshape(p * p, -1)
        quietness = (
            (np.quantile(cells.powers, 0.1) / cells.powers[kept]).clip(max=p).astype(np.float32)
        )
        sensors = unit_columns(cells.level @ sensors)
        return cls(S + FLOOR * identity, inverses, gaps, quietness, cells, sensors)

    @property
    def size(self) -> int:
        return int(self.cells.values.shape[2])

    def part(self, chosen: Array) -> Self:
        names = "covariances", "inverses", "gaps", "quietness"
        return replace(self, **{name: getattr(self, name).compress(chosen, -1) for name in names})
