"""The figures that only Start here needs. Each makes one point."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from explorer.plots import theme
from explorer.plots.signals import envelope
from explorer.views.start.fits import Tilt
from overica_core.common import Array

CIRCLE = np.array([np.cos(a := np.linspace(0, 2 * np.pi, 121)), np.sin(a)])
# Where the axes d₁², d₂² and d₁d₂ point on the page: a drawing of three dimensions with no WebGL.
OBLIQUE = np.array([[1.0, -0.55, 0.0], [-0.2, -0.5, 1.25]])
DOTS = 1500


def waveform(sound: Array, rate: int, name: str, colour: str) -> go.Figure:
    rows, values = envelope(sound / np.abs(sound).max(), 300)
    figure = go.Figure().add_scatter(
        x=rows / rate,
        y=values,
        mode="lines",
        line={"color": colour, "width": 1.5},
        hovertemplate="%{x:.2f} s: %{y:.2f}<extra></extra>",
    )
    theme.label(figure, "seconds", "level")
    figure.update_yaxes(range=[-1, 1], dtick=1)
    return theme.finish(figure, 170, legend=False).update_layout(title=name, title_font_size=15)


def leakage(mixing: Array, row: Array, shares: Array) -> go.Figure:
    """An unmixing row among the arrows, and each source's share of its output."""
    figure = theme.panels(["The row w", "What w lets through"], horizontal_spacing=0.2)
    place = {"hoverinfo": "skip", "row": 1, "col": 1}
    silenced = theme.spokes(1.3 * np.array([[-row[1]], [row[0]]]))
    figure.add_scatter(
        **silenced, mode="lines", line={"color": theme.ITERATE, "dash": "dot"}, **place
    )
    _arrows(figure, mixing, 1)
    _arrows(figure, 0.7 * row[:, None], 1, ["w"], theme.ITERATE)
    figure.add_bar(
        x=[f"source {i + 1}" for i in range(len(shares))],
        y=100 * shares,
        marker_color=theme.TRUE,
        texttemplate="%{y:.0f} %",
        textposition="outside",
        hoverinfo="skip",
        row=1,
        col=2,
    )
    _bare(figure, 1)
    figure.update_yaxes(range=[-1.35, 1.35], row=1, col=1)
    figure.update_yaxes(range=[0, 112], title_text="share of the power (%)", row=1, col=2)
    return theme.finish(figure, 310, legend=False)


def lifted(mixing: Array) -> go.Figure:
    """Unit arrows (2, k) in the plane, beside their atoms in the space of 2×2 matrices."""
    figure = theme.panels(["Arrows d, in 2D", "Atoms d·dᵀ, in 3D"])
    faint = {"color": theme.NEUTRAL, "width": 1.5}

    def lift(d: Array) -> Array:
        return np.asarray(OBLIQUE @ [d[0] ** 2, d[1] ** 2, d[0] * d[1]])

    sides = (
        (mixing, CIRCLE, 1.15 * np.eye(2), ("d₁", "d₂")),
        (lift(mixing), lift(CIRCLE), OBLIQUE * [1.25, 1.35, 0.5], ("d₁²", "d₂²", "d₁d₂")),
    )
    for col, (tips, ring, axes, names) in enumerate(sides, start=1):
        plain = {"mode": "lines", "hoverinfo": "skip", "row": 1, "col": col}
        figure.add_scatter(x=ring[0], y=ring[1], line=faint | {"dash": "dot"}, **plain)
        figure.add_scatter(**theme.spokes(axes, both_ways=False), line=faint, **plain)
        figure.add_scatter(
            x=1.12 * axes[0], y=1.12 * axes[1], text=names, **plain | {"mode": "text"}
        )
        if col == 2:
            shade = theme.translucent(theme.TRUE, 0.15)
            figure.add_scatter(
                x=tips[0], y=tips[1], fill="toself", fillcolor=shade, **plain | {"mode": "none"}
            )
        _arrows(figure, tips, col)
    _bare(figure, 1, 2)
    return theme.finish(figure, 330, legend=False).update_layout(font_size=15)


