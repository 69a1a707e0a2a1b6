"""Verdicts follow the rows: made-up tables with a known answer give that answer."""

import pandas as pd
import pytest

from explorer import stored
from explorer.views.experiments.figures import FIGURES
from explorer.views.experiments.figures.overview import overview
from explorer.views.experiments.figures.styles import METHOD_STYLES
from explorer.views.experiments.findings import ACCOUNTS, METHOD_NOTES, describe_grid
from explorer.views.experiments.findings.costs import complexity_table
from explorer.views.experiments.findings.summary import Range, Summary, figure
from overica_core.baselines.methods import METHODS
from overica_core.experiments import real_sources
from overica_core.experiments.names import EXPERIMENT_NAMES
from overica_core.experiments.paper import EXPERIMENTS, experiment


def trials_of(name, size="small"):
    return pd.DataFrame(experiment(name, size).trials)


def cliff(rank_one, gaussian):
    """Every trial succeeds up to this share of p²/4, and none past it."""
    rows = trials_of("phase-transition")
    edge = rows["objective"].map({"rank-one": rank_one, "gaussian": gaussian})
    success = (rows["k"] <= edge * rows["p"] ** 2 / 4).astype(float)
    return rows.assign(success=success, on_best=success, solved=1)


def test_every_experiment_and_method_is_known_everywhere():
    assert [*ACCOUNTS] == [*FIGURES] == [*EXPERIMENTS] == [*EXPERIMENT_NAMES]
    assert {*METHODS, *real_sources.METHODS} == {*METHOD_NOTES} == {*METHOD_STYLES}


@pytest.mark.parametrize("edges", [(1.25, 0.75), (0.75, 1.25)])
def test_each_objective_gets_its_own_verdict_and_transition(edges):
    account, rows = ACCOUNTS["phase-transition"], cliff(*edges)
    panels = account.summary(rows).panels.values()
    for edge, verdict, ranges in zip(
        edges, account.measured(rows).split("\n\n"), panels, strict=True
    ):
        assert ("boundary holds" in verdict) == (edge > 1)
        assert [r.middle for r in ranges] == pytest.approx([edge] * 4, abs=0.04)


def test_failures_of_the_solver_are_named_and_count_for_nothing():
    rows = cliff(1.25, 1.25)
    rows.loc[rows["trial"] < 5, ["success", "on_best", "solved"]] = None, None, 0
    verdict = ACCOUNTS["phase-transition"].measured(rows)
    assert verdict.count("boundary holds") == 2
    assert f"failed on {len(rows) // 2} of" in verdict


def test_a_method_s_reach_ends_at_its_first_failure():
    rows = trials_of("population", "full")
    limits = rows["method"].map({"FOOBI": 41, "SDP on cumulant": 35}).fillna(45)
    lucky = (rows["trial"] == 0) & (rows["k"] == 50)
    rows["recovered"] = rows["k"].where((rows["k"] <= limits) | lucky, 0)
    verdict = ACCOUNTS["population"].measured(rows)
    assert "up to k = 35 (35 to 50)" in verdict
    assert "FOOBI reaches 41 (41 to 50)" in verdict


def test_a_rival_is_credited_where_it_wins_on_the_mixtures_that_it_ran():
    rows = trials_of("sample-size", "full").assign(a_error=0.2, recovered=9)
    rows.loc[rows["method"] == "OverICA", "a_error"] = 0.1
    rows.loc[rows.eval("method == 'Dictionary learning' and sources == 'sparse'"), "a_error"] = 0.01
    rows.loc[rows.eval("method == 'FOOBI' and sources == 'skewed' and n == 5000"), "a_error"] = 0.01
    assert ACCOUNTS["sample-size"].measured(rows).splitlines()[-1] == (
        "OverICA is beaten by Dictionary learning on sparse sources at every n; "
        "by FOOBI on skewed sources at n = 5,000."
    )
    assert "for Dictionary learning" in describe_grid(rows)


def test_on_real_sources_a_rival_is_credited_only_where_it_wins_most_mixtures():
    rows = trials_of("real-sources", "full").assign(a_error=0.2, recovered=1, cpu_seconds=2.0)
    rows.loc[rows["method"] == "OverICA", ["a_error", "recovered"]] = 0.1, 5
    rows.loc[rows["method"] == "SOBI", ["recovered", "cpu_seconds"]] = 2, 0.5
    rows.loc[rows.eval("method == 'FastICA' and trial < 2"), "a_error"] = 0.01
    assert "No method beats" in ACCOUNTS["real-sources"].measured(rows)
    wins = "method == 'SOBI' and sources == 'rhythms' and k == 4 and trial < 3"
    rows.loc[rows.eval(wins), "a_error"] = 0.01
    verdict = ACCOUNTS["real-sources"].measured(rows)
    assert "finds 75 of 90 directions within 8°, and 15 if" in verdict
    assert "The best rival, SOBI, finds 30." in verdict
    assert "is beaten by SOBI on 4 rhythms (3 of 5 mixtures). " in verdict
    assert "the quickest, SOBI, takes 0.5." in verdict


def test_the_table_puts_the_papers_orders_beside_what_was_measured():
    rows = trials_of("runtime").assign(cpu_seconds=lambda r: r["k"] + r["trial"], peak_mb=7.0)
    foobi = complexity_table(rows).loc["FOOBI"]
    assert foobi["Its memory"] == "p⁴k² + k⁴"
    assert foobi["CPU s, p = 12, k = 36"] == "36.5 (36 to 37)"
    assert foobi["MB, p = 12, k = 12"] == "7"


@pytest.mark.parametrize("name", ACCOUNTS)
@pytest.mark.parametrize("count", [1, 7])
def test_the_first_rows_of_a_run_can_be_drawn(name, count):
    rows = stored.experiment_rows(name)[:count]
    assert "nan" not in overview(ACCOUNTS[name].summary(rows))
    assert all(figure.layout.meta for figure in FIGURES[name](rows, "a_error"))


@pytest.mark.parametrize(("log", "values"), [(False, (0, 5, 10)), (True, (0.1, 1, 10))])
def test_the_overview_places_a_dot_by_its_value(log, values):
    html = overview(Summary({"<b>": [Range("<i>", *values)]}, "", "", log))
    assert f'class="dot" style="left:{50.0 if log else 47.62}%"' in html
    assert "<b>" not in html and "<i>" not in html


def test_figures_are_rounded_and_have_no_exponent():
    values = 0, 0.000123, 0.0456, 1.254, 30, 100, 12_345
    assert [*map(figure, values)] == ["0", "0.00012", "0.046", "1.25", "30", "100", "12,300"]
