"""Look and clean: every component as a card, one in detail, and the recording without some."""

from contextlib import suppress
from typing import Any

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from explorer.plots.signals import envelope
from explorer.views.your_data import by_ear, downloads, figures
from explorer.views.your_data.controls import INSPECTED, REMOVED
from explorer.views.your_data.fit import FittedRecording
from explorer.views.your_data.summaries import around, power_spectrum, stretches
from explorer.widgets.canvas import mount
from explorer.widgets.first_picture import is_painted
from explorer.widgets.links import Values
from explorer.widgets.page import chart
from overica_core.common import Array
from overica_core.estimator import applying
from overica_core.estimator.runs import Run
from overica_core.estimator.stability import STABLE
from overica_core.inference.uncertainty import UNKNOWN
from overica_core.io.tables.csv_export import source_names
from overica_core.io.tables.table import Table

WINDOW = 1000  # rows in a figure: about two to a pixel
GLIMPSE, GLIMPSE_BINS = 600, 100  # rows on a card, and the columns that they are drawn in
CHANNELS, MAX_TRACES = 5, 40  # that stay legible, one above another
OUTSIDE = -128  # of the scalp, in a map that travels as bytes


def show(fit: FittedRecording, values: Values, stability: Array | None) -> None:
    _gallery(fit, values, stability)
    by_ear.show(fit, values["inspect"], values["remove"])
    if not is_painted():
        st.stop()
    left, right = st.columns(2, gap="medium")
    first = _window(fit, fit.survey.peaks[values["inspect"] - 1])
    with left:
        _detail(fit, values["inspect"] - 1, first, stability)
    with right:
        _cleaning(fit, [number - 1 for number in values["remove"]], values["inspect"] - 1, first)


def as_recorded(table: Table) -> None:
    shown = table.values[:WINDOW, :CHANNELS]
    figure = figures.before_and_after(shown, None, table.names[:CHANNELS], 0, table.rate)
    chart(figure, "The start of the recording. Its components are being fitted.", key="recorded")


def all_sources(fit: FittedRecording) -> None:
    first, run = _window(fit, 0), fit.recording.run
    sources = _sources(fit, first)[:, :MAX_TRACES]
    _chart(
        figures.stacked_traces(sources, source_names(sources.shape[1]), first, run.table.rate),
        run,
        first,
        f"The {fit.method} estimate of the {sources.shape[1]} strongest sources: each should show "
        "one kind of event, and not the others'.",
    )


def _sources(fit: FittedRecording, first: int) -> Array:
    rows = fit.recording.run.filtered.window(first, WINDOW)
    return applying.sources_of(fit.saved, rows, fit.method)


def _chart(figure: go.Figure, run: Run, first: int, caption: str, key: str | None = None) -> None:
    """A figure of the rows from `first` on, with their bad stretches shaded."""
    bad = first + stretches(~run.table.good_rows[first : first + WINDOW])
    shaded = " The shaded time is marked bad, and was not fitted." if len(bad) else ""
    chart(figures.shade_bad(figure, bad, run.table.rate), caption + shaded, key)


def _window(fit: FittedRecording, peak: int) -> int:
    """The first row shown. It starts around `peak`, and a slider moves it."""
    table = fit.recording.run.table
    n, rate = len(table.values), table.rate
    if n <= WINDOW:
        return 0
    first, advice = around(int(peak), WINDOW, n), f"{WINDOW:,} rows are shown."
    if not rate:
        return int(st.slider("From row", 1, n - WINDOW + 1, first + 1, help=advice)) - 1
    last, step = (n - WINDOW) / rate, min(WINDOW / 10, n - WINDOW) / rate
    seconds = st.slider("From second", 0.0, last, first / rate, step, "%.4g", help=advice)
    return round(seconds * rate)


def _gallery(fit: FittedRecording, values: Values, stability: Array | None) -> None:
    state, seen, saved = st.session_state, fit.survey, fit.saved
    uncertainty, shares = None if fit.awaits_check else saved.uncertainty, saved.shares

    def label(i: int) -> str:
        if i in seen.blinks:
            return "blinks?"
        return "unstable" if stability is not None and stability[i] < STABLE else ""

    def chosen(choice: Any) -> None:
        with suppress(ValueError, TypeError, KeyError):
            inspected, removed = INSPECTED.parse(choice["inspect"]), REMOVED.parse(choice["remove"])
            state.update({"inspect": inspected, "remove": removed, "choice": int(choice["number"])})

    good = seen.sources[seen.good]
    starts = (around(peak, GLIMPSE, len(good)) for peak in np.abs(good).argmax(axis=0))
    glimpses = [
        envelope(good[start : start + GLIMPSE, i], GLIMPSE_BINS)[1]
        for i, start in enumerate(starts)
    ]
    cards = [
        {
            "degrees": None if uncertainty is None else _cone(uncertainty[i]),
            "label": label(i),
            "share": "" if shares is None else _percent(shares[i]),
        }
        for i in range(fit.k)
    ]
    data = {
        "cards": cards,
        "traces": _as_bytes(np.array(glimpses)),
        "weights": _as_bytes(saved.model.mixing.T if seen.maps is None else seen.maps),
        "inspect": values["inspect"],
        "remove": values["remove"],
        "choice": state.get("choice", 0),
    }
    mount("views/your_data/gallery", "gallery", data, chosen=chosen)


