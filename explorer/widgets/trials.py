"""Run a study's trials in the page, with results as they finish and a button to stop."""

from collections.abc import Callable
from dataclasses import replace
from threading import Condition
from time import perf_counter

import streamlit as st
from cachetools import LRUCache, cached

from explorer.fits.planted import turn
from explorer.widgets.page import stop_or_resume
from overica_core.common import silent
from overica_core.experiments.runner import Row, Study, run

REMEMBERED_TRIALS = 4000
REDRAW_SECONDS = 1.2  # drawing more often would take time from the trials


@cached(
    LRUCache(REMEMBERED_TRIALS),
    key=lambda study, trial: (study.outputs, *trial.items()),
    condition=Condition(),
)
def _measured(study: Study, trial: Row) -> Row:
    """A trial is run once for everyone who asks for it, also at the same moment."""
    with turn(silent):
        return next(run(replace(study, trials=[trial]), jobs=1))


def run_live(
    study: Study, draw: Callable[[list[Row], int | None], None], blank: bool = False
) -> list[Row]:
    """The finished rows. They are kept in the session, so a stopped or changed study resumes.

    `draw` gets the rows so far with a number unique to that redraw, and None for the last one.
    With `blank`, it is also called before there is any row.
    """
    finished = st.session_state.setdefault("trials", LRUCache(REMEMBERED_TRIALS))
    keys = [tuple(trial.items()) for trial in study.trials]
    pending = [dict(key) for key in keys if key not in finished]

    def rows() -> list[Row]:
        return [finished[key] for key in keys if key in finished]

    status, canvas = st.empty(), st.empty()
    running = False
    if pending:
        with status.container(horizontal=True, vertical_alignment="center"):
            running = not stop_or_resume("stopped", keys)
            bar = st.progress(len(rows()) / len(keys), f"{len(rows())} of {len(keys)} trials")
    if running:
        if blank:
            with canvas.container():
                draw(rows(), -1)
        redraw = 0.0
        for count, trial in enumerate(pending):
            finished[tuple(trial.items())] = _measured(study, trial)
            done = len(keys) - len(pending) + count + 1
            bar.progress(done / len(keys), f"{done} of {len(keys)} trials")
            if perf_counter() > redraw:
                with canvas.container():
                    draw(rows(), count)
                redraw = perf_counter() + REDRAW_SECONDS
        status.empty()
    if rows():
        with canvas.container():
            draw(rows(), None)
    return rows()
