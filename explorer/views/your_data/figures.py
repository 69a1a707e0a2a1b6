"""One component of a recording, the recording before and after cleaning, and tuning's trials."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from explorer.plots import theme
from overica_core.common import Array
from overica_core.experiments.recommend import Candidate
from overica_core.settings import Settings

HEIGHT = 320
BINS = 61
HOVER = "%{x:.5~r}: %{customdata:.4g}"
MOST_LABELS = 8  # channel names that fit beside the weights


def time_axis(first: int, rate: float | None) -> tuple[dict[str, float], str]:
    """Where a trace that starts at this row lies: in seconds if there is a rate, or in rows."""
    return ({"x0": first / rate, "dx": 1 / rate}, "seconds") if rate else ({"x0": first + 1}, "row")


def shade_bad(figure: go.Figure, stretches: Array, rate: float | None) -> go.Figure:
    """Grey behind these stretches of rows, in the figure's first panel."""
    for start, stop in stretches / (rate or 1):
        figure.add_shape(
            type="rect",
            x0=start,
            x1=stop,
            y0=0,
            y1=1,
            yref="y domain",
            fillcolor=theme.NEUTRAL,
            opacity=0.2,
            line_width=0,
            layer="below",
        )
    return figure


def component_detail(
    course: Array,
    first: int,
    rate: float | None,
    source: Array,
    spectrum: tuple[Array, Array],
    weights: Array,
    channels: Sequence[str],
) -> go.Figure:
    """A stretch of its time course, over its weights, spectrum and histogram."""
    figure = theme.panels(
        ["Time course", "Weights", "Spectrum, dB", "Histogram"],
        rows=2,
        specs=[[{"colspan": 3}, None, None], [{}, {}, {}]],
        row_heights=[0.42, 0.58],
        vertical_spacing=0.32,
        horizontal_spacing=0.13,
    )
    line = {"mode": "lines", "line": {"color": theme.ITERATE, "width": 1.3}}
    place, unit = time_axis(first, rate)
    hover = "%{x:.4~r}: %{y:.2f}<extra></extra>"
    figure.add_scatter(
        y=course.astype(np.float32), hovertemplate=hover, **place, **line, row=1, col=1
    )
    theme.label(figure, unit, "std. dev.", 1, 1)

    strongest = np.argsort(-np.abs(weights))[:MOST_LABELS]
    names = theme.plain([channels[i] for i in strongest])
    signs = {True: theme.POSITIVE_RGB, False: theme.NEGATIVE_RGB}
    figure.add_bar(
        x=weights[strongest],
        orientation="h",
        marker_color=[f"rgb{signs[bool(weight > 0)]}" for weight in weights[strongest]],
        customdata=names,
        hovertemplate="%{customdata}: %{x:.3f}<extra></extra>",
        row=2,
        col=1,
    )
    short = theme.plain([channels[i][:10] for i in strongest])
    ticks = {"tickvals": np.arange(len(short)), "ticktext": short, "tickfont_size": 11}
    figure.update_yaxes(autorange="reversed", showgrid=False, **ticks, row=2, col=1)
    theme.label(figure, "the largest", "", 2, 1)

    figure.add_scatter(x=spectrum[0], y=spectrum[1], hovertemplate=hover, **line, row=2, col=2)
    theme.label(figure, "Hz" if rate else "cycles a row", "", 2, 2)

    counts, edges = np.histogram(source, BINS)
    middles = (edges[1:] + edges[:-1]) / 2
    bell = len(source) * (edges[1] - edges[0]) * np.exp(-(middles**2) / 2) / np.sqrt(2 * np.pi)
    bars = {"marker": {"color": theme.ITERATE, "line_width": 0}, "hovertemplate": hover}
    figure.add_bar(x=middles, y=counts, width=edges[1] - edges[0], **bars, row=2, col=3)
    gaussian = {"color": theme.ACCENT, "width": 2}
    figure.add_scatter(
        x=middles, y=bell.clip(min=0.1), line=gaussian, hoverinfo="skip", row=2, col=3
    )
    decades = np.log10(2 * max(counts.max(), bell.max()))
    figure.update_yaxes(type="log", range=[-0.3, decades], dtick=2, row=2, col=3)
    theme.label(figure, "std. dev.", "", 2, 3)
    return theme.finish(figure, HEIGHT, legend=False)


