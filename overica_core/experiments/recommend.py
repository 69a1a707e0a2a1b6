"""Tuning without a truth: fit each half of the rows, and judge each fit by the other half.

A setting is good if its components predict the held-out half, and if both halves give the same
components. Too few components fail the first test, and too many the second.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from math import log
from time import perf_counter

import numpy as np

from overica_core import algorithm_1, pipeline
from overica_core.algorithm_1 import StepOne
from overica_core.common import Array, Progress, cosine_matrix, silent
from overica_core.common.matching import RECOVERED_COSINE, match
from overica_core.errors import InputError
from overica_core.inference.held_out import NEAR_BEST, HeldOut, halves, joins_in_halves
from overica_core.samples.joins import Joined
from overica_core.samples.rows import Rows
from overica_core.settings import DEFLATIONS, Settings

MUS = (0.5, 5.0, 50.0)
SHARES = (0.5, 1, 1.5, 2)  # of the rank: the values of k that the search starts from
SEARCH_ROUNDS = 4  # of halving the gaps beside the best k
# Two halves differ by twice the error of the whole, so this is where the whole would be recovered.
AGREEING_DEGREES = 2 * np.degrees(np.arccos(RECOVERED_COSINE))
DISTINCT = 0.4  # of the angle to the next component: further off, a match may be chance


@dataclass(frozen=True)
class Candidate:
    """Settings that were tried, and how they did."""

    settings: Settings  # with a whole number for k
    error: float  # held out, as a share of what a model with no sources would leave
    stable: int  # components on which the halves agree
    seconds: float

    @property
    def k(self) -> int:
        return self.settings.k or 0

    @property
    def is_convincing(self) -> bool:
        """Whether at least half of the components are stable."""
        return 2 * self.stable >= self.k


class Tuner:
    """Searches k, then μ and deflation, from `start`, whose k must be a number."""

    def __init__(self, X: Rows, start: Settings) -> None:
        if start.k is None:
            raise InputError("Tuning starts from a whole number of components.")
        self.start, self._first = start, start.k
        parts, joins = halves(X), joins_in_halves(X)
        self.halves = [Joined(*half) for half in zip(parts, joins, strict=True)]
        self.held_out = HeldOut(parts, start.seed)
        self._tried: dict[Settings, Candidate | None] = {}
        self._step_ones: tuple[Settings | None, list[StepOne]] = None, []

    @property
    def trials(self) -> list[Candidate]:
        return [trial for trial in self._tried.values() if trial]

    def run(self, progress: Progress = silent) -> Iterator[Candidate]:
        """Yield each new trial. Called again after an interruption, it goes on where it was."""
        for settings in self._candidates():
            if settings not in self._tried:
                trial = None
                with suppress(InputError):  # a k that half the rows, or these channels, cannot bear
                    trial = self._measure(settings, progress)
                self._tried[settings] = trial
                if trial:
                    yield trial

    def best(self, among: list[Candidate] | None = None) -> Candidate:
        """Of those that predict about as well as any, the most stable. Ties go to the start."""
        trials = self.trials if among is None else among
        if not trials:
            raise InputError("Half of these rows are too few to fit, so nothing can be tuned.")
        most_accurate = min(trials, key=lambda trial: trial.error)
        acceptable_error = (1 + NEAR_BEST / most_accurate.k) * most_accurate.error
        accurate = [trial for trial in trials if trial.error <= acceptable_error]
        return min(accurate, key=self._preference)

    def _preference(self, trial: Candidate) -> tuple[int, int, bool, float]:
        """Lower is better: fewer unstable components than stable ones, then nearer the start."""
        unstable = trial.k - trial.stable
        return (
            unstable - trial.stable,
            abs(trial.k - self._first),
            trial.settings.deflation != self.start.deflation,
            abs(log(trial.settings.mu / self.start.mu)),
        )

    def _candidates(self) -> Iterator[Settings]:
        """Each depends on the trials before it, and on those alone, so that a run can resume."""
        rank, first = self.held_out.whitening.rank, self._first
        ks = list(dict.fromkeys([first, *(max(round(share * rank), 1) for share in SHARES)]))
        for _ in range(SEARCH_ROUNDS + 1):
            asked = [replace(self.start, n_components=k) for k in ks]
            yield from asked
            best = self.best([trial for trial in map(self._tried.get, asked) if trial]).k
            below = max((k for k in ks if k < best), default=0)
            above = min((k for k in ks if k > best), default=2 * best)
            midpoints = {(below + best + 1) // 2, (best + above) // 2}
            ks += sorted(midpoints - set(ks))
        for deflation in DEFLATIONS:
            for mu in MUS:
                yield replace(self.start, n_components=best, mu=mu, deflation=deflation)

    def _measure(self, settings: Settings, progress: Progress) -> Candidate:
        started, key = perf_counter(), algorithm_1.step_one_settings(settings)
        if self._step_ones[0] != key:
            self._step_ones = key, [algorithm_1.run_step_one(X, key, progress) for X in self.halves]
        whitener = self.held_out.whitening.forward
        one, other = (
            whitener @ pipeline.run_step_two(step_one, settings, progress).mixing
            for step_one in self._step_ones[1]
        )
        error = self.held_out.error(one, other)
        return Candidate(settings, error, _agreeing(one, other), perf_counter() - started)


def recommend(X: Array, start: Settings, progress: Progress = silent) -> Settings:
    """Choose k, μ and the deflation for your own data, by how well fits explain held-out rows.

    Parameters
    ----------
    X : ndarray of shape (n_samples, n_features)
    start : Settings
        Where the search starts. The settings that are not searched stay as they are here.
    progress : callable
        Called with each stage's name and finished share.

    Returns
    -------
    Settings

    Examples
    --------
    >>> from overica_core.planted.problem import Problem
    >>> X = Problem(p=3, k=3, n=4000, sources=("uniform",)).sample()
    >>> recommend(X, Settings(3, refine=False)).n_components
    3
    """
    if start.k is None:
        start = replace(start, n_components=pipeline.fit(X, start, progress, verify=False).k)
    tuner = Tuner(X, start)
    list(tuner.run(progress))
    return tuner.best().settings


def _agreeing(one: Array, other: Array) -> int:
    """How many components of one half's fit come again in the other's."""
    neighbours = (cosine_matrix(one, one) - np.eye(one.shape[1])).max(axis=0)
    limits = np.minimum(AGREEING_DEGREES, DISTINCT * np.degrees(np.arccos(neighbours)))
    return int(np.sum(match(one, other).degrees < limits))
