"""Where each solve of the deflation ended."""

from collections.abc import Callable

import numpy as np
import plotly.graph_objects as go

from explorer.plots import theme
from overica_core.common import Array, cosine_matrix
from overica_core.common.matching import RECOVERED_COSINE
from overica_core.step_two.deflation import Deflation
from overica_core.step_two.fista import distance_from_span


def deflation_map(
    deflation: Deflation, to_data: Callable[[Array], Array], truth: Array
) -> go.Figure:
    """A column for each atom and each discarded cluster: its solves, and how well they lie in W."""
    k, labels = len(deflation.atoms), deflation.labels
    clusters = [atom.cluster for atom in deflation.atoms]
    adaptive = [i for i, cluster in enumerate(clusters) if cluster is None]
    n_kept = len(set(clusters) - {None})  # the best clusters have the lowest labels
    x = 1 + np.r_[np.where(labels < n_kept, labels, labels - n_kept + k), adaptive]
    y = np.array([np.sum(x[: i + 1] == column) for i, column in enumerate(x)])
    starts = deflation.starts if len(labels) else []  # only clustered ones have a column
    solves = starts + [deflation.atoms[i].solve for i in adaptive]
    ends = np.array([solve.direction for solve in solves]).T
    outside = distance_from_span(deflation.basis, ends).clip(min=1e-12)
    hit = cosine_matrix(to_data(ends), truth).max(axis=1) >= RECOVERED_COSINE
    started = np.arange(len(x)) < len(labels)

    figure = theme.panels(
        ["", ""], rows=2, shared_xaxes=True, vertical_spacing=0.06, row_heights=[0.6, 0.4]
    )
    groups = {
        "random start, on a true atom": (started & hit, theme.RECOVERED, "circle"),
        "random start, missed": (started & ~hit, theme.MISSED, "circle-open"),
        "adaptive, on a true atom": (~started & hit, theme.RECOVERED, "diamond"),
        "adaptive, missed": (~started & ~hit, theme.MISSED, "diamond-open"),
    }
    for name, (chosen, colour, symbol) in groups.items():
        for row, values in enumerate((y, outside), start=1):
            figure.add_scatter(
                x=x[chosen],
                y=values[chosen],
                mode="markers",
                marker={"color": colour, "symbol": symbol, "size": 9},
                name=name,
                legendgroup=name,
                showlegend=row == 1,
                hovertemplate=name + "<br>column %{x}: %{y:.3g}<extra></extra>",
                row=row,
                col=1,
            )
    _shade(figure, 0, "clusters kept", 0, n_kept)
    _shade(figure, 1, "adaptive" if adaptive else "repeats", n_kept, k)
    _shade(figure, 2, "discarded", k, int(x.max()))
    theme.label(figure, "", "solves that ended here", 1, 1)
    theme.label(figure, "atom, in the order found", "energy outside W", 2, 1)
    figure.update_yaxes(range=[0.3, y.max() + 0.7], dtick=max(int(y.max()) // 6, 1), row=1, col=1)
    figure.update_yaxes(**theme.log_axis(outside), row=2, col=1)
    return theme.finish(figure, 470).update_layout(margin_t=76)


def _shade(figure: go.Figure, depth: int, name: str, first: int, last: int) -> None:
    if last <= first:
        return
    fill = theme.translucent(theme.NEUTRAL, 0.05 + 0.08 * depth)
    figure.add_vrect(first + 0.5, last + 0.5, fillcolor=fill, line_width=0, layer="below")
    figure.add_annotation(
        x=(first + last + 1) / 2,
        y=1.04 if depth == 2 else 1,  # clear of a narrow neighbour's label
        yref="paper",
        yanchor="bottom",
        text=f"{name}: {last - first}",
        showarrow=False,
    )
