"""What was read: the first rows as they were understood, and what was left out of the fit."""

import numpy as np
import streamlit as st

from explorer.views.your_data.fit import Recording
from explorer.views.your_data.summaries import stretches
from overica_core.estimator.runs import Run

PREVIEW_ROWS = 100
MOST_LISTED = 200  # columns, or bad stretches, of one run


def summary(recording: Recording) -> str:
    runs, model = recording.runs, recording.chosen.uploaded.model_name
    origin = f"{len(runs)} runs" if len(runs) > 1 else runs[0].name
    if example := recording.chosen.uploaded.example:
        origin = f"{example.about}, until you upload your own"
    elif model:
        origin += f", through the saved {model}"
    n, p = sum(int(run.table.good_rows.sum()) for run in runs), len(runs[0].table.names)
    filtered = f", high-passed at {recording.cutoff:g} Hz" if recording.cutoff else ""
    # Of several runs, only the one in view is described: the part "What was read" lists them all.
    in_view = f" Run {recording.shown + 1}:" if len(runs) > 1 else ""
    notes = " ".join(recording.run.table.notes)
    return f"{origin}: {n:,} rows of {p} channels{filtered}.{in_view} {notes}"


def show(recording: Recording) -> None:
    runs = recording.runs
    left, right = st.columns([2, 3], gap="medium")
    with left:
        st.markdown("**Left out of the fit**")
        rows = [
            ({"Run": run.name} if len(runs) > 1 else {}) | {"What": what, "Why": why}
            for run in runs
            for what, why in _left_out(run)
        ]
        if rows:
            st.dataframe(rows, hide_index=True)
            st.caption(
                "Columns come back unchanged in a cleaned file, and so do rows with gaps. Bad "
                "stretches are cleaned in their place. To fit a column, add it under Channels."
            )
        else:
            st.caption("Nothing: every row and column is fitted.")
    with right:
        st.markdown("**The first rows**")
        table = recording.run.table
        st.dataframe(dict(zip(table.names, table.values[:PREVIEW_ROWS].T, strict=True)))


def _left_out(run: Run) -> list[tuple[str, str]]:
    table, whole = run.table, run.table.whole
    reasons, used = table.left_out, set(table.names)
    columns = [name for name in whole.names if name not in used]
    found = [(name, reasons.get(name, "not chosen")) for name in columns[:MOST_LISTED]]
    if whole.grid.bad is not None and table.rate:
        seconds = stretches(whole.grid.bad)[:MOST_LISTED] / table.rate
        found += [(f"{start:,.2f} s to {stop:,.2f} s", "marked bad") for start, stop in seconds]
    if gaps := np.count_nonzero(~whole.rows):
        first = whole.rows.argmin() + 1
        found.append((f"{gaps:,} of {len(whole.rows):,} rows, from row {first:,}", "missing cells"))
    return found