def room(ranks: Array) -> go.Figure:
    figure = go.Figure()
    styles = ("arrows d", theme.NEUTRAL), ("atoms d·dᵀ", theme.TRUE)
    for rank, (name, colour) in zip(ranks, styles, strict=True):
        figure.add_scatter(
            x0=1,
            y=rank,
            name=name,
            mode="lines+markers",
            line={"color": colour, "width": 3},
            hovertemplate="%{x} sources span %{y} dimensions<extra></extra>",
        )
        figure.add_annotation(
            x=len(rank),
            y=rank[-1],
            text=f"{name}: {rank[-1]}",
            showarrow=False,
            xanchor="right",
            yshift=16,
            font_size=15,
        )
    theme.label(figure, "sources k", "dimensions spanned")
    return theme.finish(figure.update_yaxes(rangemode="tozero"), 320, legend=False)


def tilted(tilt: Tilt) -> go.Figure:
    titles = ["The tilted cloud", "Its atoms"]
    figure = theme.panels(titles, column_widths=[0.65, 0.35], horizontal_spacing=0.14)
    sizes = 2 + 8 * np.sqrt(tilt.weights[:DOTS] / tilt.weights.max())
    dots = {"size": sizes.round(1), "color": theme.NEUTRAL, "opacity": 0.5, "line_width": 0}
    cloud = theme.coordinates(tilt.samples[:DOTS]) | {"mode": "markers", "marker": dots}
    figure.add_trace(cloud | {"hoverinfo": "skip"}, 1, 1)
    x, y = tilt.mean[:, None] + 1.5 * np.linalg.cholesky(tilt.covariance) @ CIRCLE
    outline = {"color": theme.ITERATE, "width": 4}
    figure.add_scatter(x=x, y=y, line=outline, hoverinfo="skip", row=1, col=1)
    _arrows(figure, 1.7 * tilt.mixing, 1)
    figure.add_bar(
        x=tilt.shares,
        y=["atom 1", "atom 2"],
        orientation="h",
        width=0.5,
        marker_color=theme.ITERATE,
        hovertemplate="%{y}: %{x:.2f}<extra></extra>",
        row=1,
        col=2,
    )
    theme.label(figure, "sensor 1", "sensor 2", 1, 1)
    theme.label(figure, "weight ω (1 with no tilt)", "", 1, 2)
    figure.update_yaxes(scaleanchor="x", range=[-2.7, 2.7], row=1, col=1)
    figure.update_xaxes(range=[0, 1.1], showgrid=True, row=1, col=2)
    figure.update_yaxes(autorange="reversed", row=1, col=2)
    return theme.finish(figure, 330, legend=False)


def _arrows(
    figure: go.Figure, tips: Array, col: int, names: Sequence[str] = (), colour: str = theme.TRUE
) -> None:
    """Numbered as in the Sandbox."""
    place: dict[str, Any] = {"hoverinfo": "skip", "row": 1, "col": col}
    line = {"color": colour, "width": 4}
    figure.add_scatter(**theme.spokes(tips, both_ways=False), mode="lines", line=line, **place)
    figure.add_scatter(
        x=tips[0],
        y=tips[1],
        text=names or [str(i + 1) for i in range(tips.shape[1])],
        mode="markers+text",
        marker={"color": colour, "size": 24},
        textfont={"color": "white", "size": 15},
        **place,
    )


def _bare(figure: go.Figure, *columns: int) -> None:
    """Equal scales and no grid, for panels that draw their own axes."""
    for col in columns:
        figure.update_xaxes(visible=False, row=1, col=col)
        anchor = figure.get_subplot(1, col).yaxis.anchor
        figure.update_yaxes(visible=False, scaleanchor=anchor, row=1, col=col)
