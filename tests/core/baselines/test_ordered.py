import numpy as np
import pytest

from overica_core.baselines.ordered import coefficients, sobi, sparse_dictionary, sparse_fastica
from overica_core.common.matching import match
from overica_core.planted.signals import mixture


def test_sobi_agrees_with_coroica():
    coroica = pytest.importorskip("coroica")
    truth, _, X = mixture("rhythms", 4, 4, seed=100)
    theirs = coroica.UwedgeICA(partitionsize=len(X), timelags=list(range(1, 21))).fit(X)
    ours = sobi(X, 4, lags=20)
    assert match(np.linalg.inv(theirs.V_), ours).degrees.max() < 1
    assert match(truth, ours).recovered == 4


@pytest.mark.parametrize("axis", [0, 1])
def test_sobi_looks_along_both_sides_of_a_picture(axis):
    truth, _, X = mixture("rhythms", 3, 3, seed=100)
    lines = np.random.default_rng(0).permutation(X.reshape(100, 200, 3))
    assert match(truth, sobi(lines.swapaxes(0, axis), 3, lags=5)).degrees.max() < 3


@pytest.mark.parametrize(("shape", "span"), [((640, 3), 32), ((20, 30, 3), 2)])
def test_coefficients_keep_the_mixing_matrix(shape, span):
    rng = np.random.default_rng(0)
    sources, mixing = rng.standard_normal(shape), rng.standard_normal((2, 3))
    mixed = coefficients(sources @ mixing.T, span)
    assert mixed == pytest.approx(coefficients(sources, span) @ mixing.T)


def test_fastica_finds_gaussian_rhythms_in_their_coefficients():
    truth, _, X = mixture("rhythms", 3, 3, seed=100)
    assert match(truth, sparse_fastica(X, 3, 0, 128, "exp")).degrees.max() < 3


def test_a_dictionary_finds_more_instruments_than_sensors():
    truth, _, X = mixture("instruments", 2, 3, seed=100)
    assert match(truth, sparse_dictionary(X, 3, 0, 512, 0.5, 0.02)).degrees.max() < 2
