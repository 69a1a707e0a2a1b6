"""As many sources as sensors, beside FastICA and Picard: `python -m benchmarks.complete`."""

import warnings
from collections.abc import Callable
from functools import partial
from statistics import median

import numpy as np
from picard import picard
from scipy.stats import differential_entropy
from sklearn.decomposition import FastICA
from threadpoolctl import threadpool_limits

from benchmarks.mixtures import FIRST_SEED, KINDS, mixture, with_range
from benchmarks.report import header, real_data, row, seconds
from overica_core import OverICA
from overica_core.common import Array
from overica_core.common.matching import match
from overica_core.io.recordings.filters import highpass
from overica_core.io.tables import read_table

ROWS = 5000
MIXTURES = {4: 25, 16: 7, 32: 5}  # by p. A small mixture's error varies more


def ours(X: Array) -> Array:
    return np.asarray(OverICA(X.shape[1], random_state=0).fit(X).components_)


def fastica(X: Array, contrast: str = "logcosh") -> Array:
    return np.asarray(FastICA(fun=contrast, max_iter=1000, random_state=0).fit(X).components_)


def by_picard(X: Array, ortho: bool = True) -> Array:
    whitener, unmixing, _ = picard(X.T, ortho=ortho, extended=True, random_state=0)
    return np.asarray(unmixing @ whitener)


# Each rival is given whichever of its settings does best in a cell.
METHODS: dict[str, list[Callable[[Array], Array]]] = {
    "OverICA": [ours],
    "FastICA": [partial(fastica, contrast=name) for name in ("logcosh", "exp", "cube")],
    "Picard": [partial(by_picard, ortho=ortho) for ortho in (True, False)],
}


def planted(p: int, sources: tuple[str, ...]) -> list[object]:
    mixtures = [mixture(p, p, ROWS, sources, FIRST_SEED + i) for i in range(MIXTURES[p])]

    def errors_of(unmix: Callable[[Array], Array]) -> list[float]:
        return [match(truth, np.linalg.inv(unmix(X))).degrees.mean() for truth, X in mixtures]

    # For each method, the errors at the setting with the least median.
    errors = [min(map(errors_of, settings), key=median) for settings in METHODS.values()]
    medians = np.median(errors, axis=1)
    return [*map(with_range, errors), f"{medians[0] / medians[1:].min():.2f}"]


def information_removed(X: Array, unmixing: Array) -> float:
    """Bits a sample by which the sources' mutual information is below the channels'."""
    entropies = differential_entropy(X).sum() - differential_entropy(X @ unmixing.T).sum()
    return float((entropies + np.linalg.slogdet(unmixing)[1]) / np.log(2))


def closest(sources: Array, signal: Array) -> tuple[Array, float]:
    """The source that is most like `signal`, and its |r|."""
    r = np.abs(np.corrcoef(signal, sources.T)[0, 1:])
    return sources[:, r.argmax()], float(r.max())


def eeg() -> None:
    table = read_table(real_data() / "eeg" / "eeglab_data.set")
    X = highpass(table.values, table.rate, 1.0)
    blink = closest(X @ by_picard(X).T, X[:, 0])[0]  # the first channel lies above the eyes
    rivals = {"OverICA": ours, "Picard": by_picard, "FastICA": fastica}
    times: dict[str, list[float]] = {name: [] for name in rivals}
    for threads in (1, None, 1, None):  # in alternation, and each at its better thread count
        with threadpool_limits(threads):
            for name, unmix in rivals.items():
                times[name].append(seconds(partial(unmix, X)))
    header("EEG, k = 32", "Information removed (bits)", "Blink's r", "Time, over Picard's")
    for name, unmix in rivals.items():
        unmixing = unmix(X)
        bits, r = information_removed(X, unmixing), closest(X @ unmixing.T, blink)[1]
        row(name, f"{bits:.2f}", f"{r:.3f}", f"{min(times[name]) / min(times['Picard']):.2f}")

    header("n_components", "k", "Blink's r", "Largest source, over the first PC", "Misfit")
    for k in ("auto", 40, 20, 0.99):
        model = OverICA(k, random_state=0).fit(X)
        sources = model.transform(X)
        size = sources.std(axis=0).max() / np.sqrt(np.linalg.eigvalsh(np.cov(X.T))[-1])
        row(k, model.n_components_, closest(sources, blink)[1], float(size), model.misfit_)


def main() -> None:
    warnings.simplefilter("ignore")
    header("p = k", "Sources", *METHODS, "Ratio to the better")
    with threadpool_limits(1):
        for p in MIXTURES:
            for name, sources in KINDS.items():
                row(p, name, *planted(p, sources))
    eeg()


if __name__ == "__main__":
    main()
