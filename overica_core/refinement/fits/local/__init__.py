"""Directions that explain the covariance of every cell, by the likelihood in `powers`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from overica_core.common import Array, Show, unit_columns, unseen
from overica_core.common.chance import FALSE_ALARM, significance
from overica_core.common.symmetric import symmetric_dim
from overica_core.refinement.answer import LOCAL, Answer, displacement, source_variances
from overica_core.refinement.fits.local.fitted_cells import FittedCells
from overica_core.refinement.fits.local.powers import (
    FLOOR,
    SOURCE_COST,
    Powers,
    atoms_of,
    first_powers,
    product,
)
from overica_core.refinement.search import Effort
from overica_core.samples.whitening import Whitening
from overica_core.step_one.local import Cells

STAGE = "Fitting local covariances"
STEPS = 0, 5, 12  # for each effort
POWER_STEPS = 6
STEP_SHARE, MOMENTUM = 0.6, 0.85  # each column's step ignores the others'
IDLE = 0.1  # the significance below which a source is plainly not needed
CANDIDATES = 128  # cells whose own main direction is tried for a new source


@dataclass(frozen=True)
class LocalFit:
    data: FittedCells
    columns: Array  # (p, k), unit and levelled
    noise: Array  # each sensor's, as a share of a quiet cell's power
    patience: int = 1

    @classmethod
    def start(cls, cells: Cells, whitening: Whitening, directions: Array) -> Self:
        data = FittedCells.of(cells, whitening.sensors)
        # Start the noise level high. Otherwise spare sources absorb the noise. From m sources on,
        # nothing tells the two apart, and it starts low.
        level = 1 if directions.shape[1] < symmetric_dim(len(directions)) else FLOOR
        noise = np.full(data.sensors.shape[1], level, np.float32)
        return cls(data, unit_columns(cells.level @ directions), noise)

    @property
    def directions(self) -> Array:
        return unit_columns(np.linalg.solve(self.data.cells.level, self.columns))

    @property
    def parameters(self) -> int:
        return self.columns.size

    @property
    def loss(self) -> float:
        return float(self._settled.losses.sum(dtype=float))

    def descend(self, effort: Effort, show: Show = unseen) -> Self:
        # Where cells are few, steps are cheap, and the likelihood is flat.
        more = max(1000 // len(self.data.noise_scales), 1)
        return self._moved(self._settled.v, more * STEPS[effort], show=show) if effort else self

    def grown(self, most: int, rng: np.random.Generator) -> Sequence[Self]:
        """The main directions of cells that are explained badly, as far as they would help all."""
        at, S = self._settled, self.data.covariances
        excess = np.einsum("ic,ic->c", at.weighted, S.reshape(at.weighted.shape))
        chosen = np.argsort(-excess * rng.random(len(excess)))[:CANDIDATES]
        unexplained = S[:, :, chosen].T @ at.precision[:, chosen].T.reshape(-1, len(S), len(S))
        unexplained /= np.trace(unexplained, axis1=1, axis2=2)[:, None, None]
        main = np.linalg.matrix_power(unexplained, 8) @ rng.standard_normal(len(S))
        candidates = unit_columns(main.T)
        atoms = atoms_of(candidates).T
        ratios = ((atoms @ at.weighted) / (atoms @ at.precision)).clip(min=1)
        gains, columns = ratios - 1 - np.log(ratios), self.columns
        for _ in range(most):
            best = gains.sum(axis=1).argmax()
            gains, columns = (gains - gains[best]).clip(min=0), np.c_[columns, candidates[:, best]]
        return [replace(self, columns=columns)]

    def shrunk(self, most: int) -> Sequence[Self]:
        """Without the one whose work its nearest neighbour could best take over."""
        at, D = self._settled, self.columns
        nearest = D[:, (np.abs(D.T @ D) - np.eye(D.shape[1])).argmax(axis=0)]
        own, shared, other = (
            atoms_of(*pair).T @ at.precision for pair in ((D, D), (D, nearest), (nearest, nearest))
        )
        needed = np.mean((at.v * (own - shared**2 / other)) ** 2, axis=1)
        rivals = [replace(self, columns=np.delete(D, j, 1)) for j in np.argsort(needed)[:3]]
        # The first that is plainly idle spares settling the others.
        idle = (each for each in rivals if self.significance_over(each) < IDLE)
        smaller = next(idle, None) or min(rivals, key=self.significance_over)
        return smaller.shrunk(most - 1) if most > 1 else [smaller]

    def forms(self) -> Sequence[Callable[[Self], Sequence[Self]]]:
        return []

    def significance_over(self, simpler: Self) -> float:
        """Each cell has powers of its own, and so its own test. Then the cells vote (McNemar).

        Summed losses would favour a copy of a common source over a rare one. They only break ties.
        """
        gains = (simpler._settled.losses - self._settled.losses) * significance(1, 1, SOURCE_COST)
        won, lost = np.sum(gains > 1), np.sum(gains < -1)
        lead = won - lost + np.tanh(np.mean(gains))
        return significance(lead * abs(lead), 1, won + lost + FALSE_ALARM * len(gains))

    def answer(self, show: Show = unseen) -> Answer:
        fit = self.focused(show)
        return Answer(
            stage=LOCAL,
            directions=fit.directions,
            variances=fit._variances(),
            misfit=fit._misfit(),
            errors=fit._errors(),
            arbitrary=~fit._needed(),
        )

    def focused(self, show: Show = unseen) -> Self:
        """After the last steps, which favour the cells in which one source is alone."""
        return self._moved(self._settled.v, STEPS[Effort.FULL], focus=True, show=show)

    def on_half(self, half: Array) -> Self:
        """With only these stretches of time."""
        return replace(self, data=self.data.half(half))

    @cached_property
    def _settled(self) -> Powers:
        """The same steps from the same start for every rival, so that their losses compare.

        Sources cost nothing here, or one that no cell uses would beat a true one with a neighbour.
        """
        v = first_powers(self.data.inverses, atoms_of(self.columns))
        for _ in range(POWER_STEPS):
            v = self._at(v).improved
        return self._at(v)

    def _at(self, v: Array, cost: float = 0.0) -> Powers:
        data = self.data
        noise = np.outer(atoms_of(data.sensors) @ self.noise, data.noise_scales)
        return Powers.at(data.covariances, data.sizes, atoms_of(self.columns), v, cost, noise)

    def _moved(self, v: Array, steps: int, focus: bool = False, show: Show = unseen) -> Self:
        """Fisher scoring on each column, with multiplicative updates of powers and noise."""
        fit, move, (p, k) = self, np.zeros_like(self.columns), self.columns.shape
        sensors, noise_scales = atoms_of(self.data.sensors).T, self.data.noise_scales
        for _ in range(steps):
            at, D = fit._at(v, SOURCE_COST), fit.columns
            weights = fit._single_source_weights() if focus else 1.0
            pulls = ((v * weights) @ (at.weighted - at.precision).T).reshape(k, p, p)
            fisher = (v * v * weights * (atoms_of(D).T @ at.precision)) @ at.precision.T
            step = np.linalg.solve(
                fisher.reshape(k, p, p) + 1e-3 * np.eye(p), pulls @ D.T[..., None]
            )
            step = step[:, :, 0].T - D * np.sum(D.T * step[:, :, 0], axis=1)
            # A nearly idle column must not leap, and one that has overshot must not coast on.
            step *= STEP_SHARE / np.maximum(3 * np.linalg.norm(step, axis=0), 1)
            move = step + MOMENTUM * move * (np.sum(step * move, axis=0) > 0)
            change = (
                sensors @ (at.weighted @ noise_scales) / (sensors @ (at.precision @ noise_scales))
            )
            fit, v = (
                replace(
                    fit,
                    columns=unit_columns(D + move),
                    noise=(fit.noise * change).clip(FLOOR**2, p),
                ),
                at.improved,
            )
            show(fit.directions)
        return fit

    def _single_source_weights(self) -> Array:
        """Weights for cells in which one source is alone. With few sensors, only they are exact."""
        S, p = self.data.covariances, len(self.columns)
        strongest = (atoms_of(self.columns).T @ S.reshape(p * p, -1)).max(axis=0)
        return np.asarray((1 - strongest / np.trace(S) + FLOOR / 10) ** (-2 / max(p - 1, 1)))

    def _needed(self) -> Array:
        """A mask of the columns. One that the cells can do without may be steady by chance."""
        fit = self
        while fit.columns.shape[1] > len(self.columns):
            smaller = fit.shrunk(1)[0]
            if fit.significance_over(smaller) > 1:
                break
            fit = smaller
        return np.asarray(np.isin(self.columns, fit.columns).all(axis=0))

    def _errors(self) -> Array:
        """A refit on half of the cells is off from the whole as the whole is from the truth."""
        v, draws = self._settled.v, []
        stretches = np.arange(v.shape[1]) * 16 // v.shape[1]
        for signs in (1, 2, 3):
            half = np.bitwise_count(stretches & signs) % 2 == 0
            refit = replace(self, data=self.data.part(half))
            moved = refit._moved(v[:, half], STEPS[Effort.FULL] * 2 // 3, focus=True)
            draws.append(displacement(self.directions, moved.directions))
        # The flatter the likelihood, the less of the way a few steps go, and the more bias counts.
        degrees = np.degrees(np.sqrt(np.sum(np.square(draws), axis=1).mean(axis=0)))
        return np.asarray(np.array(draws) * (1.3 + 0.7 * np.median(degrees)))

    def _variances(self) -> Array:
        lengths = np.sum(np.linalg.solve(self.data.cells.level, self.columns) ** 2, axis=0)
        in_cells = self._settled.v @ (1 / self.data.noise_scales) * lengths
        return source_variances(self.directions, proportions=in_cells)

    def _misfit(self) -> float:
        """How far the cells lie from their models, over how far their halves lie apart."""
        K = self._settled.precision.reshape(self.data.covariances.shape)
        left = product(K, self.data.covariances) - np.eye(len(K), dtype=np.float32)[:, :, None]
        left, noise = (np.einsum("ijc,jic->", R, R) for R in (left, product(K, self.data.gaps)))
        return float(left / noise)
