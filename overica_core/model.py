"""A fitted mixture: what is saved, and all that estimating the sources needs."""

from dataclasses import dataclass

import numpy as np

from overica_core.common import Array, positive_peaks, unit_columns
from overica_core.common.symmetric import atom_vectors
from overica_core.refinement.answer import SDP, Answer, source_variances
from overica_core.refinement.fits.cumulants.loss import RIDGE
from overica_core.samples.cumulants import Cumulants
from overica_core.samples.whitened import Samples


@dataclass(frozen=True)
class Model:
    """x ≈ mean + mixing·s."""

    mixing: Array  # (p, k), unit columns in the data's coordinates
    mean: Array  # (p,)
    whitener: Array  # (rank, p); (k, p) where likelihood kept fewer sources than the rank
    scales: Array  # (k,): each source's standard deviation
    kurtoses: Array  # (k,): each source's excess kurtosis
    noise: Array | None = None  # (rank, rank): whitened sensor noise, which estimates filter out


def describe(cumulants: Cumulants, directions: Array, samples: Samples | None = None) -> Model:
    """The model with these whitened unit directions."""
    return arrange(cumulants, Answer(SDP, directions, source_variances(directions)), samples)[0]


def arrange(cumulants: Cumulants, answer: Answer, samples: Samples | None) -> tuple[Model, Array]:
    """An answer's model, strongest first and largest entries positive, and its columns' order."""
    whitening, kurtoses = cumulants.whitening, answer.kurtoses
    if kurtoses is None:
        kurtoses = _fourth_shares(cumulants, answer.directions, samples) / answer.variances**2
    columns = answer.directions * np.sqrt(answer.variances)
    strength = np.linalg.norm(whitening.standardized(columns), axis=0)
    order = np.lexsort((-strength, np.arange(answer.k) >= answer.k - answer.n_unsupported))
    columns = positive_peaks(whitening.in_data(columns[:, order]))
    scales = np.abs(whitening.backward).max() * np.linalg.norm(columns, axis=0)
    whitener = whitening.forward
    if answer.unmixing is not None and answer.k < whitening.rank:
        whitener = answer.unmixing @ whitener  # blind to the sources that were left out
    # With more sources than sensors, the others disturb each estimate far more than the noise does.
    noisy = answer.is_noisy and answer.k <= whitening.rank
    model = Model(
        mixing=unit_columns(columns),
        mean=whitening.mean,
        whitener=whitener,
        scales=scales,
        kurtoses=kurtoses[order],
        noise=answer.noise if noisy else None,
    )
    return model, order


def _fourth_shares(cumulants: Cumulants, U: Array, samples: Samples | None) -> Array:
    """The cᵢ for which Σ cᵢ·uᵢ^⊗4 has the measured fourth cumulant along every uⱼ."""
    if cumulants.measured or samples is None:
        atoms = atom_vectors(U)
        along = np.sum(atoms @ cumulants.fourth * atoms, axis=1)
    else:
        sums = (np.sum(np.square(np.square(U.T @ z)), axis=1) for _, z in samples.read())
        along = sum(sums) / cumulants.n_samples - 3
    return np.asarray(np.linalg.solve((U.T @ U) ** 4 + RIDGE * np.eye(U.shape[1]), along))
