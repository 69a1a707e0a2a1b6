"""A planted problem's samples, drawn once for all the runs that share them.

A chunk's sources come from one random stream, one after another, and its noise comes last. So a
column depends only on the columns before it, and p, k, the mixing and the noise reuse most of them.
"""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from explorer.fits.caches import shared
from overica_core.common import Array
from overica_core.planted.distributions import DISTRIBUTIONS
from overica_core.planted.problem import Problem

State = Mapping[str, Any]  # of a random stream


class Remembered(Problem):
    """The same problem, with the same samples to the last bit."""

    @classmethod
    def of(cls, problem: Problem) -> "Remembered":
        same = cls(**asdict(problem))
        vars(same)["mixing"] = problem.mixing  # which takes a while to draw for letters
        return same

    def _chunk(self, part: tuple[int, int]) -> Array:
        return _sensors(self, *part)


@shared(50, key=lambda *arguments: arguments)
def _sensors(problem: Problem, n: int, part: int) -> Array:
    state: State = np.random.default_rng([problem.seed, 1, part]).bit_generator.state
    columns = []
    for name in problem.source_names:
        column, state = _next(state, name, n)
        columns.append(column)
    sensors: Array = np.stack(columns).T @ problem.mixing.T
    if problem.snr_db is not None:
        sensors += problem.noise_std * _next(state, "gaussian", sensors.size)[0].reshape(n, -1)
    sensors.flags.writeable = False
    return sensors


@shared(80, key=lambda state, name, n: (str(state), name, n))
def _next(state: State, name: str, n: int) -> tuple[Array, State]:
    """What a stream gives next, and its state afterwards."""
    rng = np.random.default_rng(0)
    rng.bit_generator.state = state
    return DISTRIBUTIONS[name].draw(rng, n), rng.bit_generator.state
