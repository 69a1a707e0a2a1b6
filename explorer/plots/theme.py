"""One look for every figure: colours that hold in light, in dark and for colour-blind readers."""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from overica_core.common import Array

TRUE = "#3D8FD1"
RECOVERED = "#00A67A"
MISSED = "#E0600B"
ITERATE = "#9A6BD0"  # the solver's own state
NEUTRAL = "#8A8F98"
ACCENT = "#E6A400"
SERIES = (
    ITERATE,
    ACCENT,
    "#56B4E9",
    "#CC79A7",
    "#A0693C",
    "#7FA81E",
    "#1B9AAA",
    "#D64550",
    NEUTRAL,
)
SYMBOLS = (
    "circle",
    "square",
    "diamond",
    "triangle-up",
    "star",
    "hexagon",
    "cross",
    "triangle-down",
    "x",
)

NEGATIVE_RGB, POSITIVE_RGB = (222, 140, 0), (134, 84, 214)
# Each hue fades out toward zero, which so recedes on either background.
SIGNED = [
    [(1 + value) / 2, f"rgba{(*(NEGATIVE_RGB if value < 0 else POSITIVE_RGB), opacity)}"]
    for value, opacity in ((-1, 1), (-0.3, 0.6), (-1e-3, 0.04), (1e-3, 0.04), (0.3, 0.6), (1, 1))
]
MAGNITUDE = "Viridis"
# The same colours, by the names that the browser's own drawings know them by.
ROLES = {
    "true": TRUE,
    "recovered": RECOVERED,
    "missed": MISSED,
    "iterate": ITERATE,
    "neutral": NEUTRAL,
    "accent": ACCENT,
    "negative": "#" + bytes(NEGATIVE_RGB).hex(),
    "positive": "#" + bytes(POSITIVE_RGB).hex(),
    "positive-on-dark": "#B794F6",
    **{f"series-{i}": colour for i, colour in enumerate(SERIES)},
}


