"""At most one source for each direction, by maximum likelihood."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from overica_core.common import Array, cosine_matrix, unit_columns
from overica_core.refinement.answer import INNOVATIONS, LEAST_VARIANCE, LIKELIHOOD, Answer
from overica_core.refinement.fits import likelihood
from overica_core.refinement.fits.likelihood import LikelihoodFit
from overica_core.refinement.fits.likelihood.ascent import from_random_start
from overica_core.refinement.inputs import FitInputs
from overica_core.refinement.methods.local import NEGLIGIBLE_SHARE
from overica_core.samples.whitened import Samples


@dataclass(frozen=True)
class CompleteICA:
    leading: int | None = None  # in so many principal directions, and not in all
    memory: float = 0.0  # if not 0, of the innovations x[t] − memory·x[t−1], and not of the rows

    @property
    def name(self) -> str:
        return (INNOVATIONS if self.memory else LIKELIHOOD) + self._where

    @property
    def stages(self) -> tuple[str]:
        what = " of the innovations" if self.memory else ""
        return (likelihood.STAGE + what + self._where,)

    @property
    def _where(self) -> str:
        return f" in the {self.leading} leading directions" if self.leading else ""

    def fit(self, inputs: FitInputs) -> Answer:
        fit = self._fit_all(inputs)
        answer = fit.answer(inputs.whitening)
        if self.memory:
            answer = replace(answer, stage=INNOVATIONS)
        if inputs.k is None and self.leading:
            return answer.with_the_rest(inputs.whitening)
        if inputs.k is None:
            return _without_noise(answer, fit, inputs)
        if inputs.k > answer.k:
            return _filled(answer, inputs.start, inputs.k)
        kept = answer.strongest(inputs.k, inputs.whitening)
        # Only the fit of all directions has seen the sources that are left out.
        left_out = np.delete(fit.non_gaussianity, kept)
        if self.leading:
            everything = inputs.complete_ica.non_gaussianity
            left_out = np.sort(everything)[: -inputs.k]
        return replace(answer.keeping(kept), left_out=float(left_out.max(initial=0)))

    def refit(self, inputs: FitInputs, answer: Answer, half: Array) -> Array:
        samples = self._samples(inputs).half(half)
        columns = np.linalg.inv(from_random_start(samples.held, inputs.rng))
        return inputs.whitening.converted(columns, samples.whitening)

    def _fit_all(self, inputs: FitInputs) -> LikelihoodFit:
        if not (self.leading or self.memory):
            return inputs.complete_ica
        samples, (stage,) = self._samples(inputs), self.stages
        start = unit_columns(samples.whitening.converted(inputs.start, inputs.whitening))

        def show(directions: Array) -> None:
            inputs.show(stage, inputs.whitening.converted(directions, samples.whitening))

        return LikelihoodFit.start(samples, start, partial(inputs.progress, stage), show)

    def _samples(self, inputs: FitInputs) -> Samples:
        samples = inputs.samples
        if self.leading:
            samples = samples.along(inputs.whitening.principal_axes()[: self.leading])
        return samples.innovations(self.memory) if self.memory else samples


def _without_noise(answer: Answer, fit: LikelihoodFit, inputs: FitInputs) -> Answer:
    """With the range of k that the data allows: a Gaussian component may be noise or a source."""
    noise = fit.is_noise
    if inputs.step_one.cells:  # pictures and sounds, whose rounding is neither white nor Gaussian
        columns = answer.directions * np.sqrt(answer.variances)
        noise = noise | (inputs.whitening.variance_shares(columns) < NEGLIGIBLE_SHARE)
    kept = np.flatnonzero(~noise)
    least = int(np.clip(np.sum(fit.non_gaussianity > 1), 1, len(kept)))
    most = inputs.rank if fit.independence.holds else inputs.most_k
    return replace(answer.keeping(kept), counts=(least, most))


def _filled(answer: Answer, candidates: Array, k: int) -> Answer:
    """With faint components up to k, each as far as can be from those before."""
    directions, extra = answer.directions, k - answer.k
    for _ in range(extra):
        farthest = cosine_matrix(directions, candidates).max(axis=0).argmin()
        directions = np.c_[directions, candidates[:, farthest]]
    errors = np.pad(np.asarray(answer.errors), [(0, 0), (0, 0), (0, extra)], constant_values=np.nan)
    variances = np.r_[answer.variances, np.full(extra, LEAST_VARIANCE**2)]
    return Answer(answer.stage, directions, variances, answer.misfit, errors, n_unsupported=extra)