def _cone(degrees: float) -> float:
    """It is shown to a tenth of a degree, and must not be rounded to certainty."""
    return float(np.clip(degrees, 0.1, UNKNOWN))


def _percent(share: float) -> str:
    return "<0.1%" if share < 0.001 else f"{share:.1%}" if share < 0.0995 else f"{share:.0%}"


def _as_bytes(stack: Array) -> Array:
    """Each of the stack scaled to ±127."""
    peaks = np.nanmax(np.abs(stack), axis=tuple(range(1, stack.ndim)), keepdims=True)
    scaled = np.round(127 * stack / np.where(peaks > 0, peaks, 1))
    return np.asarray(np.nan_to_num(scaled, nan=OUTSIDE), np.int8)


def _detail(fit: FittedRecording, index: int, first: int, stability: Array | None) -> None:
    run, model, uncertainty = fit.recording.run, fit.saved.model, fit.saved.uncertainty
    table, shares = run.table, fit.saved.shares
    facts = [] if shares is None else [f"{_percent(shares[index])} of the variance"]
    if uncertainty is not None and not fit.awaits_check:
        angle = _cone(uncertainty[index])
        facts.append(f"weights sure to ±{angle:.1f}°" if angle < UNKNOWN else "weights unsure")
    if stability is not None:
        facts.append(f"stability {stability[index]:.3f}")
    with st.container(horizontal=True, vertical_alignment="center", height=40, border=False):
        st.markdown(
            f"**Component {index + 1}**: {', '.join(facts)}"
            if facts
            else f"**Component {index + 1}**",
            help="The share is that of the source itself: with more sources than channels, leaving "
            "it out removes less. The true direction of its weights should lie within that angle "
            "9 times in 10. A stability near 1 means that refits on random halves find it again.",
        )
    source, course = fit.survey.sources[fit.survey.good, index], _sources(fit, first)[:, index]
    figure = figures.component_detail(
        course / fit.survey.spreads[index],
        first,
        table.rate,
        source,
        power_spectrum(source, table.rate),
        model.mixing[:, index],
        table.names,
    )
    surveyed = len(fit.survey.good)
    part = "" if surveyed == len(table.values) else f" Both are of the first {surveyed:,} rows."
    _chart(
        figure,
        run,
        first,
        "A peak in the spectrum is a rhythm. A histogram unlike the yellow Gaussian is what lets "
        f"ICA find a source.{part}",
        key="detail",
    )


def _cleaning(fit: FittedRecording, removed: list[int], inspected: int, first: int) -> None:
    run, model = fit.recording.run, fit.saved.model
    table, window = run.table, run.filtered.window(first, WINDOW)
    with st.container(horizontal=True, vertical_alignment="center", height=40, border=False):
        numbers = ", ".join(str(index + 1) for index in removed[:6])
        more = "…" if len(removed) > 6 else ""
        st.markdown(
            f"**Without {numbers}{more}**" if removed else "**The recording**", width="stretch"
        )
        lost = downloads.cleaned(fit, removed)
    before = np.asarray(window.values, float)
    after = applying.without(fit.saved, window, removed, fit.method) if removed else None
    marked = removed or [inspected]
    reach = np.linalg.norm((model.mixing * model.scales)[:, marked], axis=1)
    spread = before.std(axis=0)
    shown = np.sort(np.argsort(-reach / np.where(spread > 0, spread, np.inf))[:CHANNELS])
    figure = figures.before_and_after(
        before[:, shown],
        None if after is None else after[:, shown],
        [table.names[j] for j in shown],
        first,
        table.rate,
    )
    advice = (
        "The channels that change most. What shows only in grey is gone."
        if removed
        else "Tick a component above to take it out of every channel."
    )
    filtered = " Shown high-passed; the download is not." if run.cutoff else ""
    _chart(figure, run, first, advice + filtered, key="cleaning")
    if removed and lost:
        st.caption(lost)
