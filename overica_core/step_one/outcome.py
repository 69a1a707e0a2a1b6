"""What Step I hands to the later stages."""

from dataclasses import dataclass

import numpy as np

from overica_core.common import Array, unit_columns
from overica_core.samples.cumulants import Cumulants
from overica_core.samples.moments import Moments
from overica_core.samples.rows import Rows
from overica_core.samples.whitened import Samples
from overica_core.step_one.local import Cells
from overica_core.step_one.subspace import Subspace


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
    fallback: "StepOne | None" = None  # the cumulants', beside local covariances that seem sharper

    @property
    def samples(self) -> Samples | None:
        if self.rows is None or self.moments is None:
            return None
        return Samples.behind(self.rows, self.moments, self.cumulants.whitening)

    @property
    def can_be_halved(self) -> bool:
        return self.moments is not None and len(self.moments.sums) > 1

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
