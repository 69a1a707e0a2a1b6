import inspect
import io

import numpy as np
import pytest
from PIL import Image

from explorer.fits import planted
from explorer.plots.deflation import deflation_map
from explorer.plots.film_gif import film_gif
from explorer.plots.scenes import tiles
from explorer.plots.scenes.film import Film, numbered_solves
from explorer.plots.scenes.film_scene import film_scene
from explorer.plots.scenes.listing import deflation_listing
from explorer.plots.scenes.solve import solve_scene
from explorer.widgets.player import frames
from explorer.widgets.wall import look_of
from overica_core import reference
from overica_core.common import cosine_matrix
from overica_core.common.matching import match
from overica_core.experiments.sweep import Setup

SMALL = Setup.of(p=6, k=9, n=20_000, sources="sparse")


def stages(setup):
    return list(dict.fromkeys(frame.stage for frame in frames(setup)))


def test_the_letters_go_from_noise_to_the_answer():
    film = frames(planted.LETTERS)
    assert stages(planted.LETTERS) == ["FISTA", "Clustering", "Deflation"]
    assert [film[0].recovered, film[-1].recovered] == [0, 36]
    assert max(frame.piles.max() for frame in film) > 1
    assert 10_000 < sum(frame.ms for frame in film) < 40_000


@pytest.mark.parametrize(
    "changes",
    [{}, {"deflation": "adaptive"}, {"mu": 0.02}, {"solver": "exact", "deflation": "clustering"}],
    ids=str,
)
def test_the_film_agrees_with_both_scores(changes):
    setup = SMALL.changed(**changes)
    result, truth, film = planted.solve(setup), setup.problem.mixing, frames(setup)
    sdp, film = film, frames(setup, refinement=True)
    assert sdp[-1].recovered == film[0].recovered == match(truth, result.sdp_model.mixing).recovered
    assert film[-1].recovered == match(truth, result.mixing).recovered
    assert cosine_matrix(film[-1].values.T, result.mixing).max(axis=1).min() > 0.999


def test_a_tile_shows_the_iterates_of_the_solve_that_it_opens():
    result, film = planted.solve(SMALL), frames(SMALL)
    for tile, number in enumerate(film[0].ids):
        solve = numbered_solves(result.deflation)[number - 1]
        for step, B in enumerate(result.deflation.replay(solve, SMALL.settings).iterates[1:4], 1):
            top = result.step_one.to_data(np.linalg.eigh(B)[1][:, -1:])
            assert cosine_matrix(top, film[step].values[tile, :, None]) > 0.999


def test_a_wedge_opens_as_far_as_its_guess_is_from_the_truth():
    film = film_scene(frames(SMALL), SMALL.problem.mixing, look_of(SMALL.problem))
    for frame in film["frames"]:
        true, found = (film["faces"][frame["faces"]].astype(float).view(complex)).T
        assert np.angle(found / true, deg=True) == pytest.approx(frame["degrees"], abs=1.5)


def test_a_tile_can_be_any_picture_of_its_guess():
    basis, asked = np.random.default_rng(0).normal(size=(6, 4, 5)), []
    look = tiles.picture_look((4, 5), lambda d: asked.append(len(d)) or np.tensordot(d, basis, 1))
    film = film_scene(frames(SMALL), SMALL.problem.mixing, look)
    assert max(asked) < sum(len(frame.ids) for frame in frames(SMALL)) / 2
    for frame, sent in zip(frames(SMALL), film["frames"], strict=True):
        expected = tiles.levels(frame.directions @ basis.reshape(6, -1))
        assert np.abs(film["faces"][sent["faces"]] - expected.astype(int)).max() <= 4
    assert (
        Image.open(io.BytesIO(film_gif(frames(SMALL)[:2], SMALL.problem.mixing, look))).n_frames > 1
    )


def picks_the_best(solver):
    return [*solver.best_first(solver.solve_many(20))[:8], solver.rng.normal(size=solver.p)]


