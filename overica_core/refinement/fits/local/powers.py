"""Each cell is Gaussian, with a power of its own for every source.

    Σ = D·diag(v)·Dᵀ + noise,
    loss = size·(tr Σ⁻¹S + log det Σ) + cost·Σⱼ log(1 + vⱼ/FAINT_POWER),

for a cell of unit power whose `size` values have the covariance S. The last term charges for each
source that the cell uses. Without it the free powers soak up noise, and pull the directions aside.

Cells lie along the last axis, so that all their small matrices are worked on at once.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from overica_core.common import Array
from overica_core.common.symmetric import invert_each

SOURCE_COST = 2.0  # as Akaike's for one parameter
FAINT_POWER = 1e-2  # of a cell's: a weaker source is hardly used there
FLOOR = 1e-3  # added to S and to Σ: float32 can then invert the cell of a lone source


@dataclass(frozen=True)
class Powers:
    """One step of the fit to cells."""

    v: Array  # (k, cells)
    precision: Array  # (p·p, cells): Σ⁻¹
    weighted: Array  # (p·p, cells): Σ⁻¹·S·Σ⁻¹
    losses: Array  # (cells,)
    improved: Array  # v after one multiplicative update

    @classmethod
    def at(
        cls,
        S: Array,
        size: Array | float,
        atoms: Array,
        v: Array,
        cost: float,
        noise: Array | float = 0.0,
    ) -> Self:
        """S is (p, p, cells) with the floor, and `atoms` (p·p, k)."""
        model = atoms @ v + noise
        model[:: len(S) + 1] += FLOOR
        K, logdet = invert_each(model.reshape(S.shape))
        KS = product(K, S)
        precision, weighted = (each.reshape(model.shape) for each in (K, product(KS, K)))
        losses = size * (np.trace(KS) + logdet) + cost * np.log1p(v / FAINT_POWER).sum(axis=0)
        charge = cost / size / (FAINT_POWER + v)
        improved = v * (atoms.T @ weighted) / ((atoms.T @ precision).clip(min=FLOOR) + charge)
        return cls(v, precision, weighted, losses, improved.clip(FLOOR**2, len(atoms)))


def first_powers(inverses: Array, atoms: Array) -> Array:
    """From S⁻¹ as (p·p, cells), Capon's estimate, squared: each source's room in S."""
    v = (atoms.T @ inverses) ** -2
    return np.asarray(v * (len(atoms) ** 0.5 / v.sum(axis=0)))


def atoms_of(columns: Array, others: Array | None = None) -> Array:
    """(p·p, k): each column's outer product with itself, or with that of `others`."""
    products = columns[:, None] * (columns if others is None else others)
    return np.asarray(products.reshape(-1, columns.shape[1]), np.float32)


def product(left: Array, right: Array) -> Array:
    return np.asarray(np.einsum("ijc,jkc->ikc", left, right))
