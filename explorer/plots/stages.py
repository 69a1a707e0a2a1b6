"""The data, and Step I's spectrum."""

import numpy as np
import plotly.graph_objects as go

from explorer.plots import theme
from overica_core.common import Array
from overica_core.step_one.subspace import Subspace


def data_cloud(X: Array, mixing: Array, sources: dict[str, Array]) -> go.Figure:
    """Samples on the first sensors with the true directions, and each kind of source."""
    dim = 3 if X.shape[1] == 3 else 2
    specs = [[{"type": "scene" if dim == 3 else "xy"}, {}]]
    titles = ["What the sensors see", "What was mixed"]
    figure = theme.panels(titles, specs=specs, column_widths=[0.6, 0.4], horizontal_spacing=0.1)
    dots = {"size": 6 - dim - dim // 3, "color": theme.NEUTRAL, "opacity": 0.45}
    cloud = theme.coordinates(X[:, :dim])
    figure.add_trace(
        cloud | {"mode": "markers", "marker": dots, "name": "samples", "hoverinfo": "skip"}, 1, 1
    )
    shadows = mixing[:dim]
    reach = np.quantile(np.abs(X[:, :dim]), 0.998) / (np.linalg.norm(shadows, axis=0).max() or 1)
    lines = {"type": cloud["type"], **theme.spokes(reach * shadows), "mode": "lines"}
    names = np.repeat([f"true direction {i + 1}" for i in range(mixing.shape[1])], 3)
    style = {"line": {"color": theme.TRUE, "width": 3 * dim - 4.5}, "name": "true directions"}
    figure.add_trace(lines | style | {"text": names, "hoverinfo": "text"}, 1, 1)
    if dim == 3:
        figure.update_layout(scene=theme.scene([f"sensor {i}" for i in (1, 2, 3)]))
    else:
        theme.label(figure, "sensor 1", "sensor 2", 1, 1)
        figure.update_yaxes(scaleanchor="x", row=1, col=1)

    edges = np.linspace(-4.1, 4.1, 42)
    for (name, values), colour in zip(sources.items(), theme.SERIES, strict=False):
        density = np.histogram(values, edges)[0] / values.size / 0.2
        line = {"color": colour, "shape": "hvh"}
        figure.add_scatter(
            x=edges[1:] - 0.1, y=density, name=name, mode="lines", line=line, row=1, col=2
        )
    theme.label(figure, "value of a source", "density", 1, 2)
    figure.update_yaxes(range=[0, 1], row=1, col=2)  # a sparse source's spike runs off the top
    return theme.finish(figure, 470)


def spectrum(subspace: Subspace, k: int, height: int = 440) -> go.Figure:
    return singular_values(subspace.spectrum, subspace.noise_floor, k, height)


def singular_values(
    descending: Array, noise_floor: float | None, k: int, height: int = 440
) -> go.Figure:
    """Step I's singular values, the cut at k and the noise floor."""
    top = descending[0] or 1.0
    values = descending[: max(2 * k, 20)].clip(min=1e-8 * top)
    figure = go.Figure()
    parts = ("kept as W", theme.ITERATE, 0, k), ("discarded", theme.NEUTRAL, k, len(values))
    for name, colour, first, last in parts:
        figure.add_scatter(
            x=np.arange(first, last) + 1,
            y=values[first:last],
            name=name,
            mode="markers",
            marker={"color": colour, "size": 7},
            hovertemplate="direction %{x}: %{y:.3g}<extra></extra>",
        )
    if noise_floor:
        line = {"color": theme.ACCENT, "dash": "dash"}
        floor = [noise_floor] * 2
        figure.add_scatter(x=[1, len(values)], y=floor, name="noise floor", mode="lines", line=line)
    theme.reference_line(figure, k + 0.5, f"cut at k = {k}")
    theme.label(figure, "direction, by strength", "singular value")
    figure.update_yaxes(**theme.log_axis(values))
    return theme.finish(figure, height)
