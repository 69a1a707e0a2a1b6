"""Recovered components against the true ones."""

import numpy as np
import plotly.graph_objects as go

from explorer.plots import theme
from overica_core.common import Array
from overica_core.common.matching import Match
from overica_core.common.symmetric import outer


def angle_labels(matched: Match) -> list[str]:
    return [
        f"{angle:.{int(angle < 10)}f}°" if column >= 0 else "none"
        for column, angle in zip(matched.order, matched.degrees, strict=True)
    ]


def _sheet(*mixings: Array) -> tuple[go.Figure, Array, Array]:
    """The atoms of each mixing (p, k), one below the other, and each stack's top and left."""
    p, k = mixings[0].shape
    columns = min(k, 10 if k <= 30 else 15 if k <= 60 else 20)
    rows, gap = -(-k // columns), _gap(p)
    label_room = max(p * columns // 18, 1) + gap
    wide, tall = p + 2 * gap, label_room + len(mixings) * (p + gap) - gap
    sheet = np.full((rows * tall, columns * wide), np.nan, np.float32)
    row, column = np.divmod(np.arange(k), columns)
    tops, lefts = row * tall + label_room, column * wide
    for index, mixing in enumerate(mixings):
        for top, left, atom in zip(tops + index * (p + gap), lefts, outer(mixing.T), strict=True):
            sheet[top : top + p, left : left + p] = atom / (np.abs(atom).max() or 1)
    picture = theme.matrix(sheet, 1, "", scale="entry ÷ the atom's largest")
    picture.update(x0=0, y0=0, hovertemplate=None, hoverinfo="skip")
    figure = go.Figure(picture)
    theme.square_cells(figure)
    figure.update_xaxes(visible=False, fixedrange=True, range=[-1, columns * wide - gap])
    figure.update_yaxes(fixedrange=True, autorange=False, range=[rows * tall, -1])
    height = int(np.clip(800 * rows * tall / (columns * wide), 220, 480 if k <= 30 else 760))
    return theme.finish(figure, height, legend=False).update_layout(margin_t=5), tops, lefts


def _gap(p: int) -> int:
    return max(p // 8, 1)


def atom_sheet(mixing: Array) -> go.Figure:
    """Each column's atom, under the column's index."""
    figure, tops, lefts = _sheet(mixing)
    figure.add_scatter(
        x=lefts + (len(mixing) - 1) / 2,
        y=tops - 0.5,
        text=[str(index) for index in range(len(tops))],
        mode="text",
        textposition="top center",
        hoverinfo="skip",
    )
    return figure.update_yaxes(visible=False)


def gallery(truth: Array, matched: Match) -> go.Figure:
    """Each true atom above its match, with the angle between their directions."""
    p, k = truth.shape
    figure, tops, lefts = _sheet(truth, matched.aligned)
    columns, gap = len(np.unique(lefts)), _gap(p)
    centres, good = lefts + (p - 1) / 2, matched.is_recovered
    labels = [
        text if ok else f"✕ {text}" for ok, text in zip(good, angle_labels(matched), strict=True)
    ]
    font = {
        "color": theme.outcome_colours(good),
        "size": 13 if columns <= 15 else 11,
        "weight": 600,
    }
    figure.add_scatter(
        x=centres,
        y=tops - 0.5,
        text=labels,
        mode="text",
        textposition="top center",
        textfont=font,
        unselected={"textfont": {"color": theme.NEUTRAL}},  # or a click would fade them all away
        hoverinfo="skip",
    )
    around_x, around_y = (
        np.array([0, p, p, 0, 0, np.nan]),
        np.array([0, 0, 1, 1, 0, np.nan]) * (2 * p + gap),
    )
    figure.add_scatter(
        x=(lefts[~good, None] + around_x - 0.5).ravel(),
        y=(tops[~good, None] + around_y - 0.5).ravel(),
        mode="lines",
        line={"color": theme.MISSED, "width": 2},
        hoverinfo="skip",
    )
    figure.add_scatter(  # a heatmap reports no clicks, so unseen markers take them
        x=centres,
        y=tops + p,
        customdata=np.arange(1, k + 1).tolist(),
        text=labels,
        mode="markers",
        marker={"size": 600 // max(columns, 10), "opacity": 0, "symbol": "square"},
        selected={"marker": {"opacity": 0}},
        unselected={"marker": {"opacity": 0}},
        hovertemplate="pair %{customdata}: %{text}<br>click for detail<extra></extra>",
    )
    row_tops = np.unique(tops)
    ticks = np.ravel([row_tops + p / 2 - 0.5, row_tops + 1.5 * p + gap - 0.5], "F")
    return figure.update_yaxes(tickvals=ticks, ticktext=["true", "found"] * len(row_tops))


def cosine_map(truth: Array, matched: Match) -> go.Figure:
    figure = go.Figure().add_heatmap(
        z=np.abs(truth.T @ matched.aligned).astype(np.float32),
        x0=1,
        y0=1,
        zmin=0,
        zmax=1,
        colorscale=theme.MAGNITUDE,
        colorbar={"title": {"text": "|cos|", "side": "right"}, "thickness": 10},
        hovertemplate="true %{y}, found %{x}: %{z:.3f}<extra></extra>",
    )
    theme.square_cells(figure)
    theme.label(figure, "found component, in matched order", "true component")
    ticks = theme.whole_ticks(truth.shape[1])
    figure.update_layout(xaxis=ticks, yaxis=ticks)
    return theme.finish(figure, 400, legend=False)


def certainty(matched: Match, uncertainty: Array) -> go.Figure:
    """Each component's angle to the truth, against the cone that the fit gave it without one."""
    hover = "component %{x}: %{y:.2g}°<extra></extra>"
    figure = go.Figure().add_bar(
        x0=1,
        y=uncertainty[matched.order],
        name="uncertainty",
        marker_color=theme.translucent(theme.NEUTRAL, 0.35),
        hovertemplate=hover,
    )
    for name, good, colour, symbol in (
        ("error, recovered", matched.is_recovered, theme.RECOVERED, "circle"),
        ("error, missed", ~matched.is_recovered, theme.MISSED, "x"),
    ):
        figure.add_scatter(
            x=1 + np.flatnonzero(good),
            y=matched.degrees[good],
            name=name,
            mode="markers",
            marker={"color": colour, "symbol": symbol, "size": 9},
            hovertemplate=hover,
        )
    theme.label(figure, "true component", "angle (°)")
    return theme.finish(figure.update_xaxes(**theme.whole_ticks(len(matched.order))), 400)


def pair_atoms(true: Array, found: Array) -> go.Figure:
    atoms = {"True": outer(true), "Found": outer(found), "Difference": outer(found) - outer(true)}
    figure = theme.panels(list(atoms), horizontal_spacing=0.04, shared_yaxes=True)
    for col, (name, atom) in enumerate(atoms.items(), start=1):
        figure.add_trace(theme.matrix(atom, np.abs(true).max() ** 2, name), 1, col)
        theme.square_cells(figure, 1, col)
        theme.label(figure, "sensor", "sensor" if col == 1 else "", 1, col)
    ticks = theme.whole_ticks(len(true))
    figure.update_xaxes(**ticks).update_yaxes(matches=None, **ticks)
    return theme.finish(figure, 270, legend=False)


def pair_entries(true: Array, found: Array, recovered: bool) -> go.Figure:
    figure = go.Figure()
    outcome = ("recovered", theme.RECOVERED) if recovered else ("missed", theme.MISSED)
    for values, (name, colour) in ((true, ("true", theme.TRUE)), (found, outcome)):
        figure.add_bar(x0=1, y=values, name=name, marker_color=colour)
    theme.label(figure, "sensor", "entry of d")
    return theme.finish(figure.update_xaxes(**theme.whole_ticks(len(true))), 270)


def sphere(truth: Array, matched: Match) -> go.Figure:
    """For p = 3: every direction as an arrow to the unit sphere."""
    around, up = np.meshgrid(np.linspace(0, 2 * np.pi, 33), np.linspace(0, np.pi, 17))
    figure = go.Figure().add_surface(
        x=np.cos(around) * np.sin(up),
        y=np.sin(around) * np.sin(up),
        z=np.cos(up),
        opacity=0.12,
        colorscale=[[0, theme.NEUTRAL], [1, theme.NEUTRAL]],
        showscale=False,
        hoverinfo="skip",
    )
    good = matched.is_recovered
    groups = (
        ("true", theme.TRUE, 1.2 * truth),
        ("recovered", theme.RECOVERED, matched.aligned[:, good]),
        ("missed", theme.MISSED, matched.aligned[:, ~good & (matched.order >= 0)]),
    )
    for name, colour, tips in (group for group in groups if group[2].size):
        line = {"color": colour, "width": 4 if name == "true" else 8}
        figure.add_scatter3d(
            **theme.spokes(tips, both_ways=False), mode="lines", line=line, name=name
        )
        for tip in tips.T:  # one trace a head: Plotly sizes cones by their distances
            figure.add_cone(
                **dict(zip("xyzuvw", np.r_[tip, tip][:, None], strict=True)),
                sizemode="raw",
                sizeref=0.16,
                anchor="center",
                colorscale=[[0, colour], [1, colour]],
                showscale=False,
                hoverinfo="name",
                name=name,
            )
    figure.update_layout(scene=theme.scene([f"sensor {i}" for i in (1, 2, 3)]))
    return theme.finish(figure, 400)


def angle_curves(runs: dict[str, Match]) -> go.Figure:
    """Each run's angles, sorted, against the 8° within which a component counts as recovered."""
    figure = go.Figure()
    for (name, matched), colour, symbol in zip(
        runs.items(), theme.SERIES, theme.SYMBOLS, strict=False
    ):
        marker = {"color": colour, "symbol": symbol}
        figure.add_scatter(
            x0=1,
            y=np.sort(matched.degrees).clip(min=0.01),
            name=name,
            mode="lines+markers",
            marker=marker,
        )
    figure.add_scatter(
        x=[1, max(len(m.degrees) for m in runs.values())],
        y=[8.1, 8.1],
        name="recovered below this",
        mode="lines",
        line={"color": theme.NEUTRAL, "dash": "dot"},
    )
    theme.label(figure, "component, from best to worst", "angle to the truth (°)")
    return theme.finish(
        figure.update_yaxes(**theme.log_axis(np.concatenate([trace.y for trace in figure.data]))),
        360,
    )
