"""The Lab's views of what was recovered: the atoms and the sources."""

from itertools import cycle
from typing import Any

import streamlit as st

from explorer.fits import planted
from explorer.plots import atoms as figures
from explorer.plots.scenes import tiles
from explorer.plots.signals import source_comparison
from explorer.widgets import wall
from explorer.widgets.controls import Choice, Whole, labelled
from explorer.widgets.links import Values
from explorer.widgets.page import chart, clickable_chart, progress_bar, remember
from explorer.widgets.presenting import presenting
from overica_core.common.matching import match
from overica_core.experiments.sweep import Setup
from overica_core.inference.sources import ROW_METHODS
from overica_core.planted.sdp_stage import is_uninformative
from overica_core.planted.source_scores import score_sources

STAGE = Choice(
    "stage",
    "Stage",
    "sdp",
    options={"sdp": "The SDP", "refined": "After refinement"},
    widget="segmented_control",
)
PAIR = Whole(
    "pair", "Component", 1, "Counted as the true components are.", low=1, high=120, typed=True
)
INFERENCE = Choice(
    "inference",
    "Estimate",
    "auto",
    "Sparse inference seeks the fewest active sources. Try it on sparse and on uniform sources.",
    options=labelled(*ROW_METHODS),
    widget="segmented_control",
)
CONTROLS = (STAGE, PAIR, INFERENCE)


def atoms(setup: Setup, values: Values) -> None:
    truth = setup.problem.mixing
    only_refined = is_uninformative(setup.problem)
    with progress_bar() as progress:
        stage = planted.solve if only_refined or values["stage"] == "refined" else planted.sdp
        estimate = stage(setup, progress).mixing
    matched = match(truth, estimate)
    with st.container(horizontal=True, vertical_alignment="center"):
        if not only_refined:
            STAGE.show(label_visibility="collapsed")
        st.markdown(PAIR.label, width="content")
        index = PAIR.show(max_value=setup.problem.k, width=130, label_visibility="collapsed") - 1
    if values["atoms"]:
        clickable_chart(
            figures.gallery(truth, matched),
            "Each true atom d·dᵀ stands above the one found, with the angle between them; a miss "
            "is framed and crossed. Click a pair to see it below.",
            "gallery",
            lambda point: st.session_state.update(pair=int(point.get("customdata", index + 1))),
        )
    else:
        look = wall.look_of(setup.problem)
        angles = figures.angle_labels(matched)
        states = wall.scored("", truth, estimate, look)["states"]
        found = tiles.row("Found", matched.aligned, look, "", truth, states=states, labels=angles)
        _choose_pair([tiles.row("True", truth, look), found], index, wall.LARGE)
        st.caption(
            "Each true component stands above the one found, with the angle between them; a miss "
            "has a dashed orange frame. Click a pair to see its atoms below."
        )
    if presenting():
        return
    if matched.order[index] < 0:
        st.info(f"The fit has only {estimate.shape[1]} components, and none of them is this one.")
    else:
        pair = truth[:, index], matched.aligned[:, index]
        left, right = st.columns([2, 1])
        with left:
            chart(figures.pair_atoms(*pair), "The pair's atoms d·dᵀ, all on one colour scale.")
        with right:
            chart(
                figures.pair_entries(*pair, matched.is_recovered[index]),
                f"These two are {matched.degrees[index]:.1f}° apart.",
            )
    charts = [
        (
            figures.cosine_map(truth, matched),
            "A bright diagonal is success; a bright cell beside it is a pair of close components.",
        )
    ]
    if len(truth) == 3:
        caption = "Drag to turn: each found arrow should lie along a true one."
        charts.append((figures.sphere(truth, matched), caption))
    for column, (figure, caption) in zip(cycle(st.columns(2)), charts):
        with column:
            chart(figure, caption)


def sources(setup: Setup, values: Values) -> None:
    with st.container(horizontal=True):
        index = PAIR.show(label="Source", max_value=setup.problem.k, width=160) - 1
        method = INFERENCE.show()
    with progress_bar() as progress:
        result = planted.solve(setup, progress)
    look = wall.look_of(setup.problem, values["atoms"])
    _choose_pair([tiles.row("", setup.problem.mixing, look)], index, wall.SMALL)
    scores = remember(
        "sources", (setup, method), lambda _: score_sources(setup.problem, result.model, method)
    )
    chart(
        source_comparison(scores, index, match(setup.problem.mixing, result.mixing).is_recovered),
        f"A source is its component's weight in each sample: click a component to see it. This is "
        f"the {scores.method} estimate after refinement, on fresh samples. With k > p it is not "
        "exact even given the true mixing matrix D, so a bar that reaches its diamond loses "
        "nothing by the fit.",
    )


def _choose_pair(rows: list[tiles.Scene], selected: int, sizes: tuple[int, int]) -> None:
    def pick(index: Any) -> None:
        if isinstance(index, int) and index >= 0:
            st.session_state[PAIR.key] = index + 1

    wall.rows_of_tiles(rows, "pairs", sizes, selected=selected, picked=pick)
