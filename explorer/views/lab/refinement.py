"""The Lab's view of refinement: what it makes of the SDP's answer, and how sure it is."""

import numpy as np
import streamlit as st

from explorer.fits import planted
from explorer.plots.atoms import angle_curves, certainty
from explorer.widgets import player
from explorer.widgets.links import Values
from explorer.widgets.page import chart, progress_bar
from explorer.widgets.presenting import presenting
from overica_core.common.matching import Match, match
from overica_core.experiments.sweep import Setup
from overica_core.pipeline import Result
from overica_core.planted.sdp_stage import is_uninformative


def refinement(setup: Setup, values: Values) -> None:
    with progress_bar() as progress:
        result = planted.solve(setup, progress)
    player.show(setup, "refinement-film", values["atoms"], fill=True, refinement=True)
    if presenting():
        return
    st.caption(
        "Refinement is our addition to the paper. The SDP finds one component at a time, from W "
        "alone. Refinement adjusts all of them together, until the model's statistics match the "
        f"data's. Here the answer is that of {result.stage}."
    )
    truth = setup.problem.mixing
    refined = match(truth, result.mixing)
    stages = {"After refinement": (refined, result.seconds)}
    if not is_uninformative(setup.problem):
        seconds = result.step_one.seconds + result.sdp_seconds
        stages = {"After the SDP": (match(truth, result.sdp_model.mixing), seconds)} | stages
    _table(stages, result)
    left, right = st.columns(2)
    with left:
        curves = angle_curves({name: matched for name, (matched, _) in stages.items()})
        chart(curves, "Each component's angle to the truth, from the best to the worst.")
    if result.uncertainty is not None:
        held = sum(refined.degrees <= result.uncertainty[refined.order])
        with right:
            chart(
                certainty(refined, result.uncertainty),
                "The fit says how sure it is without the truth. Its bar aims to hold the real "
                f"error 9 times in 10, and here it does for {held} of {setup.problem.k}.",
            )


def _table(stages: dict[str, tuple[Match, float]], result: Result) -> None:
    cells = {
        name: f"**{matched.recovered} of {len(matched.order)}**, a-error {matched.a_error:.3f} in "
        f"{seconds:.2f} s"
        for name, (matched, seconds) in stages.items()
    }
    said = "The a-error is the mean angle to the truth, as a share of 90°."
    if result.uncertainty is not None and result.misfit is not None:
        cells["Median uncertainty"] = f"**{np.median(result.uncertainty):.2g}°**"
        cells["Misfit"] = f"**{result.misfit:.2f}**"
        said += (
            " The uncertainty and the misfit need no truth. The misfit is what the model leaves "
            "unexplained, over what sampling noise alone would leave, so a right model has about 1."
        )
    else:
        said += " This run has no uncertainty or misfit, which need samples."
    st.markdown("\n".join(map("|".join, (cells, ["---"] * len(cells), cells.values()))))
    st.caption(said)
