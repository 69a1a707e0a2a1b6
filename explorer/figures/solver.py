"""The FISTA animation, and the exact program's certificate."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from explorer.figures import theme
from explorer.figures.playback import animate
from overica_core.common import Array
from overica_core.exact import ExactSolution
from overica_core.fista import Trace
from overica_core.metrics import cosine_matrix

GAP_FLOOR = 1e-8  # where a gap of zero is drawn on the logarithmic axis


def fista_animation(trace: Trace, truth: Array, plain: Trace | None = None) -> go.Figure:
    """One solve, beside the true atom nearest its end. `truth` is (p, k) in B's coordinates."""
    eigenvalues, cosines = trace.eigenvalues, trace.cosines(truth)
    target = int(cosines[-1].argmax())
    atom, (p, k) = np.outer(truth[:, target], truth[:, target]), truth.shape
    titles = ["Iterate B", f"True atom {target + 1}", "Eigenvalues of B"]
    titles += ["Cosine to every true atom", "Objective", "Duality gap"]
    figure = theme.panels(
        titles, rows=2, vertical_spacing=0.24, horizontal_spacing=0.085, row_heights=[0.58, 0.42]
    )

    limit = float(np.abs(atom).max())
    figure.add_trace(theme.matrix(trace.iterates[0], limit, "B"), 1, 1)
    bars = {"showlegend": False, "hovertemplate": "%{x}: %{y:.3f}<extra></extra>"}
    figure.add_bar(x0=1, marker_color=theme.ITERATE, row=1, col=3, **bars)
    colours = [theme.TRUE if i == target else theme.translucent(theme.TRUE, 0.45) for i in range(k)]
    figure.add_bar(x0=1, marker_color=colours, row=2, col=1, **bars)
    curves = trace.values, trace.gaps.clip(min=GAP_FLOOR)
    for col in (2, 3):
        cursor = {"color": theme.ITERATE, "size": 11}
        figure.add_scatter(
            mode="markers", marker=cursor, showlegend=False, hoverinfo="skip", row=2, col=col
        )
    moving = list(range(len(figure.data)))

    true_atom = theme.matrix(atom, limit, "atom", scale=True)
    true_atom["colorbar"] |= {
        "x": 0.335,
        "y": 1,
        "yanchor": "top",
        "len": 0.46,
        "xanchor": "center",
        "title": None,
    }
    figure.add_trace(true_atom, 1, 2)
    _add_curves(figure, trace, "FISTA", {"color": theme.ITERATE})
    if plain is not None:
        _add_curves(
            figure, plain, "plain projected gradient", {"color": theme.ACCENT, "dash": "dash"}
        )

    for col in (1, 2):
        theme.square_cells(figure, 1, col)
        theme.label(figure, "column", "row" if col == 1 else "", 1, col)
    theme.label(figure, "rank", "eigenvalue", 1, 3)
    theme.label(figure, "true atom", "cosine", 2, 1)
    theme.label(figure, "step", "f(B)", 2, 2)
    theme.label(figure, "step", "gap", 2, 3)
    for (row, col), count in {(1, 3): p, (2, 1): k}.items():
        figure.update_xaxes(range=[0.4, count + 0.6], row=row, col=col)
        figure.update_yaxes(range=[0, 1.02], row=row, col=col)
    figure.update_yaxes(type="log", exponentformat="power", nticks=5, row=2, col=3)
    last = max(len(trace.values), len(plain.values) if plain else 0) - 1
    for col in (2, 3):
        figure.update_xaxes(range=[-0.04 * last, 1.04 * last], row=2, col=col)

    def at(step: int) -> list[dict[str, Any]]:
        return [
            {"type": "heatmap", "z": trace.iterates[step].astype(np.float32)},
            {"type": "bar", "y": eigenvalues[step].astype(np.float32)},
            {"type": "bar", "y": cosines[step].astype(np.float32)},
            *({"type": "scatter", "x": [step], "y": [curve[step]]} for curve in curves),
        ]

    return animate(theme.finish(figure, 500, bottom=100), moving, at, len(cosines), drop=42)


def _add_curves(figure: go.Figure, trace: Trace, name: str, line: dict[str, Any]) -> None:
    for col, curve in ((2, trace.values), (3, trace.gaps.clip(min=GAP_FLOOR))):
        shared = {"showlegend": col == 2, "row": 2, "col": col}
        hover = name + ", step %{x}: %{y:.3g}<extra></extra>"
        figure.add_scatter(
            y=curve, mode="lines", line=line, name=name, hovertemplate=hover, **shared
        )
        figure.add_scatter(
            x=trace.restarts,
            y=curve[trace.restarts],
            mode="markers",
            marker={"symbol": "line-ns-open", "size": 14, "color": line["color"], "line_width": 2},
            name="restart with a new G",
            hovertemplate="restart after step %{x}<extra></extra>",
            **shared | {"showlegend": col == 2 and name == "FISTA"},
        )


def certificate(solution: ExactSolution, truth: Array) -> go.Figure:
    """The exact optimum beside the nearest true atom, and the dual solution that proves it."""
    target = int(cosine_matrix(solution.direction[:, None], truth).argmax())
    atom = np.outer(truth[:, target], truth[:, target])
    titles = ["Optimum B", f"True atom {target + 1}", "Eigenvalues of B and of the dual Z"]
    figure = theme.panels(
        [*titles, "The ellipsoid at each true component"], rows=2, vertical_spacing=0.22
    )
    for col, (name, values) in enumerate({"B": solution.B, "atom": atom}.items(), start=1):
        figure.add_trace(theme.matrix(values, np.abs(atom).max(), name, scale=col == 2), 1, col)
        theme.square_cells(figure, 1, col)
        theme.label(figure, "column", "row", 1, col)
    figure.update_traces(colorbar={"y": 1, "yanchor": "top", "len": 0.45})
    primal, dual = np.linalg.eigvalsh(solution.B)[::-1], np.linalg.eigvalsh(solution.Z)
    for name, values, colour in (("B", primal, theme.ITERATE), ("Z", dual, theme.ACCENT)):
        figure.add_bar(x0=1, y=values, name=name, marker_color=colour, row=2, col=1)
    levels = np.einsum("ik,ij,jk->k", truth, solution.ellipsoid, truth)
    figure.add_scatter(
        x0=1, y=levels, mode="markers", name="dᵀYd", marker_color=theme.TRUE, row=2, col=2
    )
    theme.label(figure, "shared eigenvector", "eigenvalue", 2, 1)
    theme.label(figure, "true component d", "dᵀYd", 2, 2)
    figure.update_yaxes(range=[0, max(2, 1.1 * levels.max())], row=2, col=2)
    return theme.finish(figure, 500)
