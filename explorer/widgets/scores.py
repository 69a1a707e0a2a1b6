"""How many components were recovered, before refinement and after it."""

import streamlit as st

from overica_core.common import Array
from overica_core.common.matching import match
from overica_core.common.symmetric import symmetric_dim
from overica_core.pipeline import Result

SCORE_HELP = (
    "Recovered means within 8° of the truth. The SDP is the paper's semidefinite program, and μ "
    "and deflation act on it. Refinement is our addition: it then adjusts all components together."
)
LOCAL_HELP = " Here the SDP works on local covariances, which are also our addition."


def both_scores(truth: Array, result: Result) -> None:
    (p, k), models = truth.shape, (result.sdp_model, result.model)
    sdp, final = (match(truth, model.mixing).recovered for model in models)
    counts(sdp if k < symmetric_dim(p) else None, final, k, local=result.subspace == "local")


def counts(sdp: int | None, final: int, k: int, local: bool) -> None:
    """For a page that shows the refined answer. `sdp` is None where the SDP can say nothing."""
    st.title(f"{final} of {k} recovered", anchor=False)
    said = (
        "The SDP can say nothing here" if sdp is None else f"**{sdp}** by the SDP before refinement"
    )
    st.markdown(said, help=SCORE_HELP + LOCAL_HELP * local)
