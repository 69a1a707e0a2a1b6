"""The methods of pyroomacoustics that separate sounds in a room, and the settings tried of each."""

from collections.abc import Callable
from itertools import product

import numpy as np
import pyroomacoustics as pra

from overica_core.common import Array
from overica_core.sound.room.spectra import istft, stft

ITERATIONS = 100  # several times their defaults
WINDOWS = 512, 1024, 2048, 4096

Method = Callable[[Array, int], Array]  # (n, p) samples and k -> (n, k)


def settings(name: str, overcomplete: bool) -> dict[str, Method]:
    """Window lengths at 16 kHz, with each method's model of a source."""
    if name == "FastMNMF2":
        grid = [(1024, 8), (2048, 2), (2048, 8), (4096, 8)]
        if overcomplete:  # where short windows serve it better
            grid = [(256, 2), (512, 2), (512, 8), (1024, 2), (1024, 8), (2048, 8)]
        return {f"{n}, {c} patterns": _at(n, pra.bss.fastmnmf2, n_components=c) for n, c in grid}
    if name == "ILRMA":
        pairs = product(WINDOWS, (2, 8))
        return {f"{n}, {c} patterns": _at(n, pra.bss.ilrma, n_components=c) for n, c in pairs}
    models = product(WINDOWS, ("laplace", "gauss"))
    return {f"{n}, {model}": _at(n, pra.bss.auxiva, model=model) for n, model in models}


def _at(window: int, method: Callable[..., Array], **options: object) -> Method:
    def separate(samples: Array, k: int) -> Array:
        np.random.seed(0)  # noqa: NPY002  (the generator that these methods draw from)
        spectra = stft(samples.T / samples.std(), window).transpose(2, 0, 1)
        try:
            found = method(spectra.astype(complex), n_src=k, n_iter=ITERATIONS, **options)
        except np.linalg.LinAlgError:  # it broke down, and leaves the voices as they were
            return np.tile(samples[:, :1], k)
        return istft(found.transpose(1, 2, 0), window, len(samples)).T

    return separate
