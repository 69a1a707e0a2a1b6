import numpy as np
import pytest

from overica_core.planted.signals import mixture


@pytest.mark.parametrize("kind", ["instruments", "photographs", "rhythms"])
def test_a_mixture_is_of_distinct_standard_sources(kind):
    mixing, sources, X = mixture(kind, 4, 6, seed=0)
    assert np.allclose(X, sources @ mixing.T)
    assert np.allclose(sources.std(axis=0), 1)
    assert np.abs(np.corrcoef(sources.T) - np.eye(6)).max() < 0.6
    assert not np.allclose(sources, mixture(kind, 4, 6, seed=1)[1])


def test_noise_has_the_level_asked_for():
    clean, noisy = (mixture("rhythms", 4, 6, 0, snr_db=level)[2] for level in (None, 20))
    assert (noisy - clean).std() / clean.std() == pytest.approx(0.1, rel=0.02)
