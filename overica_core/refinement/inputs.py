"""What the candidate methods of one fit share, each part computed when it is first needed."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from time import perf_counter
from typing import Any

import numpy as np

from overica_core.algorithm_1 import StepOne, find_directions
from overica_core.common import Array, Progress, silent
from overica_core.refinement.fits import likelihood
from overica_core.refinement.search import Search
from overica_core.samples.whitened import Samples
from overica_core.samples.whitening import Whitening
from overica_core.settings import Settings, most_components
from overica_core.step_two.deflation import Deflation

REFITS = "Refitting on halves of the data"


@dataclass
class FitInputs:
    step_one: StepOne
    settings: Settings
    rng: np.random.Generator
    progress: Progress = silent
    show: Callable[[str, Array], None] = lambda stage, directions: None
    start_from: Array | None = None  # (p, j): where a local fit starts, in place of Step II's atoms
    is_fallback: bool = False  # whether a local Step I seemed sharper than this one
    sdp_seconds: float = field(default=0.0, init=False)

    @property
    def whitening(self) -> Whitening:
        return self.step_one.cumulants.whitening

    @property
    def rank(self) -> int:
        return self.whitening.rank

    @property
    def k(self) -> int | None:
        """The number of components asked for. None leaves it to the data."""
        return self.step_one.wanted

    @property
    def expected_k(self) -> int:
        """k, or else Step I's count."""
        return self.k or self.step_one.k

    @property
    def most_k(self) -> int:
        if self.k:
            return self.k
        if self.whitening.noise is not None:  # the sources did not even fill the sensors' space
            return self.rank
        return most_components(self.rank, local=self.step_one.cells is not None)

    @cached_property
    def deflation(self) -> Deflation:
        """Step II's atoms."""
        started = perf_counter()
        deflation, _ = find_directions(self.step_one, self.settings, self.rng, self.progress)
        self.sdp_seconds = perf_counter() - started
        return deflation

    @property
    def start(self) -> Array:
        """Step II's directions, whitened."""
        return self.step_one.to_white(self.deflation.directions)

    @cached_property
    def samples(self) -> Samples:
        samples = self.step_one.samples
        assert samples is not None
        return samples

    @cached_property
    def single_rows(self) -> "FitInputs":
        """These inputs with the Step I of single rows, if there is one beside a local Step I."""
        if self.step_one.fallback is None:
            return self
        rng = np.random.default_rng([self.settings.seed, 2])
        return self._with(step_one=self.step_one.fallback, rng=rng, is_fallback=True)

    @cached_property
    def complete_ica(self) -> likelihood.LikelihoodFit:
        """The fit of one source for each direction. Several candidates build on it."""
        if self.single_rows is not self:
            return self.single_rows.complete_ica
        tick, show = (partial(each, likelihood.STAGE) for each in (self.progress, self.show))
        return likelihood.LikelihoodFit.start(self.samples, self.start, tick, show)

    def for_refit(self, rng: np.random.Generator, done: float) -> "FitInputs":
        """The same samples with new random starts. All its progress is reported as `done`."""
        self.progress(REFITS, done)
        return self._with(
            rng=rng,
            progress=lambda stage, share: self.progress(REFITS, done),
            show=lambda stage, directions: None,
        )

    def _with(self, **changes: Any) -> "FitInputs":
        changed = replace(self, **changes)
        if self.step_one.rows is not None:
            changed.samples = self.samples  # so that the rows are read only once
        return changed

    def search(self, stage: str, least: int, most: int | None = None) -> Search:
        """A search between these numbers of sources, or for exactly `least`."""
        return Search(
            least=least,
            most=most or least,
            rng=self.rng,
            show=partial(self.show, stage),
            tick=partial(self.progress, stage),
        )
