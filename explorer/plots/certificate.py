"""The exact program's certificate."""

import numpy as np
import plotly.graph_objects as go

from explorer.plots import theme
from overica_core.common import Array, cosine_matrix
from overica_core.step_two.exact import ExactSolution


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
            theme.matrix(values, np.abs(atom).max(), name, "entry" if col == 2 else ""), 1, col
        )
        theme.square_cells(figure, 1, col)
        theme.label(figure, "column", "row", 1, col)
    figure.update_traces(colorbar={"y": 1, "yanchor": "top", "len": 0.45})
    primal, dual = np.linalg.eigvalsh(solution.B)[::-1], np.linalg.eigvalsh(solution.Z)
    for name, values, colour in (("B", primal, theme.ITERATE), ("Z", dual, theme.ACCENT)):
        figure.add_bar(x0=1, y=values, name=name, marker_color=colour, row=2, col=1)
    levels = np.einsum("ik,ij,jk->k", truth, solution.ellipsoid, truth)
    figure.add_scatter(
        x0=1, y=levels, mode="markers", name="dᵀEd", marker_color=theme.TRUE, row=2, col=2
    )
    theme.label(figure, "shared eigenvector", "eigenvalue", 2, 1)
    theme.label(figure, "true component d", "dᵀEd", 2, 2)
    figure.update_yaxes(range=[0, max(2, 1.1 * levels.max())], row=2, col=2)
    return theme.finish(figure, 500)
