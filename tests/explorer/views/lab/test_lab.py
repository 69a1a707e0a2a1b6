import io
import re
import runpy

import pytest
from PIL import Image

from explorer.cli.main import main
from explorer.fits import planted
from explorer.plots.solve_gif import fista_gif
from explorer.views.lab.scripts import lab_script
from explorer.widgets import lab_controls, lab_setup, wall
from explorer.widgets.controls import Choice, Ladder, Whole
from overica_core import InputError, SemiAdaptive
from overica_core.common.matching import match
from overica_core.experiments.sweep import Setup
from overica_core.planted import diagnosis
from tests.explorer.support import press, texts

VIEWS = (
    "overview",
    "compare",
    "data",
    "subspace",
    "solver",
    "deflation",
    "atoms",
    "refinement",
    "sources",
)
SMALL = {"p": 5, "k": 7, "n": 20_000}


def extremes(control):
    if isinstance(control, Whole):
        return [control.low, control.high]
    if isinstance(control, Ladder):
        return [min(control.rungs), max(control.rungs), *(control.none or ())[:1]]
    return list(control.options) if isinstance(control, Choice) else []


def test_it_opens_on_a_finished_overcomplete_run(open_page):
    app = open_page("lab")
    assert app.header[0].value == "OverICA Explorer"
    assert app.title[0].value == "36 of 36 recovered"
    assert lab_setup.to_setup(app.session_state.to_dict()) == planted.LETTERS
    assert {c.key for c in lab_controls.CONTROLS} <= set(app.query_params)


@pytest.mark.parametrize(
    ("link", "problem"),
    [
        ({"mu": 5}, (15, 30, "normal")),
        ({"view": "subspace"}, (15, 30, "normal")),
        ({"lesson": "gaussian"}, (15, 30, "normal")),
        ({"mixing": "letters"}, (25, 36, "letters")),
        ({"from": "a newsletter"}, (25, 36, "letters")),
        ({"present": "yes"}, (25, 36, "letters")),
        ({"drawing": "010-111-010", "n": 5000}, (25, 36, "letters:010-111-010")),
        ({"mixing": "letters", "drawing": "000-000"}, (25, 36, "letters")),
        ({"mixing": "letters", "p": 4, "k": 5}, (4, 5, "normal")),
        ({"mixing": "letters", "p": 10, "k": 9, "drawing": "000-000-000-100"}, (10, 9, "letters")),
    ],
    ids=str,
)
def test_what_a_link_means(open_page, link, problem):
    opened = lab_setup.to_setup(open_page("lab", **link).session_state.to_dict()).problem
    assert (opened.p, opened.k, opened.mixing_kind) == problem


def test_choosing_letters_makes_room_for_them(open_page):
    app = open_page("lab", **SMALL).selectbox(key="mixing").set_value("letters").run()
    assert app.slider(key="p").value == 25
    assert app.title[0].value.endswith("of 36 recovered")


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize(
    "link",
    [
        {"p": 2, "k": 1},
        {"p": 2, "k": 3, "n": 100},
        {"p": 2, "k": 5, "n": 2000, "stage": "sdp", "solve": 5, "pair": 2, "atoms": "yes"},
        {
            "p": 3,
            "k": 4,
            "sources": "uniform,sparse",
            "plain": "yes",
            "stage": "refined",
            "compare": "solver",
        },
        {"p": 6, "k": 3, "subspace": "published", "deflation": "adaptive", "present": "yes"},
        {"p": 4, "k": 5, "n": "inf", "sources": "gaussian"},
        {"p": 4, "k": 5, "n": "inf", "solver": "exact", "compare": "deflation"},
        {"p": 10, "k": 12, "n": 5000, "drawing": "010-111-010", "atoms": "yes"},
    ],
    ids=str,
)
def test_every_view_draws_awkward_problems(open_page, view, link):
    app = open_page("lab", view=view, **link)
    assert not app.error
    assert (
        app.get("plotly_chart") or app.get("bidi_component") or "nothing to compare" in texts(app)
    )


