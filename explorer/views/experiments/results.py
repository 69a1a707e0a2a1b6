"""An experiment's rows as an overview, a table and charts."""

from itertools import groupby

import pandas as pd
import streamlit as st

from explorer.views.experiments.figures import FIGURES
from explorer.views.experiments.figures.overview import overview
from explorer.views.experiments.findings import ACCOUNTS, METHOD_NOTES
from explorer.views.experiments.findings.costs import TABLE_CAPTION, complexity_table
from explorer.widgets.page import CHART_CONFIG, chart


def show_overview(name: str, rows: pd.DataFrame) -> None:
    summary = ACCOUNTS[name].summary(rows)
    if picture := overview(summary):
        st.html(picture)
        st.caption(summary.caption)
    if "method" in rows:
        shown = [method for method in METHOD_NOTES if method in set(rows["method"])]
        st.expander("What each method is").markdown(
            "\n".join(f"- **{method}**: {METHOD_NOTES[method]}." for method in shown)
        )


def show_details(name: str, rows: pd.DataFrame, score: str, redraw: int | None = None) -> None:
    """`redraw` tells apart the drawings of a live run, which leave the small multiples for last."""
    if "peak_mb" in rows:
        st.table(complexity_table(rows))
        st.caption(TABLE_CAPTION)
    figures = FIGURES[name](rows, score)
    for caption, row in groupby(enumerate(figures), lambda entry: entry[1].layout.meta):
        keyed = {f"{name} {i} {redraw}": figure for i, figure in row}
        if width := next(iter(keyed.values())).layout.width:
            if redraw is not None and len(keyed) < len(figures):
                continue
            wrapping = st.container(horizontal=True)
            for key, figure in keyed.items():
                wrapping.plotly_chart(figure, config=CHART_CONFIG, key=key, width=width)
        else:
            for column, (key, figure) in zip(st.columns(len(keyed)), keyed.items(), strict=True):
                with column:
                    chart(figure, key=key)
        st.caption(caption)