def log_axis(values: Array) -> dict[str, Any]:
    """A logarithmic axis with a handful of labels, however many decades `values` span."""
    decades = np.ptp(np.log10(values[values > 0])) if np.any(values > 0) else 0
    if decades > 2.2:
        return {"type": "log", "dtick": int(decades // 5) + 1, "exponentformat": "power"}
    # Plotly sets the labels between powers of ten in small type, unless they have a format.
    return {"type": "log", "dtick": "D2" if decades > 0.5 else None, "tickformat": "~g"}


def whole_ticks(count: int) -> dict[str, Any]:
    """For an axis that counts things: on a short one, Plotly would put ticks between them."""
    return {"dtick": 1} if count <= 6 else {}


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = (int(colour[i : i + 2], 16) for i in (1, 3, 5))
    return f"rgba({red},{green},{blue},{opacity})"


def outcome_colours(recovered: Array) -> list[str]:
    return np.where(recovered, RECOVERED, MISSED).tolist()  # type: ignore[no-any-return]


def plain(names: Sequence[str]) -> list[str]:
    """Names from a user's file, made safe from Plotly's markup."""
    return [escape(name, quote=False) for name in names]


def panels(titles: Sequence[str], rows: int = 1, **options: Any) -> go.Figure:
    columns = len(options["specs"][0]) if "specs" in options else -(-len(titles) // rows)
    figure = make_subplots(rows, columns, subplot_titles=titles, **options)
    return figure.update_annotations(font_size=14, yshift=2)


def label(
    figure: go.Figure, x: str, y: str, row: int | None = None, col: int | None = None
) -> None:
    figure.update_xaxes(title_text=x, title_standoff=6, row=row, col=col)
    figure.update_yaxes(title_text=y, title_standoff=12, row=row, col=col)


def finish(figure: go.Figure, height: int, legend: bool = True, bottom: int = 10) -> go.Figure:
    """Tight margins, and the legend in a row above any panel titles."""
    return figure.update_layout(
        height=height,
        margin={"l": 10, "r": 10, "t": 28 + 26 * legend, "b": bottom},
        showlegend=legend,
        legend={"orientation": "h", "x": 0, "y": 1, "yref": "container", "yanchor": "top"},
    )


def matrix(values: Array, limit: float, name: str, scale: str = "") -> dict[str, Any]:
    """A signed matrix as a heatmap trace, counted from 1. `scale` titles its colour bar, if any."""
    return {
        "type": "heatmap",
        "z": values.astype(np.float32),
        "x0": 1,
        "y0": 1,
        "zmin": -limit,
        "zmax": limit,
        "colorscale": SIGNED,
        "showscale": bool(scale),
        "colorbar": {"thickness": 10, "title": {"text": scale, "side": "right"}},
        "hovertemplate": name + "[%{y}, %{x}] = %{z:.3f}<extra></extra>",
    }


def square_cells(figure: go.Figure, row: int | None = None, col: int | None = None) -> None:
    """Give a heatmap's panel square cells, with row 1 at the top."""
    anchor = figure.get_subplot(row, col).yaxis.anchor if row else "x"
    bare = {"showgrid": False, "zeroline": False, "constrain": "domain", "row": row, "col": col}
    figure.update_xaxes(**bare)
    figure.update_yaxes(autorange="reversed", scaleanchor=anchor, **bare)


def spokes(columns: Array, both_ways: bool = True) -> dict[str, Array]:
    """Coordinates that draw a line through or from the origin for each column of (2 or 3, k)."""
    ends = np.stack([-columns * both_ways, columns, np.full_like(columns, np.nan)], axis=-1)
    return dict(zip("xyz", ends.reshape(len(columns), -1), strict=False))


def coordinates(points: Array) -> dict[str, Any]:
    """Points (n, 2 or 3) as the start of a scatter trace of the right dimension."""
    kind = "scatter3d" if points.shape[1] == 3 else "scatter"
    return {"type": kind, **dict(zip("xyz", points.T.astype(np.float32), strict=False))}


def scene(names: Sequence[str], aspect: str = "data") -> dict[str, Any]:
    bare = {
        "showbackground": False,
        "showspikes": False,
        "showticklabels": False,
        "zeroline": False,
    }
    grid = {"gridcolor": NEUTRAL, "gridwidth": 1, "nticks": 4}
    axes = {
        f"{axis}axis": {"title": {"text": name, "font": {"size": 12}}, **bare, **grid}
        for axis, name in zip("xyz", names, strict=True)
    }
    return {
        **axes,
        "aspectmode": aspect,
        "camera": {"eye": {"x": 1.35, "y": -1.55, "z": 0.75}, "center": {"z": -0.2}},
    }


def band(figure: go.Figure, values: Any, name: str, style: int, **panel: Any) -> None:
    """A median line in a band from least to most, for a pandas series grouped by x."""
    summary = values.agg(["min", "median", "max"]).dropna()
    x, colour = summary.index.to_numpy(), SERIES[style % len(SERIES)]
    first = not any(trace.name == name for trace in figure.data)
    outline = {"x": np.r_[x, x[::-1]], "y": np.r_[summary["max"], summary["min"][::-1]]}
    figure.add_scatter(
        **outline,
        mode="none",
        fill="toself",
        fillcolor=translucent(colour, 0.14),
        legendgroup=name,
        showlegend=False,
        hoverinfo="skip",
        **panel,
    )
    figure.add_scatter(
        x=x,
        y=summary["median"].to_numpy(),
        customdata=[[name, low, high] for low, high in summary[["min", "max"]].to_numpy().tolist()],
        name=name,
        legendgroup=name,
        showlegend=first,
        mode="lines+markers",
        line={"color": colour, "width": 2},
        marker={"symbol": SYMBOLS[style % len(SYMBOLS)], "size": 8},
        hovertemplate=name
        + " at %{x}: %{y:.3g} (%{customdata[1]:.3g} to %{customdata[2]:.3g})<extra></extra>",
        **panel,
    )


def reference_line(figure: go.Figure, x: float, text: str, **panel: Any) -> None:
    figure.add_vline(
        x,
        line={"color": NEUTRAL, "dash": "dot", "width": 1.5},
        annotation={"text": text, "font_size": 12},
        annotation_position="top right",
        **panel,
    )
