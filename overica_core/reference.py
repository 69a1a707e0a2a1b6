"""Algorithm 1 of Podosinnikova et al. (2019), written to be read. The numbers are its equations.

The library does the same in batches, with a better Step I. A test holds its iterates to these.
W is an orthonormal basis of the subspace, with one flattened p×p matrix in each row.
"""

import numpy as np
from numpy.linalg import eigh, norm, svd
from numpy.random import Generator
from numpy.typing import NDArray

Array = NDArray[np.float64]


def overica(X: Array, k: int, rng: Generator, mu: float = 5) -> Array:
    """The mixing matrix D (p, k) of samples x = D·α (1), which are the rows of X."""
    root = np.linalg.cholesky(np.cov(X.T))
    white = np.linalg.solve(root, (X - X.mean(axis=0)).T).T  # its covariance is I
    W = subspace(white, k, 10 * k, rng)  # Step I
    found = clustering(W, 2 * k, mu, rng)  # Step II, by semi-adaptive deflation
    D = root @ np.transpose(adaptive(W, found, mu, rng))
    return np.asarray(D / norm(D, axis=0))


def subspace(X: Array, k: int, s: int, rng: Generator) -> Array:
    """W (2) is the span of s generalized covariances, since each is a sum of atoms (8)."""
    H = []
    for t in rng.normal(scale=0.3 / np.sqrt(X.shape[1]), size=(s, X.shape[1])):
        H.append(np.cov(X.T, aweights=np.exp(X @ t), bias=True).ravel())  # (4)
    return svd(H, full_matrices=False).Vh[:k]


def onto_W(W: Array, B: Array) -> Array:
    return (W.T @ (W @ B.ravel())).reshape(B.shape)


def onto_K(B: Array) -> Array:
    """The nearest matrix in K = {B ⪰ 0, tr B = 1}."""
    values, V = eigh(B)
    shift = np.max((np.cumsum(values[::-1]) - 1) / np.arange(1, len(B) + 1))
    return np.asarray(V @ np.diag(np.maximum(values - shift, 0)) @ V.T)


def fista(W: Array, G: Array, B: Array, mu: float, steps: int) -> Array:
    """Maximize ⟨G, B⟩ − μ/2·‖B − P_W·B‖² (12)."""
    Y, z = B, 1.0
    for _ in range(steps):  # Algorithm 2
        gradient = G - mu * (Y - onto_W(W, Y))
        uphill = Y + gradient / mu
        B_new = onto_K(uphill)
        z_new = (1 + np.sqrt(1 + 4 * z**2)) / 2
        Y = B_new + (z - 1) / z_new * (B_new - B)
        B, z = B_new, z_new
    return B


def solve(W: Array, u: Array, mu: float, steps: int = 6, rounds: int = 40) -> Array:
    """One atom, by majorization-minimization."""
    B = np.eye(len(u)) / len(u)
    for _ in range(rounds):
        G = np.outer(u, u)
        B = fista(W, G, B, mu, steps)
        u = eigh(B).eigenvectors[:, -1]
    return u


def random_start(W: Array, rng: Generator) -> Array:
    p = round(np.sqrt(W.shape[1]))
    return np.asarray(svd(onto_W(W, rng.standard_normal((p, p)))).U[:, 0])


def atom(u: Array) -> Array:
    return np.outer(u, u).ravel()


def clustering(W: Array, n: int, mu: float, rng: Generator) -> list[Array]:
    """Solve n times. Keep each cluster's best."""
    starts = [random_start(W, rng) for _ in range(n)]
    ends = [solve(W, u, mu) for u in starts]
    ends.sort(key=lambda u: -norm(W @ atom(u)))
    found: list[Array] = []
    for u in ends:  # nearest to W first
        if all(abs(u @ d) < 0.98 for d in found):
            found.append(u)
    return found[: len(W)]


def adaptive(W: Array, found: list[Array], mu: float, rng: Generator) -> list[Array]:
    """Find the rest, one at a time."""
    while len(found) < len(W):
        taken = np.reshape([W @ atom(d) for d in found], (-1, len(W)))
        rest = svd(taken).Vh[len(found) :] @ W
        u = solve(rest, random_start(rest, rng), mu)
        found = [*found, u]
    return found
