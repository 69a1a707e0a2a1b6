"""Components of image patches."""

import base64
from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from explorer.plots import theme
from overica_core.common import Array
from overica_core.io.images.writing import png_bytes
from overica_core.vision.features import FREQUENCIES, Features
from overica_core.vision.patches import as_patches

ZOOM = 6


def patch_detail(mixing: Array, features: Features, index: int) -> go.Figure:
    figure = theme.panels([f"Component {index + 1}", "Its spectrum"], rows=2, vertical_spacing=0.2)
    grey = {"colorscale": [[0, "black"], [1, "white"]]}
    figure.add_trace(theme.matrix(as_patches(mixing)[index], 1, "pixel") | grey, 1, 1)
    figure.add_heatmap(
        z=features.spectra[index],
        x=FREQUENCIES,
        y=FREQUENCIES,
        colorscale=theme.MAGNITUDE,
        showscale=False,
        hovertemplate="%{x:.2f}, %{y:.2f} cycles a pixel: %{z:.2f}<extra></extra>",
        row=2,
        col=1,
    )
    for row, unit in ((1, "pixel"), (2, "cycles a pixel")):
        theme.square_cells(figure, row, 1)
        theme.label(figure, unit, unit, row, 1)
    return theme.finish(figure, 470, legend=False)


def orientations(features: Features, chosen: int) -> go.Figure:
    figure = _dots(features.orientation, features.frequency, chosen)
    theme.label(figure, "orientation of the stripes (°)", "cycles a pixel")
    return figure.update_xaxes(range=[-5, 185], dtick=45)


def positions(features: Features, chosen: int) -> go.Figure:
    figure = _dots(features.x + 1, features.y + 1, chosen)
    theme.label(figure, "column of the patch", "row")
    return figure.update_yaxes(autorange="reversed", scaleanchor="x")


def coding_errors(errors: Mapping[str, Array], counts: Mapping[str, int], marked: int) -> go.Figure:
    """Each set's error, from one component a patch on. The first set is the one in question."""
    figure = go.Figure()
    for i, (name, each) in enumerate(errors.items()):
        figure.add_scatter(
            x=np.arange(1, len(each)),
            y=each[1:],
            name=f"{name}: {counts[name]}",
            line={"color": theme.SERIES[i], "width": 2 if i else 4},
            marker={"symbol": theme.SYMBOLS[i], "size": 7},
            hovertemplate="%{y:.2f}",
        )
    theme.reference_line(figure, marked, "")
    theme.label(figure, "components a patch", "error, in grey levels")
    figure.update_xaxes(dtick=1).update_yaxes(rangemode="tozero")
    return theme.finish(figure, 320).update_layout(hovermode="x unified")


def photograph(grey: Array) -> go.Figure:
    return _as_picture(_picture(grey))


def response_map(response: Array) -> go.Figure:
    limit = float(np.quantile(np.abs(response), 0.998))
    return _as_picture(theme.matrix(response, limit, "response", scale="standard deviations"))


def _dots(x: Array, y: Array, chosen: int) -> go.Figure:
    is_chosen = np.arange(len(x)) == chosen
    figure = go.Figure().add_scatter(
        x=x,
        y=y,
        mode="markers",
        marker={
            "color": np.where(is_chosen, theme.ACCENT, theme.ITERATE).tolist(),
            "size": np.where(is_chosen, 16, 7),
            "line_width": 0,
        },
        customdata=np.arange(len(x)) + 1,
        hovertemplate="component %{customdata}: %{x:.2f}, %{y:.2f}<extra></extra>",
    )
    return theme.finish(figure, 340, legend=False).update_layout(margin_t=4)


def _as_picture(trace: object) -> go.Figure:
    figure = theme.panels([""]).add_trace(trace, 1, 1)
    theme.square_cells(figure, 1, 1)
    theme.label(figure, "column", "row")
    return theme.finish(figure, 320, legend=False).update_layout(margin_t=4)


def _picture(grey: Array, zoom: int = 1) -> go.Image:
    source = "data:image/png;base64," + base64.b64encode(png_bytes(grey, zoom)).decode()
    corner = 0.5 / zoom - 0.5
    return go.Image(source=source, x0=corner, y0=corner, dx=1 / zoom, dy=1 / zoom, hoverinfo="skip")
