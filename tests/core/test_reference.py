"""The library against the short, readable copy of Algorithm 1."""

import numpy as np
import pytest

from overica_core import Adaptive, Clustering, reference
from overica_core.common.symmetric import orthonormal_basis, outer
from overica_core.planted.problem import Problem
from overica_core.settings import Settings
from overica_core.step_two import fista
from overica_core.step_two.deflation import find_atoms
from tests.support import matched_cosines, random_symmetric


def noisy_basis(p=6, k=8):
    noise = 0.01 * random_symmetric(np.random.default_rng(0), k, p)
    return orthonormal_basis(outer(Problem(p, k).mixing.T) + noise, k)


@pytest.mark.parametrize("mu", [0.1, 5, 200])
def test_every_iterate_of_the_library_is_the_references(mu):
    basis, start = noisy_basis(), np.full(6, 6**-0.5)
    W, trace = basis.reshape(8, -1), fista.trace(basis, outer(start), Settings(mu=mu, rounds=5))
    B, u = np.eye(6) / 6, start
    for round_, iterates in enumerate(trace.iterates[1:].reshape(-1, 6, 6, 6), start=1):
        expected = [reference.fista(W, outer(u), B, mu, steps) for steps in range(1, 7)]
        np.testing.assert_allclose(iterates, expected, atol=1e-10)
        B, u = expected[-1], reference.solve(W, start, mu, rounds=round_)
    assert round_ >= 2


@pytest.mark.parametrize("name", ["adaptive", "clustering"])
def test_the_plain_deflations_find_the_references_atoms_from_the_same_starts(name, monkeypatch):
    monkeypatch.setattr(fista, "TOLERANCE", 0)  # the reference runs every round
    basis, rng = noisy_basis(), np.random.default_rng
    W = basis.reshape(8, -1)
    if name == "adaptive":
        deflation, expected = Adaptive(polish=False), reference.adaptive(W, [], 5, rng(1))
    else:
        deflation, expected = Clustering(2), reference.clustering(W, 16, 5, rng(1))
    found = find_atoms(basis, Settings(deflation=deflation), rng(1)).directions
    cosines = np.abs(np.sum(found.T[: len(expected)] * expected, axis=1))
    assert len(expected) >= 6
    np.testing.assert_allclose(cosines, 1, atol=1e-6)


def test_the_reference_recovers_more_sources_than_sensors():
    rng, D = np.random.default_rng(0), Problem(6, 7, mixing_kind="pruned").mixing
    X = rng.exponential(size=(40_000, 7)) @ D.T
    assert np.median(matched_cosines(D, reference.overica(X, 7, rng))) > 0.99
