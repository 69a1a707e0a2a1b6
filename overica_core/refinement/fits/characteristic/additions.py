"""Where one more source might be: in a new direction, or as the second half of an old one."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from overica_core.common import Array, unit_columns
from overica_core.refinement.fits.characteristic.source_model import FLAT, PEAKED, SourceModel

M = TypeVar("M", bound=SourceModel)

CANDIDATES_PER_SENSOR = 40  # directions tried for a new source
SPLIT_OFFSET = 0.3  # the halves of a split source start about 17° to either side


def added(fit: M, rng: np.random.Generator) -> list[M]:
    candidates = unit_columns(rng.standard_normal((fit.p, CANDIDATES_PER_SENSOR * fit.p)))
    u = (fit.target.points @ candidates).T.astype(np.float32)
    # To first order, a weak source multiplies φ by 1 + a function of u: a bell, or an odd wave.
    shapes = [1 - _envelope(u) ** 2, 1j * u * u * u * _envelope(u)]
    best = candidates[:, _best_scoring(fit, shapes)]
    room = fit.sources * np.r_[np.full(fit.p, 0.92), np.ones(len(PEAKED))]  # for half a new column
    shared = [(fit.sources[:, fit.p :].mean(axis=0), fit.anchors[0])]
    return [
        replace(
            fit,
            sources=np.vstack([room, np.r_[best / 2, density]]),
            anchors=np.vstack([fit.anchors, anchor]),
        )
        for density, anchor in (shared if fit.tie else [(PEAKED, PEAKED), (FLAT, FLAT)])
    ]


def split(fit: M, rng: np.random.Generator) -> M:
    """Two close sources can pose as one. Parting them along v adds cumulants in u and (vᵀt)²."""
    owners = np.repeat(np.arange(fit.k), (fit.p - 1) ** 2)
    along = fit.directions[:, owners]
    random = rng.standard_normal(along.shape)
    across = unit_columns(random - along * np.sum(along * random, axis=0))
    u, w = ((fit.target.points @ each).T for each in (along, across))
    damped = w * w * _envelope(u)
    best = _best_scoring(fit, [damped, 1j * u * damped, u * u * damped])
    column = fit.columns[:, owners[best]]
    aside = SPLIT_OFFSET * np.linalg.norm(column) * across[:, best]
    order = np.r_[np.delete(np.arange(fit.k), owners[best]), owners[[best, best]]]
    sources = fit.sources[order]
    sources[-2:, : fit.p] = np.array([column + aside, column - aside]) / np.sqrt(2)
    return replace(fit, sources=sources, anchors=fit.anchors[order])


def _envelope(u: Array) -> Array:
    """Damps a cumulant's polynomial where a real density's would level off."""
    return np.asarray(np.exp(-u * u / 8))


def _best_scoring(fit: SourceModel, shapes: list[Array]) -> int:
    """A score test: the candidate whose shapes, times φ, explain most that the fit cannot."""
    effects = fit.target.weigh(np.stack(shapes, axis=1) * fit.values.astype(np.complex64))
    flat = effects.reshape(-1, effects.shape[-1])
    new = (flat - fit.absorbed(flat) @ fit.jacobian).reshape(effects.shape)
    scores = (new @ fit.residual)[:, :, None]
    gram = new @ new.mT + 1e-6 * np.eye(len(shapes))
    return int(np.argmax(scores.mT @ np.linalg.solve(gram, scores)))
