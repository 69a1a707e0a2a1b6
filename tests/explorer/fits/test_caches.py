from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from threading import Barrier

import numpy as np
import pytest

from explorer.fits import planted
from explorer.fits.caches import shared, weight
from explorer.fits.samples import Remembered
from overica_core import pipeline
from overica_core.experiments.sweep import Setup
from overica_core.planted.distributions import DISTRIBUTIONS
from overica_core.planted.problem import CHUNK_ROWS, Problem


def test_a_cache_holds_as_many_results_as_fit_in_its_bytes():
    made = []

    @shared(10, key=lambda name, megabytes: name)
    def block(name, megabytes):
        made.append(name)
        return {"nested": [np.zeros(megabytes * 10**6, np.uint8)]}

    for name, megabytes in [("a", 4), ("b", 4), ("a", 4), ("c", 4), ("a", 4), ("b", 4)]:
        block(name, megabytes)
    assert made == ["a", "b", "c", "b"]


def test_a_kept_run_does_not_hold_its_samples():
    setup = Setup.of(p=4, k=5, n=100_000)
    assert weight(planted.watched_fit(setup)) < setup.problem.sample().nbytes / 10


@pytest.mark.parametrize(
    "change",
    [{"p": 6}, {"k": 4}, {"k": 7}, {"n": 40_000}, {"mixing_kind": "sparse"}, {"snr_db": 10}],
    ids=str,
)
def test_remembered_samples_are_the_same_and_drawn_once(monkeypatch, change):
    first = Problem(5, 6, 20_000, ("laplace", "sparse"), seed=77)
    second = replace(first, **change)
    expected, laplace, drawn = second.sample(), DISTRIBUTIONS["laplace"], []
    Remembered.of(first).sample()
    counted = replace(laplace, draw=lambda rng, n: drawn.append(n) or laplace.draw(rng, n))
    monkeypatch.setitem(DISTRIBUTIONS, "laplace", counted)
    np.testing.assert_array_equal(Remembered.of(second).sample(), expected)
    # Only a new source, or the rows after the first whole chunk.
    assert sum(drawn) == {7: 20_000, 40_000: 3 * (40_000 - CHUNK_ROWS)}.get(*change.values(), 0)


def test_thirty_who_ask_at_once_cause_one_fit(monkeypatch):
    setup, together, fits = Setup.of(p=7, k=9, n=20_000, seed=30), Barrier(30), []
    fit = pipeline.run_step_two
    monkeypatch.setattr(pipeline, "run_step_two", lambda *a, **k: fits.append(a) or fit(*a, **k))

    def ask(_):
        together.wait()
        return planted.solve(setup)

    with ThreadPoolExecutor(30) as pool:
        results = list(pool.map(ask, range(30)))
    assert len(fits) == 1
    assert all(result is results[0] for result in results)
