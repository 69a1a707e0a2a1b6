"""The Lab's comparisons: their links, their scripts and what they share."""

import runpy

import numpy as np
import pytest

from explorer.fits import planted
from explorer.views.lab.scripts import comparison_script
from explorer.widgets import comparison
from overica_core.common import silent
from overica_core.planted.sdp_stage import first_objectives
from tests.explorer.support import SMALL

LINK = SMALL | {"view": "compare"}


def compared(app):
    return comparison.Comparison.of(app.session_state.to_dict())


def test_a_comparison_lives_in_the_link(open_page):
    app = open_page("lab", **LINK)
    app.multiselect(key="mus").set_value([50, 0.1, 2, 1]).run()
    link = {name: "".join(value) for name, value in app.query_params.items()}
    again = open_page("lab", **link)
    assert [setup.settings.mu for setup in compared(again).setups] == [0.1, 1, 2, 50]
    assert again.title[0].value == app.title[0].value


@pytest.mark.parametrize("mus", ["1,2,3,4,5", "", "1,x", "1,nan", "0,5", "5,1e9"])
def test_a_bad_list_of_mus_gives_the_default_and_a_notice(open_page, mus):
    app = open_page("lab", **LINK, mus=mus)
    assert app.warning or app.error
    assert app.session_state["mus"] == comparison.MUS.default


@pytest.mark.parametrize("kind", ["mu", "deflation", "solver"])
def test_the_columns_share_their_samples_and_starts(open_page, kind):
    setups = compared(open_page("lab", **LINK, compare=kind)).setups
    runs = [planted.sdp(setup) for setup in setups]
    start = first_objectives(runs[0].step_one, runs[0].settings, 1)[0]
    for run in runs:
        first = (run.deflation.starts or [run.deflation.atoms[0].solve])[0]
        assert run.step_one is runs[0].step_one
        np.testing.assert_allclose(first.objective, start, atol=1e-12)


@pytest.mark.filterwarnings("ignore::overica_core.OverICAWarning")  # some columns are meant to fail
@pytest.mark.parametrize("kind", ["mu", "deflation", "solver"])
def test_the_script_prints_what_the_page_shows(open_page, tmp_path, capsys, kind):
    chosen = compared(open_page("lab", **LINK, compare=kind, compared_starts=1, mu=20))
    (script := tmp_path / "run.py").write_text(comparison_script(kind, chosen.setups))
    runpy.run_path(script)
    lines = capsys.readouterr().out.splitlines()
    columns = comparison.scene(chosen, False, silent)["columns"]
    if kind == "solver":
        fast, plain = (column["needed"] for column in columns)
        assert lines[-1].endswith(f"{fast} with momentum, {plain} without")
    else:
        printed = [int(line.split(": ")[1].split()[0]) for line in lines]
        assert printed == [column["recovered"] for column in columns]
