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
# The two matrices stand close together, and the plots leave room for their labels.
DOMAINS = {
    "xaxis": [0, 0.235],
    "xaxis2": [0.25, 0.485],
    "xaxis3": [0.56, 0.74],
    "xaxis4": [0.82, 1],
    "xaxis5": [0.56, 0.74],
    "xaxis6": [0.82, 1],
}
COLOUR_BAR = {
    "orientation": "h",
    "x": 0.2425,
    "y": 0,
    "yanchor": "top",
    "len": 0.3,
    "thickness": 8,
    "ypad": 0,
}


def fista_animation(trace: Trace, truth: Array, plain: Trace | None = None) -> go.Figure:
    """One solve, beside the true atom nearest its end. `truth` is (p, k) in B's coordinates."""
    eigenvalues, cosines = trace.eigenvalues, trace.cosines(truth)
    target = int(cosines[-1].argmax())
    atom, (p, k) = np.outer(truth[:, target], truth[:, target]), truth.shape
    titles = ["Iterate B", f"True atom {target + 1}", "Eigenvalues of B", "Objective"]
    figure = theme.panels(
        [*titles, "Cosine to each atom", "Duality gap"],
        rows=2,
        specs=[[{"rowspan": 2}, {"rowspan": 2}, {}, {}], [None, None, {}, {}]],
        vertical_spacing=0.27,
    )
    for name, domain in DOMAINS.items():
        figure.layout[name].domain = domain
    for title, axis in zip(figure.layout.annotations, DOMAINS.values(), strict=False):
        title.x = sum(axis) / 2

    limit = float(np.abs(atom).max())
    figure.add_trace(theme.matrix(trace.iterates[0], limit, "B"), 1, 1)
    bars = {"x0": 1, "showlegend": False, "hovertemplate": "%{x}: %{y:.3f}<extra></extra>"}
    figure.add_bar(marker_color=theme.ITERATE, row=1, col=3, **bars)
    colours = [theme.translucent(theme.TRUE, 1 if i == target else 0.45) for i in range(k)]
    figure.add_bar(marker_color=colours, row=2, col=3, **bars)
    cursor = {"mode": "markers", "marker": {"color": theme.ITERATE, "size": 11}}
    for row in (1, 2):
        figure.add_scatter(showlegend=False, hoverinfo="skip", row=row, col=4, **cursor)
    moving = list(range(len(figure.data)))

    true_atom = theme.matrix(atom, limit, "atom", scale="entry")
    true_atom["colorbar"] = COLOUR_BAR
    figure.add_trace(true_atom, 1, 2)
    _add_curves(figure, trace, "FISTA", {"color": theme.ITERATE})
    if plain is not None:
        dashed = {"color": theme.ACCENT, "dash": "dash"}
        _add_curves(figure, plain, "plain projected gradient", dashed)
    _fix_axes(figure, p, k, max(len(trace.values), len(plain.values) if plain else 0) - 1)

    def at(step: int) -> list[dict[str, Any]]:
        return [
            {"type": "heatmap", "z": trace.iterates[step].astype(np.float32)},
            {"type": "bar", "y": eigenvalues[step].astype(np.float32)},
            {"type": "bar", "y": cosines[step].astype(np.float32)},
            *({"type": "scatter", "x": [step], "y": [curve[step]]} for curve in _curves(trace)),
        ]

    return animate(theme.finish(figure, 480, bottom=100), moving, at, len(cosines), drop=42)


def _curves(trace: Trace) -> tuple[Array, Array]:
    return trace.values, trace.gaps.clip(min=GAP_FLOOR)


def _add_curves(figure: go.Figure, trace: Trace, name: str, line: dict[str, Any]) -> None:
    tick = {"symbol": "line-ns-open", "size": 14, "color": line["color"], "line_width": 2}
    for row, curve in enumerate(_curves(trace), start=1):
        figure.add_scatter(
            y=curve,
            mode="lines",
            line=line,
            name=name,
            hovertemplate=name + ", step %{x}: %{y:.3g}<extra></extra>",
            showlegend=row == 1,
            row=row,
            col=4,
        )
        figure.add_scatter(
            x=trace.restarts,
            y=curve[trace.restarts],
            mode="markers",
            marker=tick,
            name="restart with a new G",
            hovertemplate="restart after step %{x}<extra></extra>",
            showlegend=row == 1 and name == "FISTA",
            row=row,
            col=4,
        )


def _fix_axes(figure: go.Figure, p: int, k: int, last_step: int) -> None:
    """Ranges must not follow the frames. One layout update is far quicker than many."""

    def axis(title: str, **options: Any) -> dict[str, Any]:
        return {"title": {"text": title, "standoff": 4}, **options}

    cells = {"showgrid": False, "zeroline": False, "constrain": "domain", **theme.whole_ticks(p)}
    rows = {"range": [p + 0.5, 0.5], "constraintoward": "top", "domain": [0.16, 1], **cells}
    unit, steps = [0, 1.02], [-0.04 * last_step, 1.04 * last_step]
    figure.update_layout(
        xaxis=axis("column", **cells),
        yaxis=axis("row", scaleanchor="x", **rows),
        xaxis2=axis("column", **cells),
        yaxis2=axis("", scaleanchor="x2", showticklabels=False, **rows),
        xaxis3=axis("rank", range=[0.4, p + 0.6], **theme.whole_ticks(p)),
        yaxis3=axis("eigenvalue", range=unit),
        xaxis4=axis("step", range=steps),
        yaxis4=axis("f(B)"),
        xaxis5=axis("true atom", range=[0.4, k + 0.6], **theme.whole_ticks(k)),
        yaxis5=axis("cosine", range=unit),
        xaxis6=axis("step", range=steps),
        yaxis6=axis("gap", type="log", exponentformat="power", nticks=5),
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
        figure.add_trace(
            theme.matrix(values, np.abs(atom).max(), name, "entry" * (col == 2)), 1, col
        )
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
