"""The cells that the local fit explains."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from overica_core.common import Array, unit_columns
from overica_core.common.symmetric import invert_each
from overica_core.refinement.fits.local.powers import FAINT_POWER, FLOOR
from overica_core.samples.halves import members
from overica_core.step_one.local import Cells

LONGEST_BRIEF_CELL = 32  # values: only the tiling for steady sources has more
FITTED_CELLS = 16_000  # over the rank, and at least an eighth of it
CELLS_PER_OCTAVE_CELL = 32  # so the nine octaves take up to a quarter of the fitted cells


@dataclass(frozen=True)
class FittedCells:
    """In levelled coordinates. The cells lie along the last axis of each array, in their order."""

    covariances: Array  # (p, p, cells), with the floor
    inverses: Array  # (p·p, cells): theirs, blurred so that they always exist
    gaps: Array  # (p, p, cells): half the difference of each cell's halves, a draw of its noise
    noise_scales: Array  # a quiet cell's power over each cell's own
    sizes: Array  # the number of values in each
    cells: Cells
    sensors: Array  # (p, sensors): unit directions of noise

    @classmethod
    def of(cls, cells: Cells, sensors: Array) -> Self:
        """The purest cells of the chosen tiling and of each octave. They tell the most."""
        p = len(cells.level)
        count = FITTED_CELLS // min(p, 8)
        parts = []
        if not _are_long(cells):
            # Where long cells hold many sources at once, even an octave's purest would mislead.
            least_purity = float(np.median(_purities(cells.halves())))
            per_octave = min(count, len(cells.powers)) // CELLS_PER_OCTAVE_CELL
            parts = [_purest(octave, per_octave, least_purity) for octave in cells.octaves]
        parts.append(_purest(cells, count - sum(len(part[0]) for part in parts)))
        times, halves, powers, sizes = (np.concatenate(each) for each in zip(*parts, strict=True))
        order = np.argsort(times, kind="stable")

        one, other = np.moveaxis(halves[order], 0, -1)
        covariances, gaps = (np.ascontiguousarray(each / 2) for each in (one + other, one - other))
        identity = np.eye(p, dtype=np.float32)[:, :, None]
        noise_scales = np.quantile(cells.powers, 0.1) / powers[order]
        return cls(
            covariances=covariances + FLOOR * identity,
            inverses=invert_each(covariances + FAINT_POWER * identity)[0].reshape(p * p, -1),
            gaps=gaps,
            noise_scales=noise_scales.clip(max=p).astype(np.float32),
            sizes=sizes[order],
            cells=cells,
            sensors=unit_columns(cells.level @ sensors),
        )

    def half(self, half: Array) -> Self:
        """Only these stretches of time. A long cell spans them all, and is itself cut."""
        if not _are_long(self.cells):
            return self.part(members(half, len(self.noise_scales)))
        values = self.cells.values[:, :, np.tile(members(half, self.cells.values.shape[2] // 2), 2)]
        powers = np.mean(values**2, axis=(1, 2)) + FLOOR
        values = values / np.sqrt(powers[:, None, None])
        cells = Cells(self.cells.level, values, powers * self.cells.powers)
        return self.of(cells, np.linalg.solve(cells.level, self.sensors))

    def part(self, chosen: Array) -> Self:
        names = "covariances", "inverses", "gaps", "noise_scales", "sizes"
        return replace(self, **{name: getattr(self, name).compress(chosen, -1) for name in names})


def _are_long(cells: Cells) -> bool:
    return bool(cells.values.shape[2] > LONGEST_BRIEF_CELL)


def _purities(halves: Array) -> Array:
    """The fewer sources in a cell of unit power, the larger its covariance's norm."""
    both = halves.sum(axis=0)
    return np.asarray(np.einsum("cij,cij->c", both, both))


def _purest(cells: Cells, count: int, least: float = 0.0) -> tuple[Array, Array, Array, Array]:
    """The purest cells' times from 0 to 1, halves' covariances, powers and sizes."""
    halves = cells.halves()
    purities = _purities(halves)
    kept = np.argsort(-purities)[:count]
    kept = kept[purities[kept] >= least]
    sizes = np.full(len(kept), cells.values.shape[2], np.float32)
    return kept / len(purities), halves.swapaxes(0, 1)[kept], cells.powers[kept], sizes
