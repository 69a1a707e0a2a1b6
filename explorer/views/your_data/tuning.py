"""Tune without a truth: try settings on halves of the rows, and offer the best in one click."""

from dataclasses import replace
from time import perf_counter

import streamlit as st

from explorer.views.your_data.figures import tuning_trials
from explorer.views.your_data.fit import FittedRecording
from explorer.widgets.page import chart, progress_bar, remember, stop_or_resume
from explorer.widgets.trials import REDRAW_SECONDS
from overica_core.estimator.runs import rows_to_fit
from overica_core.experiments.recommend import Candidate, Tuner
from overica_core.settings import Settings

CAPTION = (
    "Too few components predict the other half badly, and too many do not come back in it. The "
    "star is the setting that does best at both."
)


def show(fit: FittedRecording) -> None:
    if fit.result is None:
        st.info("A saved model has nothing to tune. Remove it from the upload to fit these rows.")
        return
    state, present = st.session_state, replace(fit.result.settings, n_components=fit.result.k)
    # What is tuned is left out of the key, so that applying the advice does not discard it.
    key = fit.recording.key, present.seed, present.drop_glitches
    tuner = remember("tuner", key, lambda _: Tuner(rows_to_fit(fit.recording.runs), present))
    verdict = st.empty()
    st.markdown(
        "Your data has no known answer, so each setting is fitted to two halves of the rows and "
        "judged twice: does it predict the half that it has not seen, and do the two halves give "
        "the same components? The number of sources k is searched first, then μ and deflation."
    )
    switch, canvas = st.empty(), st.empty()
    if state.get("tuned") != key:
        with switch:
            stopped = stop_or_resume("tuning stopped", key)
        if not stopped:
            _search(tuner, canvas)
            state["tuned"] = key
            switch.empty()
    if tuner.trials or state.get("tuned") == key:
        with verdict.container(horizontal=True, vertical_alignment="center"):
            _advise(tuner.best(), present, finished=state.get("tuned") == key)
        with canvas.container():
            chart(tuning_trials(tuner.trials, tuner.best(), present), CAPTION)
            st.dataframe(_table(tuner.trials), hide_index=True)


def _search(tuner: Tuner, canvas: st.delta_generator.DeltaGenerator) -> None:
    redraw = 0.0
    with progress_bar() as progress:

        def numbered(stage: str, share: float) -> None:
            progress(f"Setting {len(tuner.trials) + 1} of about 20: {stage.lower()}", share)

        for count, _ in enumerate(tuner.run(numbered)):
            if perf_counter() > redraw:
                figure = tuning_trials(tuner.trials, tuner.best(), tuner.start)
                with canvas.container():
                    chart(figure, CAPTION, key=f"tuning {count}")
                redraw = perf_counter() + REDRAW_SECONDS


def _advise(best: Candidate, present: Settings, finished: bool) -> None:
    settings = best.settings
    choice = f"k = {best.k}, μ = {settings.mu:g} and {settings.deflation} deflation"
    heading = f"{'Use' if finished else 'Best so far:'} {choice}"
    evidence = f"{best.stable} of its {best.k} components come back in both halves."
    if not best.is_convincing:
        heading = "No setting is convincing" if finished else "No setting is convincing so far"
        evidence = (
            f"The best is {choice}, but only {evidence} The rows are too few, or the sources "
            "change over time, so this is little reason to leave the setting in use."
        )
    st.subheader(heading, anchor=False, width="content")
    applied = {"auto": False, "count": best.k, "mu": settings.mu, "deflation": settings.deflation}
    st.button(
        "In use" if settings == present else "Apply" if best.is_convincing else "Apply anyway",
        on_click=st.session_state.update,
        kwargs=applied,
        type="primary" if best.is_convincing else "secondary",
        disabled=settings == present,
    )
    st.markdown(evidence, width="content")


def _table(trials: list[Candidate]) -> list[dict[str, object]]:
    return [
        {
            "k": trial.k,
            "μ": trial.settings.mu,
            "Deflation": trial.settings.deflation,
            "Held-out error (%)": round(100 * trial.error, 2),
            "Stable components": trial.stable,
            "Seconds": round(trial.seconds, 2),
        }
        for trial in trials
    ]
