"""Where each objective leads."""

import numpy as np
import plotly.graph_objects as go

from explorer.plots import theme
from explorer.plots.scenes.geometry import atom_name
from overica_core.common import Array
from overica_core.planted.geometry import NO_ATOM

ATOM_COLOURS = theme.SERIES[1:5]  # the first is the iterate's


def destination_map(
    azimuths: Array, elevations: Array, atoms: Array, current: tuple[int, int]
) -> go.Figure:
    """`atoms` is (elevations, azimuths): the atom that the objective in each direction leads to."""
    figure = go.Figure()
    for atom in np.unique(atoms).tolist():
        colour = theme.translucent(theme.NEUTRAL, 0.3) if atom == NO_ATOM else ATOM_COLOURS[atom]
        share = np.average(np.mean(atoms == atom, axis=1), weights=np.cos(np.radians(elevations)))
        name = f"{atom_name(atom)} ({share:.0%})"
        figure.add_heatmap(
            x=azimuths,
            y=elevations,
            z=np.where(atoms == atom, 1, np.nan).astype(np.float32),
            colorscale=[[0, colour], [1, colour]],
            showscale=False,
            showlegend=True,
            name=name,
            hoverongaps=False,
            hovertemplate="%{x}°, %{y}°: " + name + "<extra></extra>",
        )
    flat = len(elevations) == 1
    marker = {"size": 14, "symbol": "x", "color": "white", "line": {"color": "black", "width": 1.5}}
    figure.add_scatter(
        x=[current[0]], y=[0 if flat else current[1]], mode="markers", marker=marker, name="your G"
    )
    theme.label(figure, "azimuth of G (°)", "elevation of G (°)")
    figure.update_xaxes(range=[0, 360], dtick=90).update_yaxes(
        visible=not flat, dtick=45, showgrid=False, zeroline=False
    )
    return theme.finish(figure, 190 if flat else 400).update_layout(margin_t=70)