@pytest.mark.parametrize(
    ("key", "value"), [(c.key, value) for c in lab_controls.CONTROLS for value in extremes(c)]
)
def test_every_control_at_its_ends(open_page, key, value):
    app = open_page("lab", **SMALL | {"p": 7, "subspace": "gencov", key: value})
    assert not app.error
    assert not app.warning
    assert app.title[0].value.endswith("recovered")


def test_what_the_visitor_chose_comes_back_when_it_can_and_reset_forgets_it(open_page):
    app = open_page("lab", mixing="letters", p=10, k=12, n=2000, solve=12, drawing="010-111-010")
    chosen = lab_setup.to_setup(app.session_state.to_dict())
    app.slider(key="p").set_value(2).run()
    assert app.title[0].value.endswith("of 6 recovered")
    assert "this app fits at most 6" in app.toast[-1].value
    assert not app.run().toast
    app.slider(key="p").set_value(10).run()
    assert lab_setup.to_setup(app.session_state.to_dict()) == chosen

    app.slider(key="p").set_value(2).run().slider(key="k").set_value(3).run()
    assert app.slider(key="p").set_value(10).run().slider(key="k").value == 3
    press(app, "Reset")
    assert lab_setup.to_setup(app.session_state.to_dict()) == planted.LETTERS


def test_the_sdp_leads_and_is_drawn_before_refinement_runs(open_page, monkeypatch):
    link, setup = SMALL | {"mu": 0.02}, Setup.of(**SMALL, mu=0.02)
    sdp, refined = (
        match(setup.problem.mixing, run(setup).mixing) for run in (planted.sdp, planted.solve)
    )
    assert sdp.recovered < refined.recovered
    assert f"**{refined.recovered}** after refinement" in texts(open_page("lab", **link))

    def refuse(*_):
        raise InputError("Refinement was asked for.")

    monkeypatch.setattr(planted, "watched_fit", refuse)
    app = open_page("lab", **link)
    assert app.title[0].value == f"{sdp.recovered} of 7 recovered"
    assert len(app.get("bidi_component")) == 2  # the wall and the film
    assert wall.comparison(setup)[3]["note"] == f"{sdp.recovered} within 8°"


@pytest.mark.parametrize("seed", range(3))
def test_where_the_sdp_can_say_nothing_it_gets_no_score(open_page, seed):
    link = {"p": 2, "k": 3, "n": 2000, "sources": "sparse", "seed": seed}
    said = texts(open_page("lab", **link, view="refinement"))
    assert "The SDP can say nothing here" in said
    assert f"by {planted.solve(Setup.of(**link)).stage}" in said
    assert "by the SDP" not in said
    assert "After the SDP" not in said


def test_two_sensors_go_past_m_while_there_are_samples(open_page, tmp_path):
    app = open_page("lab", p=2, k=4, n=10_000, sources="sparse", seed=1, view="refinement")
    setup = lab_setup.to_setup(app.session_state.to_dict())
    result = planted.solve(setup)
    assert app.title[0].value == "4 of 4 recovered"
    assert f"{result.misfit:.2f}" in texts(app)
    (script := tmp_path / "run.py").write_text(lab_script(setup))
    assert (runpy.run_path(script)["mixing"] == result.mixing).all()
    app = open_page("lab", p=2, k=4, n="inf", view="refinement")
    assert app.title[0].value.endswith("of 3 recovered")
    assert "no uncertainty or misfit" in texts(app)


def test_presenting_stays_in_the_link_until_it_is_left(open_page):
    app = open_page("lab", **SMALL)
    press(app, ":primary[Present]")
    assert "yes" in app.query_params["present"]
    assert not app.sidebar.slider
    assert app.slider(key="k").set_value(6).run().title[0].value.endswith("of 6 recovered")
    press(app, "Leave")
    assert "present" not in app.query_params
    assert app.sidebar.slider(key="k").value == 6


def test_no_distribution_chosen(open_page):
    assert "Choose at least one source" in open_page("lab", sources="").error[0].value


