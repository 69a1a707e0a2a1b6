"""The exact program's figures: the phase transition, and the theorem."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from explorer.plots import theme
from explorer.views.experiments.figures.layout import captioned, colour_bar
from explorer.views.experiments.findings.exact_program import OBJECTIVES, solved
from overica_core.experiments.bounds import conjectured_limit, proven_limit

Z_95 = 1.96  # standard deviations that hold 95 % of a normal law
_INTERVALS = "Bands are 95 % intervals for the share"


def phase_transition(rows: pd.DataFrame, score: str) -> list[go.Figure]:
    rows = solved(rows)
    if rows.empty:
        return []
    grids = [_grid(rows[rows["objective"] == name], title) for name, title in OBJECTIVES.items()]
    curves = go.Figure()
    for style, (name, title) in enumerate(OBJECTIVES.items()):
        trials = rows[rows["objective"] == name]
        shares = (trials["k"] / conjectured_limit(trials["p"])).round(1)
        _share_curve(curves, trials["success"].groupby(shares), title, style)
    theme.reference_line(curves, 1, "p²/4")
    theme.label(curves, "sources k ÷ (p²/4)", "share that end on an atom")
    return [
        *captioned(
            grids,
            "Each square is a cell of the grid: see where yellow turns to violet against the solid "
            "curve.",
            440,
        ),
        *captioned([curves], f"All p together. {_INTERVALS}: the choice of G moves the cliff."),
    ]


def theorem(rows: pd.DataFrame, score: str) -> list[go.Figure]:
    figure = go.Figure()
    for style, (p, trials) in enumerate(solved(rows).groupby("p")):
        _share_curve(figure, trials.groupby("k")["on_best"], f"p = {p}", style)
        figure.add_scatter(
            x=[proven_limit(p)] * 2,
            y=[0, 1.08],
            mode="lines+text",
            text=["", f"{proven_limit(p):.0f}"],
            textposition="top center",
            line={"color": theme.SERIES[style], "dash": "dash"},
            legendgroup=f"p = {p}",
            showlegend=False,
            hovertemplate=f"2p·log p = %{{x:.0f}} at p = {p}<extra></extra>",
        )
    theme.label(figure, "sources k", "share that end on the best atom")
    figure.update_yaxes(range=[-0.03, 1.18], tickvals=np.linspace(0, 1, 6))
    caption = f"Each dashed line is 2p·log p for the curve of its colour. {_INTERVALS}."
    return captioned([figure], caption)


def _grid(rows: pd.DataFrame, title: str) -> go.Figure:
    cells = rows.groupby(["p", "k"], as_index=False)["success"].agg(["mean", "sum", "size"])
    figure = go.Figure(layout={"title_text": title})
    p = np.linspace(cells["p"].min(), cells["p"].max(), 50)
    curves: dict[str, tuple[Callable[[Any], Any], str, str]] = {
        "p(p+1)/2": (lambda p: p * (p + 1) / 2, "dot", theme.NEUTRAL),
        "p²/4, conjectured": (conjectured_limit, "solid", theme.MISSED),
        "2p·log p, proven as p → ∞": (proven_limit, "dash", theme.TRUE),
    }
    for name, (k, dash, colour) in curves.items():
        figure.add_scatter(
            x=p, y=k(p), name=name, mode="lines", line={"dash": dash, "color": colour}
        )
    figure.add_scatter(
        x=cells["p"],
        y=cells["k"],
        mode="markers",
        showlegend=False,
        marker={
            "color": cells["mean"],
            "cmin": 0,
            "cmax": 1,
            "colorscale": theme.MAGNITUDE,
            "colorbar": colour_bar("share that end on an atom"),
            "size": 9,
            "symbol": "square",
            "line": {"width": 0.5, "color": theme.NEUTRAL},
        },
        customdata=cells[["sum", "size"]].to_numpy(),
        hovertemplate="p = %{x}, k = %{y}: %{customdata[0]} of %{customdata[1]} trials"
        "<extra></extra>",
    )
    theme.label(figure, "sensors p", "sources k")
    return figure.update_yaxes(**theme.log_axis(cells["k"].to_numpy()))


def _share_curve(figure: go.Figure, outcomes: Any, name: str, style: int) -> None:
    """The share of successes in a series grouped by x, in its 95 % interval by Wilson's score."""
    hits, count = outcomes.sum(), outcomes.size()
    centre = (hits + Z_95**2 / 2) / (count + Z_95**2)
    half = Z_95 * np.sqrt(hits * (count - hits) / count + Z_95**2 / 4) / (count + Z_95**2)
    # The least, the median and the greatest of these three are the band and its line.
    ends = pd.concat([(centre - half).round(9), hits / count, (centre + half).round(9)])
    theme.band(figure, ends.groupby(level=0), name, style)
