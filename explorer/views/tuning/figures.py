"""Recovery, error and time over one swept parameter, or two."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from explorer.plots import theme
from overica_core.common import Array
from overica_core.experiments.names import AXES
from overica_core.experiments.sweep import UNBOUNDED
from overica_core.settings import DEFLATIONS

AXIS_TITLES = {
    "mu": "μ",
    "n": "samples n",
    "k": "sources k",
    "s": "matrices s",
    "noise": "signal to noise (dB)",
}


STAGES = {"sdp_recovered": "the SDP before refinement", "recovered": "after refinement"}


def value_label(axis: str, value: Any) -> str:
    if isinstance(value, str):
        return value
    return UNBOUNDED[axis][-1] if value is None else f"{value:,.10g}"


def recovery_curve(
    rows: Sequence[dict[str, Any]], axis: str, values: Sequence[Any], k: int, good: Sequence[Any]
) -> go.Figure:
    """Sources recovered by each stage, with the `good` values shaded."""
    figure = go.Figure()
    table = pd.DataFrame(rows).assign(x=[values.index(row[axis]) for row in rows])
    for style, (score, name) in enumerate(STAGES.items() if rows else ()):
        theme.band(figure, table.groupby("x")[score], name, style)
    if good:
        figure.add_vrect(
            values.index(good[0]) - 0.45,
            values.index(good[-1]) + 0.45,
            fillcolor=theme.translucent(theme.RECOVERED, 0.13),
            line_width=0,
            layer="below",
            annotation={"text": "recommended", "font_size": 14},
            annotation_position="top left",
        )
    figure.add_hline(
        k,
        line={"color": theme.TRUE, "dash": "dot", "width": 1.5},
        annotation={"text": f"all {k}", "font_size": 13},
    )
    theme.label(figure, AXIS_TITLES[axis], "sources recovered")
    figure.update_xaxes(**_ticks(axis, values)).update_yaxes(range=[-0.03 * k, 1.13 * k])
    return theme.finish(figure, 390).update_layout(margin_t=30)


def deflation_bars(rows: Sequence[dict[str, Any]], good: Sequence[str]) -> go.Figure:
    """The SDP's count, error and time under each deflation, as medians with their range."""
    scores = {
        "sdp_recovered": ("Sources recovered: more is better", 1),
        "sdp_a_error": ("Mean angle to the truth (°): less is better", 90),
        "sdp_seconds": ("Seconds a fit", 1),
    }
    figure = theme.panels([title for title, _ in scores.values()], rows=3, vertical_spacing=0.17)
    table = pd.DataFrame(rows).assign(y=[DEFLATIONS.index(row["deflation"]) for row in rows])
    for at, (score, (_, factor)) in enumerate(scores.items() if rows else (), start=1):
        low, middle, high = (
            factor * table.groupby("y")[score].agg(kind) for kind in ("min", "median", "max")
        )
        figure.add_bar(
            x=middle,
            y=middle.index,
            orientation="h",
            error_x={"array": high - middle, "arrayminus": middle - low, "color": theme.ACCENT},
            marker_color=[
                theme.RECOVERED if DEFLATIONS[y] in good else theme.NEUTRAL for y in middle.index
            ],
            customdata=[[DEFLATIONS[y]] for y in middle.index],
            hovertemplate="%{customdata[0]}: %{x:.3g}<extra></extra>",
            row=at,
            col=1,
        )
    downward = {"range": [len(DEFLATIONS) - 0.5, -0.5], "showgrid": False}
    figure.update_yaxes(**_ticks("deflation", DEFLATIONS) | downward)
    return theme.finish(figure, 390, legend=False)


