"""Compare side by side: values of μ, the three deflations, or FISTA with and without momentum."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import streamlit as st

from explorer.fits import planted
from explorer.fits.caches import shared
from explorer.plots.canvas.standalone import standalone
from explorer.plots.scenes import comparisons, tiles
from explorer.widgets import lab_controls, lab_setup, wall
from explorer.widgets.canvas import mount
from explorer.widgets.controls import Choice, Ladder, Rungs
from explorer.widgets.links import Values
from explorer.widgets.page import progress_bar
from explorer.widgets.presenting import presenting
from overica_core import Adaptive, Clustering, SemiAdaptive
from overica_core.common import Progress
from overica_core.experiments.sweep import Setup
from overica_core.planted.sdp_stage import RACE_STEPS, race

KIND = Choice(
    "compare",
    "Compare",
    "mu",
    options={"mu": "Values of μ", "deflation": "Deflations", "solver": "Momentum"},
    widget="segmented_control",
)
MUS = Rungs("mus", "Values of μ", [0.05, 5, 1000], rungs=lab_controls.MU.rungs, whole=False, most=4)
STARTS = Ladder(
    "compared_starts",
    lab_controls.STARTS.label,
    2,
    "How many solves are clustered, over k. With few, clustering misses atoms.",
    rungs=lab_controls.STARTS.rungs,
    whole=False,
)
CONTROLS = (KIND, MUS, STARTS)
CAPTIONS = {
    "mu": "A tile is one solve's guess, and is pale while the solver's matrix B is far from rank "
    "one. Below, each dot is that B on its way from I/p to a true atom (the star), and its height "
    "is how far it has left W, the subspace that the data gives. The **duality gap** bounds how "
    "far the objective can still rise, so a solve has converged once its gap has fallen away. The "
    "line is the median gap, and it ends when no guess is turning any more. Beside each μ is the "
    "score of a whole run.",
    "deflation": "A faint tile is a true component that is still missing, and a badge counts the "
    "starts that ended on one atom. Clustering has to fill its gaps with repeats (×). Adaptive "
    "deflation (◆) removes each atom found from W, which bends what is left. That shows best with "
    "more sources, and n = ∞.",
    "solver": "The curves show how far the median objective is still below its maximum, at most. "
    "The dotted guides are the worst that theory allows: μ/(2t) without momentum, and 2μ/t² with "
    "it. A tile is pale while the solver's matrix B is far from rank one. Steps are 1/μ long, so "
    "momentum matters more as μ grows: try 100.",
}


@dataclass(frozen=True)
class Comparison:
    kind: str
    setups: tuple[Setup, ...]  # one for each column

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> "Comparison":
        kind, setup = values["compare"], lab_setup.to_setup(values)
        if setup.settings.solver == "exact":  # it has no μ, no steps and only one deflation
            setup = setup.changed(solver="fista")
        starts = values[STARTS.key]
        choices: dict[str, list[Any]] = {
            "mu": sorted(values["mus"]),
            "deflation": [Clustering(starts), Adaptive(False), SemiAdaptive(starts, False)],
            "solver": ["fista", "projected-gradient"],
        }
        return cls(kind, tuple(setup.changed(**{kind: choice}) for choice in choices[kind]))


def names(comparison: Comparison) -> list[str]:
    return [comparisons.column_name(comparison.kind, each.settings) for each in comparison.setups]


def settle(values: Values) -> None:
    values["mus"] = sorted(values["mus"]) or MUS.default


def controls(values: Values) -> None:
    """What is compared, and the one control that matters most to it."""
    KIND.show(label_visibility="collapsed")
    if values["compare"] == "mu":
        MUS.show(label_visibility="collapsed", placeholder="Choose two to four values", width=380)
    elif values["compare"] == "deflation":
        STARTS.show(width=260)


def show(
    comparison: Comparison, key: str, atoms: bool = False, waiting: bool = False
) -> tiles.Scene:
    """With `waiting`, the film is paused and gives no outcome away. Returns what was drawn."""
    with progress_bar() as progress:
        drawn = scene(comparison, atoms, progress)
    mount("plots/canvas/comparison", key, drawn | {"fill": True, "waiting": waiting})
    if not presenting():
        st.caption(CAPTIONS[comparison.kind])
    return drawn


def summary(comparison: Comparison, atoms: bool = False) -> tuple[str, str]:
    """The columns' results as a headline, and what they count."""
    with progress_bar() as progress:
        columns = scene(comparison, atoms, progress)["columns"]
    if comparison.kind == "solver":
        steps = (str(column["needed"] or f"{RACE_STEPS}+") for column in columns)
        return f"{' · '.join(steps)} steps", "with and without momentum"
    scores = " · ".join(str(column["recovered"]) for column in columns)
    return f"{scores} of {comparison.setups[0].problem.k}", "recovered by the SDP"


def download(drawn: tiles.Scene) -> None:
    def html() -> str:
        return standalone("plots/canvas/comparison", drawn, "OverICA side by side")

    st.download_button("Animation as HTML", html, "comparison.html", "text/html", on_click="ignore")


@shared(20, key=lambda comparison, atoms, progress: (comparison, atoms))
def scene(comparison: Comparison, atoms: bool, progress: Progress) -> tiles.Scene:
    first = comparison.setups[0]
    truth, look = first.problem.mixing, wall.look_of(first.problem, atoms)
    if comparison.kind == "solver":
        step_one = planted.step_one(first, progress)
        with planted.turn(progress):
            raced = race(step_one, first.settings, progress)
        return comparisons.momentum_scene(raced, step_one, truth, look, first.settings.mu)
    results = [planted.sdp(setup, progress) for setup in comparison.setups]
    make = comparisons.penalty_scene if comparison.kind == "mu" else comparisons.deflation_scene
    with planted.turn(progress):
        return make(results, truth, look)
