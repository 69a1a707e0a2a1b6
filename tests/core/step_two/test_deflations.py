"""Deflations as objects, and a user's own."""

import itertools
import json
import pickle

import numpy as np
import pytest
from sklearn.base import clone

from overica_core import Adaptive, Clustering, InputError, OverICA, SemiAdaptive
from overica_core.common import silent
from overica_core.planted.problem import Problem
from overica_core.settings import Settings
from overica_core.step_two.strategies import STRATEGIES
from tests.support import matched_cosines

PROBLEM = Problem(6, 8, n=None)
pytestmark = pytest.mark.filterwarnings("ignore:The components crowd")  # some are meant to fail


def fit(deflation, **options):
    model = OverICA(8, deflation=deflation, refine=False, random_state=0, **options)
    return model.fit(PROBLEM.population())


def keep_new_ones(solver):
    found = []
    while len(found) < solver.k:
        solve = solver.solve(solver.solve(without=found))
        found.append(solve.direction)
    return found


@pytest.mark.parametrize("name", STRATEGIES)
def test_a_name_is_its_object_with_no_options(name):
    np.testing.assert_array_equal(fit(name).mixing_, fit(STRATEGIES[name]()).mixing_)


def test_the_plain_deflations_run_the_solves_that_the_paper_counts():
    clustering, adaptive, both = (
        fit(deflation)._solves[0]
        for deflation in (Clustering(1), Adaptive(polish=False), SemiAdaptive(1, polish=False))
    )
    assert clustering.n_solves == adaptive.n_solves == 8
    assert [atom.solve.n_deflated for atom in adaptive.atoms] == list(range(8))
    assert both.n_solves == 8 + sum(atom.cluster is None for atom in both.atoms) > 8
    np.testing.assert_array_equal(clustering.starts[3].objective, both.starts[3].objective)


def test_a_users_deflation_recovers_the_mixture_and_can_be_traced_and_cloned():
    model = fit(keep_new_ones)
    assert np.median(matched_cosines(PROBLEM.mixing, model.mixing_)) > 0.999
    assert model.trace(7).eigenvalues[-1, 0] > 0.99
    assert clone(model).deflation is pickle.loads(pickle.dumps(model)).deflation is keep_new_ones


def test_a_replay_removes_the_atoms_that_the_solve_did():
    def backwards(solver):
        return Adaptive(polish=False)(solver)[::-1]

    np.testing.assert_array_equal(
        fit(backwards).trace(2).iterates, fit(Adaptive(polish=False)).trace(5).iterates
    )


def test_a_direction_that_no_solve_found_has_no_trace():
    model = fit(lambda solver: solver.rng.normal(size=(solver.k, solver.p)))
    with pytest.raises(InputError, match="computed atom 0 itself"):
        model.trace(0)


@pytest.mark.parametrize(
    ("deflation", "cause"),
    [
        (lambda solver: None, "`return` missing"),
        (lambda solver: solver.solve(), "list of k = 8 .* got Solve"),
        (lambda solver: solver.solve_many(3), "got 3"),
        (lambda solver: itertools.repeat(np.ones(6)), "or more"),
        (lambda solver: np.ones((6, 8)), r"shape \(8, 6\)"),
        (lambda solver: [np.ones((6, 6))] * 8, "vector of length p = 6; got shape"),
        (lambda solver: [solver.solve_many(2)] * 8, r"\[0\] must be a solve.*got list"),
        (lambda solver: [np.full(6, np.nan)] * 8, "NaN"),
        (lambda solver: np.zeros((8, 6)), "zero"),
        (lambda solver: solver.solve(without=np.ones((8, 6))), "nothing of W"),
        (lambda solver: solver.solve(without=solver.solve()), "must be a list"),
        (lambda solver: solver.solve_many(2.5), "whole number"),
        (Clustering, r"Clustering\(\)"),
        ("greedy", "semi-adaptive, clustering, adaptive.* or a callable"),
    ],
)
def test_a_bad_deflation_gets_a_clear_error(deflation, cause):
    with pytest.raises(InputError, match=cause):
        fit(deflation)


@pytest.mark.parametrize("starts", [0.5, np.nan, "2", 1e9])
def test_a_bad_number_of_starts_is_refused(starts):
    with pytest.raises(InputError, match="starts_per_atom"):
        Clustering(starts)


def test_a_saved_model_keeps_a_built_in_deflations_options(tmp_path):
    fit(SemiAdaptive(2, polish=False)).save(tmp_path / "model.npz")
    assert OverICA.load(tmp_path / "model.npz").deflation == SemiAdaptive(2, polish=False)


def test_a_saved_model_keeps_only_the_name_of_a_users_deflation(tmp_path):
    model = fit(keep_new_ones)
    model.save(tmp_path / "model.npz")
    stored = json.loads(str(np.load(tmp_path / "model.npz", allow_pickle=False)["settings"]))
    assert stored["deflation"] == "custom: keep_new_ones"
    loaded = OverICA.load(tmp_path / "model.npz")
    np.testing.assert_array_equal(loaded.transform(np.eye(6)), model.transform(np.eye(6)))
    with pytest.raises(InputError, match="holds no code"):
        loaded.fit(PROBLEM.population())


def test_the_released_functions_and_fields_still_work():
    from overica_core.step_two.deflation.adaptive import adaptive

    basis = fit("adaptive")._solves[0].basis
    solve = adaptive(basis, Settings(), np.random.default_rng(0), silent).atoms[3].solve
    assert solve.hunt.n_deflated == pickle.loads(pickle.dumps(solve)).earlier.n_deflated == 3


def test_projected_gradient_is_fista_without_momentum():
    plain = fit("clustering", solver="projected-gradient")
    deflation = plain._solves[0]
    expected = deflation.replay(deflation.atoms[0].solve, Settings(), accelerate=False)
    np.testing.assert_array_equal(plain.trace(0).iterates, expected.iterates)
    end = np.linalg.eigh(expected.iterates[-1])[1][:, -1]
    assert abs(end @ deflation.directions[:, 0]) == pytest.approx(1, abs=1e-12)
