"""Figures that compare methods, or ways to draw a mixing matrix."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from explorer.plots import theme
from explorer.views.experiments.figures.layout import captioned
from explorer.views.experiments.figures.styles import METHOD_STYLES, colour_of
from explorer.views.experiments.findings.accuracy import size_title
from explorer.views.experiments.findings.summary import MEDIANS, SCORE_TITLES
from overica_core.common.symmetric import symmetric_dim
from overica_core.experiments.bounds import conjectured_limit
from overica_core.planted.metrics import recovery_vector
from overica_core.planted.mixing import MIXING_KINDS

AXIS_TITLES = {"k": "sources k", "n": "samples n", "p": "sensors p"}
_BANDS = "Lines are medians, and bands run from the least to the greatest trial"
_PICK = "Double-click a name to see it alone."


def population(rows: pd.DataFrame, score: str) -> list[go.Figure]:
    p = int(rows["p"].iloc[0])
    marks = {"p": p, "p²/4": conjectured_limit(p), "m": symmetric_dim(p)}
    errors = [_methods(rows, "k", error) for error in ("a_error", "f_error")]
    for figure in errors:
        for name, k in marks.items():
            theme.reference_line(figure, k, name)
    caption = f"{_BANDS}: see where each leaves zero. Past m = p(p+1)/2 only guessing runs."
    return [*captioned(errors, caption), *_recovery_vectors(rows, "k")]


def sample_size(rows: pd.DataFrame, score: str) -> list[go.Figure]:
    figure = _methods(rows, "n", score, log=score != "recovered")
    figure.update_xaxes(type="log", tickvals=np.unique(rows["n"]), tickformat="~s")
    return [*captioned([figure], f"{_BANDS}. {_PICK}", 540), *_recovery_vectors(rows, "n")]


def runtime(rows: pd.DataFrame, score: str) -> list[go.Figure]:
    figures = [_methods(rows, "k", "cpu_seconds", log=True), _methods(rows, "k", score)]
    caption = f"{_BANDS}. Time is CPU time on one thread; FOOBI's grows like k⁶. {_PICK}"
    return [*captioned(figures, caption, 500), *_recovery_vectors(rows, "k")]


def memory(rows: pd.DataFrame, score: str) -> list[go.Figure]:
    figures = [_methods(rows, "p", cost, log=True) for cost in ("peak_mb", "cpu_seconds")]
    figures.append(_methods(rows, "p", score))
    for figure in figures:
        figure.update_xaxes(type="log", tickvals=np.unique(rows["p"]))
    caption = (
        f"{_BANDS}, with k = 1.25·p skewed sources. On these axes a power of p is a straight line. "
        "CPU time is summed over threads."
    )
    return captioned(figures, caption)


def coherence(rows: pd.DataFrame, score: str) -> list[go.Figure]:
    figures = []
    for ratio, title in {1: "Complete, k = p", 2: "Overcomplete, k = 2p"}.items():
        figure = go.Figure(layout={"title_text": title, "yaxis_range": [0, 1.02]})
        for kind, trials in rows[rows["k_over_p"] == ratio].groupby("mixing_kind"):
            theme.band(figure, trials.groupby("p")["coherence"], kind, MIXING_KINDS.index(kind))
        theme.label(figure, "sensors p", "coherence")
        figures.append(figure)
    return captioned(figures, f"{_BANDS}: coherence falls slowly as p grows.")


def beside_fastica(rows: pd.DataFrame, score: str) -> list[go.Figure]:
    caption = f"{MEDIANS}. The SDP on the cumulant is where OverICA's last stages start from."
    return captioned(_by_size(rows, "degrees"), caption, 380, width=330)


def real_sources(rows: pd.DataFrame, score: str) -> list[go.Figure]:
    found = f"{MEDIANS}. Recovered means within 8°; SOBI and FastICA cannot pass p."
    times = "Time on one thread. A rival's leaves out the search for its best settings."
    return [
        *captioned(_by_size(rows, "recovered", log=False), found, 460),
        *captioned(_by_size(rows, "cpu_seconds"), times, 460),
    ]


def _by_size(rows: pd.DataFrame, score: str, log: bool = True) -> list[go.Figure]:
    """A figure for each size, with a dot and a bar for each method on each kind of source."""
    figures = []
    for (p, k), trials in rows.groupby(["p", "k"], sort=False):
        figure = go.Figure(layout={"title_text": size_title(p, k), "scattermode": "group"})
        for method, at in _by_method(trials):
            ends = at.groupby("sources", sort=False)[score].agg(["min", "median", "max"])
            low, middle, high = ends.to_numpy().T
            figure.add_scatter(
                x=middle,
                y=ends.index,
                orientation="h",
                name=method,
                mode="markers",
                marker={"color": colour_of(method), "symbol": theme.SYMBOLS[METHOD_STYLES[method]]},
                error_x={"array": high - middle, "arrayminus": middle - low, "width": 0},
                customdata=np.c_[low, high].tolist(),
                hovertemplate=method + ", %{y}: %{x:.3~r} (%{customdata[0]:.3~r} to "
                "%{customdata[1]:.3~r})<extra></extra>",
            )
        theme.label(figure, SCORE_TITLES[score], "sources")
        axis = theme.log_axis(trials[score].to_numpy()) if log else {"dtick": 1}
        figure.update_xaxes(**axis, showgrid=True)
        figure.update_layout(scattergap=0.4, yaxis={"autorange": "reversed", "showgrid": False})
        figures.append(figure.update_traces(marker_size=8, cliponaxis=False))
    return figures


def _by_method(rows: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    groups = dict(list(rows.groupby("method")))
    return [(method, groups[method]) for method in METHOD_STYLES if method in groups]


def _methods(rows: pd.DataFrame, x: str, score: str, log: bool = False) -> go.Figure:
    figure, values = go.Figure(), rows[score].astype(float)
    for method, trials in _by_method(rows):
        theme.band(figure, values[trials.index].groupby(trials[x]), method, METHOD_STYLES[method])
    figure.update_traces(selector={"name": "Random"}, mode="lines", line_dash="dash")
    theme.label(figure, AXIS_TITLES[x], SCORE_TITLES[score])
    return figure.update_yaxes(**theme.log_axis(values.to_numpy())) if log else figure


def _recovery_vectors(rows: pd.DataFrame, x: str) -> list[go.Figure]:
    """The paper's recovery vectors: the share of trials that recovered at least i components."""
    rows = rows[rows["method"] != "Random"].dropna(subset="recovered")
    figures = []
    for method, trials in _by_method(rows):
        cells, most = trials.groupby(x), int(rows["k"].max())
        shares = np.array([recovery_vector(counts, most) for _, counts in cells["recovered"]])
        labels = [f"{at / 1000:g}k" if x == "n" else str(at) for at in cells.groups]
        bars = go.Heatmap(
            x=labels,
            y0=1,
            z=shares.T,
            zmin=0,
            zmax=1,
            xgap=2,
            colorscale=[[end, theme.translucent(theme.RECOVERED, end)] for end in (0, 1)],
            showscale=False,
            hovertemplate=x + " = %{x}: at least %{y} in %{z:.0%} of trials<extra></extra>",
        )
        everything = go.Scatter(
            x=labels,
            y=cells["k"].max() + 0.5,
            mode="lines",
            line={"color": theme.TRUE, "shape": "hvh"},
            hoverinfo="skip",
        )
        figure = go.Figure([bars, everything], {"title_text": method, "showlegend": False})
        theme.label(figure, AXIS_TITLES[x], "recovered at least")
        figures.append(figure.update_xaxes(type="category").update_yaxes(range=[0, most + 1]))
    caption = (
        "Recovery vectors. A bar is solid up to the count that every trial recovered within 8°, "
        "and fades with the share that recovered more. The line is all k."
    )
    return captioned(figures, caption, 250, width=330)
