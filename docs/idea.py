"""Rebuilds idea.png, the picture at the top of method.md, from real runs: `python -m docs.idea`."""

from pathlib import Path

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots
from scipy.spatial import ConvexHull

from benchmarks.driver import chromium
from overica_core import OverICA
from overica_core.common import Array, unit_columns
from overica_core.common.matching import match
from overica_core.planted.geometry import FeasibleSet
from overica_core.planted.problem import Problem
from overica_core.settings import Settings

# The seed was chosen for directions that lie well apart.
PROBLEM = Problem(p=3, k=4, n=50_000, sources=("sparse",), mixing_kind="pruned", seed=42)
TRUE, FOUND, ITERATE, GREY = "#3D8FD1", "#00A67A", "#9A6BD0", "#8A8F98"  # as in the explorer
REACH = 4.5  # of the axes in the sensors' plane
WIDTH, HEIGHT = 1200, 440


def draw_cloud(figure: go.Figure, X: Array, column: int) -> None:
    marker = {"size": 2.5, "color": GREY, "opacity": 0.5}
    figure.add_scatter(
        x=X[:3000, 0], y=X[:3000, 1], mode="markers", marker=marker, row=1, col=column
    )
    figure.update_xaxes(title="sensor 1", range=[-REACH, REACH], row=1, col=column)
    figure.update_yaxes(title="sensor 2", range=[-REACH, REACH], row=1, col=column)


def draw_directions(figure: go.Figure, mixing: Array, line: dict[str, object]) -> None:
    for x, y in 2 * REACH * (mixing[:2] / np.linalg.norm(mixing[:2], axis=0)).T:
        figure.add_scatter(x=[-x, x], y=[-y, y], mode="lines", line=line, row=1, col=3)


def draw_feasible_set(figure: go.Figure) -> None:
    """K has three dimensions. This is its shadow on a plane on which no atom is hidden."""
    root = np.linalg.cholesky(PROBLEM.mixing @ PROBLEM.mixing.T)
    K = FeasibleSet(unit_columns(np.linalg.solve(root, PROBLEM.mixing)))  # whitened, as in a fit
    corners = K.coordinates(K.atoms)
    plane = np.linalg.svd(corners[::2] - corners[1::2]).Vh[:2]
    shadow = K.outline(6000) @ plane.T
    rim = ConvexHull(shadow).vertices
    x, y = shadow[[*rim, rim[0]]].T
    fill = {"fill": "toself", "fillcolor": "rgba(61,143,209,0.12)"}
    figure.add_scatter(x=x, y=y, mode="lines", line={"color": TRUE}, **fill, row=1, col=2)
    for angle in np.radians(np.arange(20, 360, 45)):
        path = K.path(np.array([np.cos(angle), np.sin(angle)]) @ plane, Settings(PROBLEM.k))
        x, y = plane @ path.points.T
        style = {"line": {"color": ITERATE, "width": 1.5}, "marker": {"size": 5}}
        figure.add_scatter(x=x, y=y, mode="lines+markers", **style, row=1, col=2)
    x, y = plane @ corners.T
    places = ["top center" if height > 0 else "bottom center" for height in y]
    labels = {"text": [f"atom {i + 1}" for i in range(len(x))], "textposition": places}
    marker = {"size": 13, "color": TRUE}
    figure.add_scatter(x=x, y=y, mode="markers+text", marker=marker, **labels, row=1, col=2)
    figure.update_xaxes(visible=False, row=1, col=2)
    figure.update_yaxes(visible=False, scaleanchor="x2", row=1, col=2)


def main() -> None:
    X = PROBLEM.sample()
    found = OverICA(PROBLEM.k, refine=False, random_state=0).fit(X).mixing_
    titles = [
        "1. Three sensors hear four sources",
        "2. The solver climbs to the corners of K",
        f"3. All four directions, within {match(PROBLEM.mixing, found).degrees.max():.1f}°",
    ]
    figure = make_subplots(1, 3, subplot_titles=titles)
    draw_cloud(figure, X, 1)
    draw_feasible_set(figure)
    draw_cloud(figure, X, 3)
    draw_directions(figure, PROBLEM.mixing, {"color": TRUE, "width": 7, "dash": "dot"})
    draw_directions(figure, found, {"color": FOUND, "width": 2.5})
    margin = {"l": 60, "r": 20, "t": 40, "b": 50}
    figure.update_layout(
        template="simple_white", width=WIDTH, height=HEIGHT, margin=margin, showlegend=False
    )
    with chromium() as browser:
        page = browser.new_page(viewport={"width": WIDTH + 50, "height": HEIGHT + 50})
        page.set_content(figure.to_html(config={"staticPlot": True}))
        page.locator(".main-svg").first.screenshot(path=Path(__file__).with_name("idea.png"))


if __name__ == "__main__":
    main()
