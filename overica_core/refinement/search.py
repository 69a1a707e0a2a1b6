"""One search for every estimator: grow, swap and prune, while the gains are more than chance."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from math import ceil
from typing import Generic, Protocol, Self, TypeVar

import numpy as np

from overica_core.common import Array, Show, unseen
from overica_core.refinement.answer import Answer

MAX_SWAPS = 60
SOURCES_PER_MOVE = 5  # an estimator may add or drop one for so many at once
# Factors of significance. Within the first of 1, a count is in doubt. Another form of the model
# that starts further behind than the second will not catch up.
CLOSE_CALL, OUT_OF_REACH = 1.5, 5.0


class Effort(IntEnum):
    SCREEN = 0  # for each of many rivals
    ROUGH = 1  # for the best two
    FULL = 2  # for the winner


class Searchable(Protocol):
    """An estimator at one point: k directions, and whatever else its model has."""

    @property
    def directions(self) -> Array:
        """(rank, k), whitened."""

    @property
    def loss(self) -> float: ...

    @property
    def parameters(self) -> float:
        """How many it has in effect."""

    @property
    def patience(self) -> int:
        """The fruitless swaps that it deserves: none, if only noise is left."""

    def descend(self, effort: Effort, show: Show = unseen) -> Self:
        """Toward the nearest optimum."""

    def grown(self, most: int, rng: np.random.Generator) -> Sequence[Self]:
        """Rivals with up to `most` more sources."""

    def shrunk(self, most: int) -> Sequence[Self]:
        """Rivals with up to `most` fewer."""

    def forms(self) -> Sequence[Callable[[Self], Sequence[Self]]]:
        """Ways to recast the model, as with sensor noise. Each gives starts, or none."""

    def significance_over(self, simpler: Self) -> float:
        """The `significance` of its gain on a fit with no more parameters."""

    def answer(self, show: Show) -> Answer: ...


F = TypeVar("F", bound=Searchable)


@dataclass(frozen=True)
class Found(Generic[F]):
    fit: F
    weakest_kept: float = np.inf  # the significance of its weakest source, if that was in question
    best_rejected: float = 0.0  # and of the best source that was left out


@dataclass(frozen=True)
class Search:
    least: int
    most: int
    rng: np.random.Generator
    show: Show = unseen
    tick: Callable[[float], None] = lambda share: None

    def answer(self, starts: Sequence[F]) -> Answer:
        found = self.run(starts)
        answer = found.fit.answer(self.show)
        if found.best_rejected > 1 and answer.misfit is not None:  # seen, but not asked for
            answer = replace(answer, misfit=max(answer.misfit, found.best_rejected))
        if self.least == self.most:
            return answer
        least = answer.k - (found.weakest_kept < CLOSE_CALL)
        most = answer.k + (found.best_rejected > 1 / CLOSE_CALL)
        return replace(answer, counts=(least, min(most, self.most)))

    def run(self, starts: Sequence[F]) -> Found[F]:
        """The best fit of the model as it starts, then of each other form that the data prefers."""
        found = self.as_it_is(starts)
        for recast in found.fit.forms():
            rivals = recast(found.fit)
            if not rivals:
                continue
            other = race(rivals, Effort.ROUGH)
            if _lead(found.fit, other) < OUT_OF_REACH:
                rival = replace(self, show=unseen)._settle(other.descend(Effort.FULL))
                if _lead(found.fit, rival.fit) <= 1:
                    found = rival
        self.show(found.fit.directions)
        return found

    def as_it_is(self, starts: Sequence[F]) -> Found[F]:
        """The best fit of the model in the form in which it starts."""
        self.tick(0.0)
        return self._settle(race(starts, Effort.FULL, self.show))

    def _settle(self, fit: F) -> Found[F]:
        allowed = int(np.clip(_count(fit), self.least, self.most))
        grown = self._grow(self._resized(fit, allowed))
        return self._prune(self._swap(grown))

    def _grow(self, fit: F) -> Found[F]:
        """Add one source at a time, while each gains more than chance would."""
        while _count(fit) < self.most:
            gain = 0.0
            for larger in self._larger(fit, 1, tries=min(fit.patience, 2) or 1):
                larger = larger.descend(Effort.FULL)
                gain = larger.significance_over(fit)
                if gain > 1:
                    break
            if gain <= 1:
                return Found(fit, best_rejected=gain)
            fit = larger
            self.show(fit.directions)
        return Found(fit)

    def _swap(self, found: Found[F]) -> Found[F]:
        """Add sources and drop as many, until that has failed as often as the fit deserves."""
        fit, best_rejected, k = found.fit, found.best_rejected, _count(found.fit)
        for swap in range(MAX_SWAPS):
            before = fit
            for larger in self._larger(fit, ceil(k / SOURCES_PER_MOVE), tries=fit.patience):
                self.tick((swap + 1) / (swap + 2))
                # No swap gains more than its additions do.
                if larger.significance_over(fit) > 1 / OUT_OF_REACH:
                    swapped = self._resized(larger, k)
                    if swapped.significance_over(fit) > 0:
                        fit = swapped
                if fit.significance_over(before) > 1:
                    break
                if k == self.most:
                    best_rejected = larger.significance_over(fit)
            else:  # every try failed
                break
            self.show(fit.directions)
        if fit is found.fit or k == self.most:
            return Found(fit, best_rejected=best_rejected)
        return self._grow(fit)

    def _prune(self, found: Found[F]) -> Found[F]:
        """Drop the weakest source, while it gains no more than chance would."""
        fit, best_rejected = found.fit, found.best_rejected
        while _count(fit) > self.least:
            smaller = race(fit.shrunk(1), Effort.FULL)
            gain = fit.significance_over(smaller)
            if gain > 1:
                return Found(fit, weakest_kept=gain, best_rejected=best_rejected)
            fit, best_rejected = smaller, gain
            self.show(fit.directions)
        return Found(fit, best_rejected=best_rejected)

    def _larger(self, fit: F, most: int, tries: int) -> Iterator[F]:
        """After two failures they settle in full, which shows better what can be dropped."""
        for attempt in range(tries):
            effort = Effort.ROUGH if attempt < 2 else Effort.FULL
            yield race(fit.grown(most, self.rng), effort)

    def _resized(self, fit: F, k: int) -> F:
        while _count(fit) != k:
            lacking = k - _count(fit)
            rivals = fit.grown(lacking, self.rng) if lacking > 0 else fit.shrunk(-lacking)
            fit = race(rivals, Effort.FULL)
        return fit


def race(rivals: Sequence[F], effort: Effort, show: Show = unseen) -> F:
    """Spend little on each of many rivals, more on the best two, and `effort` on the winner."""
    if len(rivals) > 3:
        rivals = sorted((each.descend(Effort.SCREEN) for each in rivals), key=_loss)[:2]
    if len(rivals) == 1:
        return rivals[0].descend(effort, show)
    best = min((each.descend(Effort.ROUGH) for each in rivals), key=_loss)
    return best.descend(effort, show) if effort > Effort.ROUGH else best


def _lead(fit: F, other: F) -> float:
    """Above 1, `fit` is the better model: the one with more parameters must earn them."""
    if fit.parameters >= other.parameters:
        return fit.significance_over(other)
    return 1 / max(other.significance_over(fit), 1e-9)


def _count(fit: Searchable) -> int:
    return int(fit.directions.shape[1])


def _loss(fit: Searchable) -> float:
    return fit.loss