def before_and_after(
    before: Array, after: Array | None, names: Sequence[str], first: int, rate: float | None
) -> go.Figure:
    """Channels one above another. Each keeps one scale, so that what was removed shows."""
    figure, (place, unit) = go.Figure(), time_axis(first, rate)
    level = np.median(before, axis=0)
    peaks = np.abs(before - level).max(axis=0)
    layers: list[tuple[str, Array, dict[str, Any]]] = [("before", before, {"color": theme.NEUTRAL})]
    if after is not None:
        layers.append(("after", after, {"color": theme.RECOVERED}))
    for name, values, line in layers:
        scaled = (values - level) / np.where(peaks > 0, peaks, 1)
        for i, column in enumerate(scaled.T):
            figure.add_scatter(
                y=(0.7 * column - i).astype(np.float32),
                customdata=values[:, i].astype(np.float32),
                mode="lines",
                line=line | {"width": 1.2},
                name=name,
                legendgroup=name,
                showlegend=i == 0,
                hovertemplate=f"{name}, {HOVER}<extra></extra>",
                **place,
            )
    ticks = {"tickvals": -np.arange(len(names)), "ticktext": theme.plain(names)}
    figure.update_yaxes(zeroline=False, showgrid=False, **ticks)
    theme.label(figure, unit, "channel")
    return theme.finish(figure, HEIGHT, legend=after is not None).update_layout(margin_t=28)


def stacked_traces(
    values: Array, names: Sequence[str], first: int, rate: float | None
) -> go.Figure:
    """Columns as traces one above another, each scaled to its own peak."""
    figure = before_and_after(values, None, names, first, rate)
    for i, trace in enumerate(figure.data):
        trace.update(line_color=theme.SERIES[i % 2], hovertemplate=f"{HOVER}<extra></extra>")
    figure.update_yaxes(title_text="", range=[-len(names), 1])
    return figure.update_layout(height=90 + 36 * len(names), margin_t=0)


def tuning_trials(trials: Sequence[Candidate], best: Candidate, present: Settings) -> go.Figure:
    """Both scores over k. Other μ and deflations stand as open marks at the k that they tried."""
    figure = theme.panels(["Does it predict held-out rows?", "Do the two halves agree?"])
    start, ordered = trials[0].settings, sorted(trials, key=lambda trial: trial.k)
    on_path = [
        t for t in ordered if (t.settings.mu, t.settings.deflation) == (start.mu, start.deflation)
    ]
    groups = (
        ("k searched", on_path, "lines+markers", {"color": theme.ITERATE, "size": 8}),
        (
            "other μ or deflation",
            [trial for trial in ordered if trial not in on_path],
            "markers",
            {"color": theme.NEUTRAL, "size": 9, "symbol": "circle-open"},
        ),
        (
            "best",
            [best],
            "markers",
            {"color": theme.RECOVERED, "size": 20, "symbol": "star"},
        ),
    )
    for col, unit in enumerate(("held-out error (%)", "stable components"), start=1):
        for name, group, mode, marker in groups:
            figure.add_scatter(
                x=[trial.k for trial in group],
                y=[100 * trial.error if col == 1 else trial.stable for trial in group],
                text=[f"μ = {t.settings.mu:g}, {t.settings.deflation}" for t in group],
                name=name,
                mode=mode,
                marker=marker,
                legendgroup=name,
                showlegend=col == 1,
                hovertemplate="k = %{x}, %{text}: %{y:.3g}<extra></extra>",
                row=1,
                col=col,
            )
        theme.reference_line(figure, present.k or 0, "in use", row=1, col=col)
        theme.label(figure, "sources k", unit, 1, col)
    figure.update_layout(yaxis2=theme.whole_ticks(max(trial.stable for trial in trials)))
    figure.update_xaxes(**theme.whole_ticks(ordered[-1].k)).update_yaxes(rangemode="tozero")
    return theme.finish(figure, 380)
