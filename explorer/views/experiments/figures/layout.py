"""Panels are figures of their own, so that a row of them can wrap on a narrow screen."""

from typing import Any

import plotly.graph_objects as go

LEGEND_BELOW = {"orientation": "h", "x": 0, "y": 0, "yref": "container", "yanchor": "bottom"}


def captioned(
    figures: list[go.Figure], caption: str, height: int = 420, width: int | None = None
) -> list[go.Figure]:
    """Figures that the page shows side by side, over one caption. Small ones have a `width`."""
    for figure in figures:
        figure.update_layout(
            meta=caption,
            height=height,
            width=width,
            margin={"l": 10, "r": 10, "t": 32, "b": 10},
            title={"font": {"size": 14}, "x": 0.5, "xanchor": "center", "text": _title(figure)},
            legend=LEGEND_BELOW,
        )
    return figures


def colour_bar(title: str) -> dict[str, Any]:
    return {"title": {"text": title, "side": "right"}, "thickness": 10}


def _title(figure: go.Figure) -> str:
    return figure.layout.title.text or ""  # a title with no text is drawn as "undefined"
