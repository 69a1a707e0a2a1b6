"""Step II alone, for a subspace that comes from elsewhere."""

import numpy as np
from numpy.typing import ArrayLike

from overica_core.common import Array, positive_peaks
from overica_core.common.symmetric import orthonormal_basis, to_vectors
from overica_core.common.threads import single_threaded
from overica_core.errors import InputError
from overica_core.settings import RandomState, Settings, check_atoms, seed_from
from overica_core.step_two.deflation import find_atoms
from overica_core.step_two.strategies import Strategy

ROUNDS = 150  # an exact subspace repays a longer solve than a measured one


def recover_mixing(
    matrices: ArrayLike,
    n_components: int,
    random_state: RandomState = None,
    *,
    mu: float = 5.0,
    deflation: str | Strategy = "semi-adaptive",
) -> Array:
    """Recover the mixing matrix from matrices that span its atoms dᵢ·dᵢᵀ.

    Parameters
    ----------
    matrices : array of shape (s, p, p)
        Symmetric matrices that span W, exactly or up to noise.
    n_components : int
        k, the dimension of W.
    random_state, mu, deflation
        As in `OverICA`.

    Returns
    -------
    mixing : ndarray of shape (p, k)
        Unit columns, each with its largest entry positive.

    Examples
    --------
    >>> D = np.random.default_rng(0).standard_normal((5, 6))
    >>> atoms = [np.outer(d, d) for d in D.T]
    >>> recover_mixing(atoms, 6, random_state=0).shape
    (5, 6)
    """
    stack = np.asarray(matrices)
    if stack.ndim != 3 or stack.shape[1] != stack.shape[2] or stack.dtype.kind not in "biuf":
        raise InputError(
            f"matrices must be real, of shape (s, p, p); got {stack.shape} of {stack.dtype}."
        )
    if not np.isfinite(stack).all():
        place = tuple(np.argwhere(~np.isfinite(stack))[0].tolist())
        raise InputError(f"matrices holds NaN or infinity at {place}.")
    check_atoms(n_components, stack.shape[1])
    stack = (stack.astype(float) + stack.mT) / 2
    if (rank := np.linalg.matrix_rank(to_vectors(stack)) if len(stack) else 0) < n_components:
        raise InputError(
            f"The {len(stack)} matrices span {rank} dimensions, fewer than k={n_components}. "
            "Lower k, or give more matrices."
        )
    settings = Settings(
        n_components, deflation=deflation, mu=mu, rounds=ROUNDS, seed=seed_from(random_state)
    )
    with single_threaded():
        basis = orthonormal_basis(stack, n_components)
        found = find_atoms(basis, settings, np.random.default_rng(settings.seed))
    return positive_peaks(found.directions)