def removes_only_the_last(solver):
    found = [solver.solve()]
    while len(found) < solver.k:
        found.append(solver.solve(without=found[-1:]))
    return found


@pytest.mark.parametrize(
    ("deflation", "captions"),
    [
        (picks_the_best, ["keeps 8 of these solves", "computes these directions by its own means"]),
        (removes_only_the_last, ["solves on the whole of W", "takes 1 found out of W"]),
    ],
)
def test_a_users_deflation_gets_true_captions(deflation, captions):
    lines = " ".join(frame.line for frame in frames(SMALL.changed(deflation=deflation)))
    assert all(f"{deflation.__name__} {caption}" in lines for caption in captions)
    assert not any(word in lines for word in ("cluster", "Adaptive", "takes 2"))


def test_starts_that_were_not_clustered_have_no_column_in_the_map():
    sdp = planted.sdp(SMALL.changed(deflation=picks_the_best))
    figure = deflation_map(sdp.deflation, sdp.step_one.to_data, SMALL.problem.mixing)
    assert sorted(x for dots in figure.data[::2] for x in dots.x) == list(range(1, 10))


def test_every_lit_line_is_real_source_and_its_matrix_is_what_that_line_makes():
    run, look = planted.sdp(SMALL), look_of(SMALL.problem)
    scene = solve_scene(run, run.deflation.starts[0], SMALL.problem.mixing, look)
    listing, actions = scene["listing"], [frame["action"] for frame in scene["frames"]]
    assert set(listing["lines"]) <= set(inspect.getsource(reference).splitlines())
    assert set(actions) == set(listing["lit"])
    assert {frame.action for frame in frames(SMALL)} - {""} <= set(deflation_listing()["lit"])
    for i in (i for i, action in enumerate(actions) if action == "climb"):
        projected = reference.onto_K(np.diag(scene["eigenvalues"][i]))
        np.testing.assert_allclose(np.diag(projected), scene["eigenvalues"][i + 1], atol=1e-9)


def test_with_no_truth_nothing_is_scored():
    run = planted.watched_fit(SMALL)
    film = Film(None, run.result, run.later).frames
    assert {state for frame in film for state in frame.states} <= {tiles.PLAIN, tiles.SOLVING}
    assert not any(word in frame.line for frame in film for word in ("truth", "error"))
    assert np.diag(cosine_matrix(film[-1].directions.T, run.result.mixing)).min() > 0.9999


def test_atoms_beyond_the_true_number_get_no_seat():
    run = planted.watched_fit(SMALL)
    assert len(Film(SMALL.problem.mixing[:, :4], run.result, run.later).frames[-1].ids) == 4


def test_mu_and_the_deflation_change_the_film():
    def found_by_fista(setup):
        return max(frame.recovered for frame in frames(setup) if frame.stage == "FISTA")

    assert found_by_fista(SMALL.changed(mu=0.02)) < found_by_fista(SMALL) - 2
    assert stages(SMALL.changed(deflation="adaptive")) == ["Deflation"]
    assert "Deflation" not in stages(SMALL.changed(deflation="clustering"))


@pytest.mark.parametrize(
    ("changes", "atoms"),
    [
        ({}, False),
        ({}, True),
        ({"p": 2, "k": 3}, False),
        ({"p": 10, "mixing_kind": "letters"}, False),
    ],
)
def test_the_gif_runs_as_long_as_the_film_and_ends_in_its_verdict(changes, atoms):
    setup = SMALL.changed(**changes)
    film = [frames(setup)[0], frames(setup)[-1]]
    gif = Image.open(
        io.BytesIO(film_gif(film, setup.problem.mixing, look_of(setup.problem, atoms)))
    )
    assert gif.info["duration"] == film[0].ms
    gif.seek(gif.n_frames - 1)
    green = np.abs(np.array(gif.convert("RGB"), int) - (0, 166, 122)).max(axis=-1) < 20
    assert green.any() == (tiles.RECOVERED in film[-1].states)