def recovery_map(
    rows: Sequence[dict[str, Any]], ks: Sequence[int], ns: Sequence[Any], score: str, p: int
) -> go.Figure:
    """The share recovered over k and n, with lines at k = p and k = p²/4."""
    counts = _cell_medians(rows, {"k": ks, "n": ns}, score)
    figure = go.Figure().add_heatmap(
        z=100 * counts / ks,
        text=[["" if np.isnan(count) else f"{count:g}" for count in line] for line in counts],
        texttemplate="%{text}",
        textfont={"size": 15, "color": "#1A1A1A"},
        zmin=0,
        zmax=100,
        colorscale=[[0, "#EE9A5E"], [0.7, "#EDEDED"], [1, "#4DC1A2"]],  # missed to recovered, pale
        colorbar={"thickness": 10, "title": {"text": "% recovered", "side": "right"}},
        hoverinfo="skip",
        xgap=2,
        ygap=2,
    )
    figure.add_trace(_click_targets(len(ks), len(ns)))
    for k, name, side in ((p, f"p = {p}", "left"), (p * p / 4, f"p²/4 = {p * p / 4:g}", "right")):
        edge = np.searchsorted(ks, k, side="right") - 0.5  # after the last column within it
        figure.add_vline(edge, line={"color": theme.TRUE, "dash": "dash", "width": 3})
        figure.add_annotation(
            x=edge,
            y=1,
            yref="paper",
            yanchor="bottom",
            xanchor="right" if (side == "left") == (p >= 4) else "left",
            text=name,
            showarrow=False,
            font={"color": theme.TRUE, "size": 15},
        )
    theme.label(figure, AXIS_TITLES["k"], AXIS_TITLES["n"])
    figure.update_xaxes(**_ticks("k", ks)).update_yaxes(showgrid=False, **_ticks("n", ns))
    return theme.finish(figure, 390, legend=False)


def sweep_lines(
    rows: Sequence[dict[str, Any]], axis: str, values: Sequence[Any], scores: Sequence[str]
) -> go.Figure:
    """`scores` names the error and the time to draw. Values stand evenly spaced, at 0, 1, 2, …"""
    figure = theme.panels(["Error", "Time"], horizontal_spacing=0.1, column_widths=[0.58, 0.42])
    table = pd.DataFrame(rows).assign(x=[values.index(row[AXES[axis]]) for row in rows])
    for col, (score, name) in enumerate(zip(scores, ("a-error", "seconds a fit"), strict=True), 1):
        for deflation, trials in table.groupby("deflation", sort=False) if rows else ():
            theme.band(
                figure,
                trials.groupby("x")[score],
                deflation,
                DEFLATIONS.index(deflation),
                row=1,
                col=col,
            )
        theme.label(figure, AXIS_TITLES[axis], name, 1, col)
    figure.update_xaxes(**_ticks(axis, values)).update_yaxes(rangemode="tozero")
    return theme.finish(figure, 390)


def sweep_heatmap(
    rows: Sequence[dict[str, Any]], axes: dict[str, list[Any]], scores: Sequence[str]
) -> go.Figure:
    (across, xs), (up, ys) = axes.items()
    figure = theme.panels(["Median a-error", "Median seconds a fit"], horizontal_spacing=0.1)
    for col, score in enumerate(scores, start=1):
        figure.add_heatmap(
            z=_cell_medians(rows, axes, score),
            colorscale=theme.MAGNITUDE,
            reversescale=True,
            showscale=False,
            texttemplate="%{z:.2~r}",
            hoverinfo="skip",
            xgap=2,
            ygap=2,
            row=1,
            col=col,
        )
        figure.add_trace(_click_targets(len(xs), len(ys)), 1, col)
        theme.label(figure, AXIS_TITLES[across], AXIS_TITLES[up], 1, col)
    figure.update_xaxes(**_ticks(across, xs)).update_yaxes(showgrid=False, **_ticks(up, ys))
    return theme.finish(figure, 390, legend=False)


def _cell_medians(
    rows: Sequence[dict[str, Any]], axes: Mapping[str, Sequence[Any]], score: str
) -> Array:
    """A row for each value of the second axis, with NaN where no trial has finished."""
    (across, xs), (up, ys) = axes.items()
    cells = defaultdict(list)
    for row in rows:
        cells[row[AXES[across]], row[AXES[up]]].append(row[score])
    return np.array([[np.median(cells.get((x, y), np.nan)) for x in xs] for y in ys])


def _click_targets(columns: int, rows: int) -> go.Scatter:
    """A heatmap reports no clicks, so unseen markers take them."""
    x, y = np.meshgrid(np.arange(columns), np.arange(rows))
    return go.Scatter(
        x=x.ravel(),
        y=y.ravel(),
        mode="markers",
        marker={"size": 36, "opacity": 0},
        hovertemplate="click to open in the Lab<extra></extra>",
    )


def _ticks(axis: str, values: Sequence[Any]) -> dict[str, Any]:
    labels = [value_label(axis, value) for value in values]
    return {
        "tickvals": list(range(len(values))),
        "ticktext": labels,
        "range": [-0.5, len(values) - 0.5],
        "zeroline": False,
    }
