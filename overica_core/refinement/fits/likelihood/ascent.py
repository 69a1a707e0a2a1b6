"""Maximum likelihood with as many sources as sensors, each density learned.

For y = W·z, a step is W ← (I − E)·W. The gradient in E is E[ψ(y)·yᵀ] off the diagonal, and near
independence the Hessian falls into 2×2 blocks [[Jᵢ, 1], [1, Jⱼ]] with Jᵢ = E[ψᵢ′]. Those blocks
precondition L-BFGS, as in Picard (Ablin, Cardoso and Gramfort, 2018).
"""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import qr

from overica_core.common import Array, Show
from overica_core.refinement.fits.likelihood.scores import BROAD, FINE, Scores, cells, learn
from overica_core.samples.whitened import Samples

MOST_STEPS = 40  # with the broad functions, and again with the fine ones
LAST_STEP = 0.02  # its squared size for any pair, in that pair's own standard errors
LONGEST_STEP = 0.5  # in norm: beyond it, the gradient at either end says little of the middle
LEAST_INFORMATION = 1.02  # two Gaussian sources would make their block singular
FIXED_POINT_STEPS, SETTLED_COSINE = 25, 0.999
LEARNING_ROWS = 20  # a source: scores look sharper on the rows that they were learned from
ENTROPY_NOISE = 30  # over n: how far a source's estimated entropy may rise by chance


@dataclass(frozen=True)
class Likelihood:
    unmixing: Array  # (rank, rank), with unit rows
    information: Array  # (rank,)
    errors: Array  # (draws, rank, rank): how sampling noise would change the inverse


def maximize(
    samples: Samples, start: Array, tick: Callable[[float], None], show: Show
) -> Likelihood:
    """From whitened directions (rank, j), which may be too few, too many or nearly parallel."""
    rank = len(start)
    for done, W, scores in _iterates(samples.held, start):  # noqa: B007 (the last ones are kept)
        tick(done)
        show(np.linalg.inv(W))

    def gradient_sum(z: Array) -> Array:
        Y = W.astype(np.float32) @ z
        return scores.gradient_sum(Y, cells(Y))

    gradient = samples.average(gradient_sum)
    for _ in range(0 if samples.all_held else 3):  # Newton's step converges in about as many
        W = _moved(W, _newton(gradient.mean, scores))
        gradient = samples.average(gradient_sum)
    errors = np.linalg.inv(W) @ _newton(gradient.draws, scores, least=1 + 1 / samples.n_rows)
    return Likelihood(
        W, scores.information, errors * (1 + LEARNING_ROWS * rank / samples.held.shape[1])
    )


def from_random_start(Z: Array, rng: np.random.Generator) -> Array:
    """An unmixing matrix for whitened columns, from nothing.

    The scores are learned from the sources as they stand, and can mislead far from the answer. So a
    few fixed-point steps on the kurtosis go first (Hyvärinen and Oja, 1997).
    """
    W = _orthogonal(rng.standard_normal((len(Z), len(Z))))
    for _ in range(FIXED_POINT_STEPS):
        Y = W.astype(np.float32) @ Z
        before, W = W, _orthogonal((Y * Y * Y) @ Z.T / Z.shape[1] - 3 * W)
        if np.abs(np.sum(before * W, axis=1)).min() > SETTLED_COSINE:
            break
    *_, (_, W, _) = _iterates(Z, W.T)
    return W


def _orthogonal(matrix: Array) -> Array:
    left, _, right = np.linalg.svd(matrix)
    return np.asarray(left @ right)


def _iterates(Z: Array, start: Array) -> Iterator[tuple[float, Array, Scores]]:
    """The share of the work that is done, the unmixing matrix and the scores, after each step."""
    W = _uncorrelated(Z, start)
    for phase, count in enumerate((BROAD, FINE)):
        for step, (reached, scores) in enumerate(_ascend(Z, W, count)):
            yield (phase + step / MOST_STEPS) / 2, reached, scores
            W = reached


def _uncorrelated(Z: Array, start: Array) -> Array:
    """An orthogonal unmixing matrix that moves the least Gaussian directions least.

    Those are the surest, and a rare source that leaks into another passes there for its outliers,
    which no score pulls back. Where `start` lacks directions, any will do.
    """
    squares = np.square(start.T.astype(np.float32) @ Z)
    kurtoses = np.mean(squares * squares, axis=1) - 3
    return np.asarray(qr(start * np.abs(kurtoses) ** 0.25, pivoting=True)[0].T)


def _ascend(Z: Array, W: Array, count: int) -> Iterator[tuple[Array, Scores]]:
    n = Z.shape[1]
    memory: deque[tuple[Array, Array]] = deque(maxlen=7)
    gradient, scores = _gradient(Z, W, count)
    yield W, scores
    reach, slack = LONGEST_STEP, ENTROPY_NOISE * np.sqrt(len(W)) / n
    least = scores.entropy - np.linalg.slogdet(W)[1]  # the mutual information, up to a constant
    for _ in range(MOST_STEPS):
        step = _quasi_newton(gradient, scores, memory)
        if n * np.abs(step * gradient).max() <= LAST_STEP:
            return
        size = float(np.linalg.norm(step, 2))
        step *= min(1.0, reach / size)
        trial = _moved(W, step)
        trial_gradient, trial_scores = _gradient(Z, trial, count)
        if np.vdot(step, gradient - trial_gradient) > 0:
            memory.append((step, gradient - trial_gradient))
        # The trapezoid rule sees small gains. The entropy is noisier, but no wild step fools it.
        dependence = trial_scores.entropy - np.linalg.slogdet(trial)[1]
        if np.vdot(step, gradient + trial_gradient) > 0 and dependence < least + slack:
            W, gradient, scores, least = trial, trial_gradient, trial_scores, min(least, dependence)
            reach = min(2 * reach, LONGEST_STEP)
            yield W, scores
        else:
            reach = min(reach, size) / 2


def _gradient(Z: Array, W: Array, count: int) -> tuple[Array, Scores]:
    Y = W.astype(np.float32) @ Z
    where = cells(Y)
    scores = learn(where, count)
    gradient = scores.gradient_sum(Y, where).astype(float) / Z.shape[1]
    np.fill_diagonal(gradient, 0)
    return gradient, scores


def _newton(gradient: Array, scores: Scores, least: float = LEAST_INFORMATION) -> Array:
    """Solve each pair's block, for gradients (..., k, k)."""
    J = scores.information.clip(min=least)
    return np.asarray((J * gradient - gradient.mT) / (np.outer(J, J) - 1) * (1 - np.eye(len(J))))


def _quasi_newton(gradient: Array, scores: Scores, memory: deque[tuple[Array, Array]]) -> Array:
    """L-BFGS's two loops around the blocks' solution."""
    shares = []
    for step, change in reversed(memory):
        shares.append(np.vdot(step, gradient) / np.vdot(step, change))
        gradient = gradient - shares[-1] * change
    direction = _newton(gradient, scores)
    for (step, change), share in zip(memory, reversed(shares), strict=True):
        direction += (share - np.vdot(change, direction) / np.vdot(step, change)) * step
    return direction


def _moved(W: Array, step: Array) -> Array:
    W = W - step @ W
    return np.asarray(W / np.linalg.norm(W, axis=1, keepdims=True))