def test_a_mangled_link_opens_a_working_page(open_page):
    app = open_page("lab", p="abc", k=-3, mu="nan", sources="<b>", view="x", n="1e999", lesson="?")
    assert "p, k, sources, mu, n, view, lesson" in app.warning[0].value
    assert app.title[0].value.endswith("of 30 recovered")


def test_a_link_over_the_limit_gives_a_command_that_works(open_page, tmp_path, monkeypatch):
    message = open_page("lab", p=31, k=5, n=5000, noise=20, sources="uniform,sparse").error[0].value
    assert "p = 31 is over the limit of 30" in message
    monkeypatch.chdir(tmp_path)
    assert main(re.search(r"`overica (.*)`", message)[1].split()) == 0
    assert "31,5,5000,uniform sparse" in (tmp_path / "rows.csv").read_text()


@pytest.mark.parametrize(
    ("link", "cause", "button"),
    [
        ({"mixing": "letters", "mu": 100}, "The solves stopped short", "Take 40 steps a round"),
        ({"mixing": "letters", "mu": 0.01}, "The penalty's bias", "Set μ = 5"),
        (SMALL | {"sources": "gaussian"}, "Gaussian sources", "Use Laplace sources"),
        (SMALL | {"p": 7, "k": 10, "n": 1000}, "Too few samples", "Set n = "),
        (
            {"p": 10, "k": 16, "n": "inf", "deflation": "clustering", "starts": 1},
            "Clustering missed atoms",
            "Use the default deflation",
        ),
    ],
    ids=str,
)
def test_a_bad_run_says_why_and_its_button_helps(open_page, link, cause, button):
    app = open_page("lab", **link)
    before, follow = int(app.title[0].value.split()[0]), app.button(key="follow")
    assert f"**{cause}.**" in texts(app)
    assert follow.label.startswith(button)
    assert int(follow.click().run().title[0].value.split()[0]) > before


def test_all_that_can_be_advised_is_within_reach_of_the_controls():
    assert set(diagnosis.SAMPLE_SIZES) <= set(lab_controls.N.rungs)
    assert lab_controls.STEPS.high >= diagnosis.MORE_STEPS


def test_the_wall_gives_fasticas_angles_and_its_limit(open_page):
    problem = Setup.of(**SMALL).problem
    matched = match(problem.mixing, planted.fastica_components(problem))
    row = wall.comparison(Setup.of(**SMALL))[2]
    shown = [float(label.strip("°")) for label in row["labels"] if label]
    assert shown == pytest.approx(matched.degrees[matched.order >= 0], abs=0.5)
    assert row["note"] == f"{sum(angle <= 8.1 for angle in shown)} within 8°"
    assert "5 sensors allow FastICA 5 at most" in texts(open_page("lab", **SMALL))


def test_changing_mu_keeps_step_one():
    setup = Setup.of(**SMALL)
    assert (
        planted.solve(setup).step_one
        is planted.solve(setup.changed(mu=9, deflation="adaptive")).step_one
    )


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"n": None, "steps": 3},
        {"p": 9, "k": 14, "mixing_kind": "letters:010-111-010"},
        {"subspace": "gencov", "n_gencovs": 20, "seed": 4},
        {"deflation": SemiAdaptive(2, polish=False), "solver": "projected-gradient"},
    ],
)
def test_the_exported_script_repeats_the_run(tmp_path, capsys, changes):
    setup = Setup.of(**SMALL | changes)
    (script := tmp_path / "run.py").write_text(lab_script(setup))
    assert (runpy.run_path(script)["mixing"] == planted.solve(setup).mixing).all()
    sdp = match(setup.problem.mixing, planted.sdp(setup).mixing)
    assert f"SDP: {sdp.recovered} recovered, a-error {sdp.a_error:.3f}" in capsys.readouterr().out


def test_the_gif_has_a_frame_for_each_step():
    setup = Setup.of(**SMALL)
    result = planted.solve(setup)
    trace = result.deflation.replay(result.deflation.atoms[0].solve, setup.settings)
    gif = Image.open(
        io.BytesIO(fista_gif(trace, result.step_one.to_subspace(setup.problem.mixing)))
    )
    assert gif.n_frames == len(trace.values)
