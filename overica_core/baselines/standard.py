"""scikit-learn's FastICA and dictionary learning, as (p, k) mixing matrices."""

import numpy as np
from sklearn.decomposition import FastICA, MiniBatchDictionaryLearning

from overica_core.common import Array
from overica_core.common.warning_capture import capture_warnings
from overica_core.samples.whitening import whiten_sample

# Batch size, and rows drawn for each component. Small batches move fast and jump out of poor
# minima, where a batch of 256 stalls. Large ones then settle, and the last sees every row.
# benchmarks/rivals.py shows what training for twice as long would gain.
SCHEDULE = {16: 500, 32: 1500, 64: 1000, 256: 1000}


def fastica(X: Array, k: int, seed: int = 0, contrast: str = "logcosh") -> Array:
    """Complete ICA. It finds at most as many components as the data has dimensions."""
    whitening = whiten_sample(X, max_rank=k)
    # With more sources than sensors its model is wrong, and it need not converge.
    with capture_warnings():
        found = FastICA(whiten=False, fun=contrast, random_state=seed)
        found.fit(whitening.apply(X))
    return np.asarray(whitening.backward @ found.mixing_)


def dictionary_learning(
    X: Array, k: int, seed: int = 0, penalty: float = 1 / 16, patience: int = 1
) -> Array:
    """Sparse coding of the whitened data. It assumes that the sources are sparse.

    `penalty` is the ℓ1 weight as a share of a typical row's norm. `patience` multiplies the
    length of the training, which never stops early.
    """
    whitening, rng = whiten_sample(X), np.random.default_rng([seed, 97])
    white, dictionary = whitening.apply(X), None
    for batch, rows_per_component in SCHEDULE.items():
        rows = patience * rows_per_component * k
        if batch == max(SCHEDULE):
            rows = max(rows, len(X))
        learner = MiniBatchDictionaryLearning(
            k,
            alpha=penalty * whitening.rank**0.5,
            batch_size=batch,
            max_iter=1,
            tol=0,
            max_no_improvement=None,
            fit_algorithm="cd",
            dict_init=dictionary,
            random_state=seed,
        )
        shuffled = white[np.resize(rng.permutation(len(X)), rows)]  # repeated if too few
        with capture_warnings():  # that single rows' codes did not converge
            dictionary = learner.fit(shuffled).components_
    return np.asarray(whitening.backward @ learner.components_.T)
