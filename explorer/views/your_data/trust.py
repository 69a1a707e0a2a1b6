"""Can I trust it? What the fit says of itself, and whether it survives resampling."""

import numpy as np
import streamlit as st

from explorer.plots.signals import components
from explorer.plots.stages import spectrum
from explorer.views.your_data.fit import FittedRecording
from explorer.widgets.page import chart, plain
from overica_core.common import Array
from overica_core.pipeline import Result
from overica_core.stability import stability

UNASKED_SECONDS = 10  # refits that would take longer wait for a click


def known_stability(fit: FittedRecording, resamples: int) -> Array | None:
    if fit.result is None:
        return fit.saved.stability
    key, scores = st.session_state.get("stability", (None, None))
    return scores if key == (fit.key, resamples) else None


def finish(fit: FittedRecording, resamples: int) -> None:
    """Refit once the page is drawn, and draw it again with the scores."""
    key, result = (fit.key, resamples), fit.result
    if not (result and resamples and known_stability(fit, resamples) is None):
        return
    if _seconds(result, resamples) < UNASKED_SECONDS or st.session_state.get("refit") == key:
        scores = fit.recording.keep(
            "refits", key, lambda progress: stability(result, resamples, progress)
        )
        st.session_state["stability"] = key, scores
        st.rerun()


def summary(fit: FittedRecording) -> None:
    said = [f"The answer comes from {fit.saved.stage}."] if fit.saved.stage else []
    if fit.result:
        said += fit.result.remarks
    else:
        said.append(
            "The model was saved earlier, and nothing is fitted here: its variance shares, "
            "uncertainty and stability are those of the data that it was made from."
        )
    st.markdown(plain(" ".join(said)))


def show(fit: FittedRecording, resamples: int, scores: Array | None) -> None:
    result, saved = fit.result, fit.saved
    summary(fit)
    if (
        result
        and resamples
        and scores is None
        and (seconds := _seconds(result, resamples)) >= UNASKED_SECONDS
    ):
        st.button(
            f"Check stability by {resamples} refits, about {seconds:.0f} s",
            on_click=st.session_state.update,
            kwargs={"refit": (fit.key, resamples)},
        )
    places = st.columns([2, 3] if result else 1)
    if result:
        subspace = result.step_one.subspace
        with places[0]:
            chart(
                spectrum(subspace, result.step_one.k),
                f"{subspace.n_above_noise} values stand above the noise floor, so the data shows "
                "at least that many directions.",
            )
    with places[-1]:
        chart(
            components(saved.model.mixing, fit.recording.run.table.names, scores),
            "Each column is how one source reaches the channels; a stable one comes back when the "
            "data is resampled.",
        )
    columns = {
        "Component": np.arange(fit.k) + 1,
        "Share of the variance (%)": None if saved.shares is None else 100 * saved.shares,
        "Standard deviation": saved.model.scales,
        "Excess kurtosis": saved.model.kurtoses,
        "Uncertainty (°)": saved.uncertainty,
        "Stability": scores,
    }
    known = {name: column for name, column in columns.items() if column is not None}
    brief = st.column_config.NumberColumn(format="%.4g")
    st.dataframe(known, hide_index=True, column_config=dict.fromkeys(known, brief))


def _seconds(result: Result, resamples: int) -> float:
    return resamples * (result.seconds - result.step_one.seconds)
