"""The kinds of mixing matrix that a planted mixture can have."""

from functools import lru_cache

import numpy as np
from numpy.random import Generator

from overica_core.common import Array, cosine_matrix, unit_columns
from overica_core.common.symmetric import atom_vectors
from overica_core.errors import InputError
from overica_core.planted.letters import letters

MIXING_KINDS = ("normal", "pruned", "sparse")  # the paper's three procedures
PLANTED_KINDS = (*MIXING_KINDS, "letters")
ATTEMPTS = 1000  # about half of all draws pass, so this many failures mean that none can
COHERENCE_DRAWS = 500  # fix the mean coherence to about 1 %


def coherence(mixing: Array) -> float:
    """The largest |cos| between two different columns. Near 1, two of them are hard to tell apart.

    Parameters
    ----------
    mixing : ndarray of shape (p, k)

    Returns
    -------
    float

    Examples
    --------
    >>> round(coherence(np.array([[1, 0, 1], [0, 1, 1]])), 3)
    0.707
    """
    return float(np.triu(cosine_matrix(mixing, mixing), 1).max())


def sample_mixing(p: int, k: int, rng: Generator, kind: str = "normal") -> Array:
    """A (p, k) matrix with unit columns. "letters:010-111-010" hides that drawing among them."""
    if kind.startswith("letters"):
        return letters(p, k, rng, kind.partition(":")[2])
    for _ in range(ATTEMPTS):
        mixing = rng.standard_normal((p, k))
        if kind == "sparse":
            support = rng.standard_normal((p, k))
            mixing *= support <= np.median(support)
            if np.linalg.matrix_rank(atom_vectors(mixing)) < k:  # a zero column is dependent too
                continue
        if kind != "pruned" or coherence(mixing) <= _mean_coherence(p, k):
            return unit_columns(mixing)
    raise InputError(
        f"No {kind} mixing matrix with p={p} and k={k} has independent atoms. "
        "Lower k, or use normal mixing."
    )


@lru_cache(maxsize=256)
def _mean_coherence(p: int, k: int) -> float:
    rng = np.random.default_rng(0)
    return float(np.mean([coherence(rng.standard_normal((p, k))) for _ in range(COHERENCE_DRAWS)]))
