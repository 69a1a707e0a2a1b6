"""Can I trust it? What the fit says of itself, and whether both halves of the data agree."""

from collections.abc import Sequence

import numpy as np
import streamlit as st

from explorer.plots.signals import MOST_PANELS, components, halves_agreement
from explorer.plots.stages import spectrum
from explorer.views.your_data.fit import FittedRecording, forget_choices, result_of
from explorer.widgets.page import chart, plain
from overica_core.common import Array
from overica_core.estimator.stability import stability
from overica_core.pipeline import Result

UNASKED_SECONDS = 10  # refits that would take longer wait for a click


def known_stability(fit: FittedRecording, resamples: int) -> Array | None:
    if fit.result is None:
        return fit.saved.stability
    key, scores = st.session_state.get("stability", (None, None))
    return scores if key == (fit.key, resamples) else None


def finish(fit: FittedRecording, resamples: int) -> None:
    """Refit once the page is drawn, and draw it again: with the cones, then with the stability."""
    key, result = (fit.key, resamples), fit.result
    if result and fit.awaits_check:
        checked = result_of(fit.recording, result.settings, verify=True)
        st.session_state["checked"] = fit.key
        if not np.array_equal(checked.mixing, result.mixing):
            forget_choices()  # another method won, and its components are numbered afresh
        st.rerun()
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
    if fit.awaits_check:
        said.append("Refits on the two halves of the data are checking it, and may yet replace it.")
    elif fit.result:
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
    if result and result.verified:
        _halves(result, fit.recording.run.table.names)
    if (
        result
        and result.verified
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
            "fit is repeated on random halves of the data.",
        )
    columns = {
        "Component": np.arange(fit.k) + 1,
        "Share of the variance (%)": None if saved.shares is None else 100 * saved.shares,
        "Standard deviation": saved.model.scales,
        "Excess kurtosis": saved.model.kurtoses,
        "Uncertainty (°)": None if fit.awaits_check else saved.uncertainty,
        "Stability": scores,
    }
    known = {name: column for name, column in columns.items() if column is not None}
    brief = st.column_config.NumberColumn(format="%.4g")
    st.dataframe(known, hide_index=True, column_config=dict.fromkeys(known, brief))


def _halves(result: Result, channels: Sequence[str]) -> None:
    verdict, halves = result.verdict, result.mixing_of_halves
    assert verdict is not None and halves is not None
    shown = "" if result.k <= MOST_PANELS else f" These {MOST_PANELS} range from best to worst."
    chart(
        halves_agreement(result.mixing, halves, channels),
        "Each half of the data was fitted alone, from new starts. Where the three lines coincide, "
        f"the component is no accident. The angle is that to the farther half.{shown}",
    )
    tried = [
        f"{name}, {degrees:.2g}°" if np.isfinite(degrees) else f"{name}, ruled out"
        for name, degrees in verdict.expected_errors.items()
    ]
    if len(tried) > 1:
        st.caption(f"The method with the least expected error was kept: {'; '.join(tried)}.")


def _seconds(result: Result, resamples: int) -> float:
    """A refit on half of the data takes about a third of a checked fit."""
    return resamples * (result.seconds - result.step_one.seconds) / 3
