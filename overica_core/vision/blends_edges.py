"""Keep flat what lies between edges.

A coarse band has too few values to say whose a broad shadow is, but the sharp edge around it does.
So among all pictures that give the same blends, this seeks the least of Σ (∇s)²/v, where v is the
square of a first estimate's own gradient. Only the mixing matrix's null space is free to move.
"""

import numpy as np
from scipy.linalg import null_space

from overica_core.common import Array
from overica_core.vision.blends_bands import TINY, from_spectrum, spectrum

STEPS = 10  # of conjugate gradients
FAINT_EDGE = 0.02  # of the mean squared gradient: a fainter one counts as flat


def edge_preserving(pictures: Array, mixing: Array) -> Array:
    """`pictures` are (k, colours, height, width), and of like variance."""
    free, axes = null_space(mixing).astype(np.float32), (2, 3)
    squares = (np.mean(np.diff(pictures, axis=a) ** 2, axis=1, keepdims=True) for a in axes)
    weights = [1 / (each + FAINT_EDGE * each.mean() + TINY**0.5) for each in squares]
    y, x = (2 - 2 * np.cos(np.pi * np.arange(n) / n) for n in pictures.shape[2:])
    laplacian = (y[:, None] + x).astype(np.float32)  # its eigenvalues, to precondition with
    laplacian[0, 0] = np.inf

    def gradient(stack: Array) -> Array:
        total = np.zeros_like(stack)
        for axis, weight in zip(axes, weights, strict=True):
            flow = (weight * np.diff(stack, axis=axis)).swapaxes(0, axis)
            total.swapaxes(0, axis)[1:] += flow
            total.swapaxes(0, axis)[:-1] -= flow
        return np.tensordot(free.T, total, 1)

    # Preconditioned conjugate gradients, in the coordinates of the null space.
    found = pictures.copy()
    residual = -gradient(pictures)
    direction = np.zeros_like(residual)
    previous_energy = 1.0
    for _ in range(STEPS):
        preconditioned = from_spectrum(spectrum(residual) / laplacian)
        energy = float(np.vdot(residual, preconditioned))
        if energy <= 0:
            break
        direction = preconditioned + energy / previous_energy * direction
        previous_energy = energy
        move = np.tensordot(free, direction, 1)
        change = gradient(move)
        length = energy / np.vdot(direction, change)
        found += length * move
        residual -= length * change
    return found
