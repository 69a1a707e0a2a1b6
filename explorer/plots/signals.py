"""Sources as traces and scores, and the components of a user's table."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from explorer.plots import theme
from overica_core.common import Array
from overica_core.estimator.stability import STABLE
from overica_core.inference.notes import VAGUE
from overica_core.inference.uncertainty import angles_to
from overica_core.planted.source_scores import SourceScores

SHOWN_ROWS = 100
MOST_PANELS, PANELS_A_ROW = 12, 4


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


def halves_agreement(mixing: Array, halves: Array, channels: Sequence[str]) -> go.Figure:
    """Each component's weights (p, k), under those that the two halves give it (2, p, k)."""
    degrees = angles_to(mixing, halves).max(axis=0)
    shown = np.arange(len(degrees))
    if len(shown) > MOST_PANELS:
        shown = np.argsort(degrees)[np.linspace(0, len(shown) - 1, MOST_PANELS).round().astype(int)]
    titles = [
        f'<span style="color:{theme.RECOVERED if degrees[i] < VAGUE else theme.MISSED}">'
        f"Component {i + 1}: {max(degrees[i], 0.1):.2g}°</span>"
        for i in shown
    ]
    rows = -(-len(shown) // PANELS_A_ROW)
    columns = -(-len(shown) // rows)
    figure = theme.panels(titles, rows=rows, shared_yaxes=True, vertical_spacing=0.42 / rows)
    lines = {
        "all the data": (mixing, {"color": theme.translucent(theme.NEUTRAL, 0.45), "width": 9}),
        "one half": (halves[0], {"color": theme.SERIES[0], "width": 2}),
        "the other half": (halves[1], {"color": theme.SERIES[1], "width": 2, "dash": "dash"}),
    }
    for place, component in enumerate(shown):
        row, column = (index + 1 for index in divmod(place, columns))
        for name, (weights, line) in lines.items():
            figure.add_scatter(
                x0=1,
                y=weights[:, component].astype(np.float32),
                text=theme.plain(channels),
                name=name,
                mode="lines",
                line=line,
                legendgroup=name,
                showlegend=place == 0,
                hovertemplate="%{text}: %{y:.2f}",
                row=row,
                col=column,
            )
        is_lowest = place + columns >= len(shown)
        theme.label(figure, "channel" * is_lowest, "weight" * (column == 1), row, column)
    figure.update_xaxes(**theme.whole_ticks(len(channels)))
    return theme.finish(figure, 80 + 150 * rows)
