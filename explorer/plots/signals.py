"""Sources as traces and scores, and the components of a user's table."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from explorer.plots import theme
from overica_core.common import Array
from overica_core.planted.source_scores import SourceScores
from overica_core.stability import STABLE

SHOWN_ROWS = 100


def source_comparison(scores: SourceScores, index: int, recovered: Array) -> go.Figure:
    figure = theme.panels([f"Source {index + 1}", "Every source"], rows=2, vertical_spacing=0.22)
    lines = {
        "true": (scores.true, {"color": theme.TRUE, "width": 3}),
        "estimated": (scores.estimated, {"color": theme.outcome_colours(recovered)[index]}),
        "same estimate, given the true D": (scores.best, {"color": theme.NEUTRAL, "dash": "dot"}),
    }
    for name, (values, line) in lines.items():
        figure.add_scatter(
            y=values[:SHOWN_ROWS, index], name=name, mode="lines", line=line, row=1, col=1
        )
    estimated, best = scores.decibels
    hover = {
        "hovertemplate": "source %{x}: %{y:.1f} dB<extra></extra>",
        "x0": 1,
        "row": 2,
        "col": 1,
    }
    figure.add_bar(
        y=estimated, marker_color=theme.outcome_colours(recovered), showlegend=False, **hover
    )
    informed = {"symbol": "diamond", "color": theme.NEUTRAL, "size": 8}
    figure.add_scatter(
        y=best, mode="markers", marker=informed, name="its score, given the true D", **hover
    )
    theme.label(figure, "sample", "value", 1, 1)
    theme.label(figure, "source", "signal ÷ error (dB)", 2, 1)
    return theme.finish(figure, 440)


def envelope(values: Array, bins: int) -> tuple[Array, Array]:
    """Rows and values that draw a long trace with every peak: each bin's least and greatest."""
    if len(values) <= 2 * bins:
        return np.arange(len(values)), values.astype(np.float32)
    starts = np.arange(bins) * len(values) // bins
    ends = np.stack([each.reduceat(values, starts) for each in (np.minimum, np.maximum)], axis=1)
    return starts.repeat(2), ends.reshape(2 * bins, *values.shape[1:]).astype(np.float32)


def components(mixing: Array, channels: Sequence[str], stability: Array | None) -> go.Figure:
    """The mixing matrix, under each column's stability if it was measured."""
    rows = 1 if stability is None else 2
    figure = theme.panels(
        [""] * rows,
        rows=rows,
        shared_xaxes=True,
        vertical_spacing=0.04,
        row_heights=[0.32, 0.68][-rows:],
    )
    heatmap = theme.matrix(mixing, float(np.abs(mixing).max()), "mixing", scale="weight")
    heatmap["colorbar"] |= {"len": 0.68, "y": 0, "yanchor": "bottom"}
    figure.add_trace(heatmap, rows, 1)
    every = len(channels) // 24 + 1
    figure.update_yaxes(
        autorange="reversed",
        showgrid=False,
        tickvals=np.arange(len(channels))[::every] + 1,
        ticktext=theme.plain(channels[::every]),
        row=rows,
        col=1,
    )
    theme.label(figure, "component", "channel", rows, 1)
    figure.update_xaxes(dtick=mixing.shape[1] // 20 + 1)
    if stability is not None:
        numbers = np.arange(len(stability)) + 1
        groups = (
            ("stable", theme.RECOVERED, "circle", stability >= STABLE),
            ("doubtful", theme.MISSED, "x", stability < STABLE),
        )
        for name, colour, symbol, mask in groups:
            marker = {"color": colour, "symbol": symbol, "size": 10}
            figure.add_scatter(
                x=numbers[mask],
                y=stability[mask],
                name=name,
                mode="markers",
                marker=marker,
                row=1,
                col=1,
            )
        figure.add_hline(
            STABLE, line={"color": theme.NEUTRAL, "dash": "dot", "width": 1}, row=1, col=1
        )
        low = min(stability.min(), 0.97)
        figure.update_yaxes(
            title_text="stability",
            range=[low - 0.15 * (1 - low), 1 + 0.15 * (1 - low)],
            row=1,
            col=1,
        )
    return theme.finish(figure, 440, legend=stability is not None)
