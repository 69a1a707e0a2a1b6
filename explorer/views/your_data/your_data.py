"""What is in my recording, and can I trust it?"""

import streamlit as st

from explorer.views.your_data import components, controls, downloads, reading, trust, tuning
from explorer.views.your_data.fit import Recording, fit
from explorer.views.your_data.table_input import choose_table
from explorer.widgets.first_picture import charts_may_load
from explorer.widgets.links import bind
from explorer.widgets.page import plain
from overica_core.estimator.stability import STABLE
from overica_core.io.tables.matching import doubts

values = bind(controls.CONTROLS)
title = st.empty()
title.title("Your data", anchor=False)
chosen = choose_table()
with st.sidebar:
    rate, cutoff = controls.show(chosen, values)
caption, notes = st.empty(), st.container()
with st.container(horizontal=True, vertical_alignment="center"):
    part = controls.PART.show(label_visibility="collapsed")
    recording = Recording(chosen, rate, cutoff, controls.run_in_view(chosen))
caption.caption(plain(reading.summary(recording)))
table = recording.run.table
waiting, body = st.empty(), st.container()
if part == "table":  # it needs no fit, so it can show why one failed
    with body:
        reading.show(recording)


def meanwhile() -> None:
    if charts_may_load():  # the first example is fitted sooner than a browser loads Plotly
        with waiting.container():
            components.as_recorded(table)


fitted = fit(recording, values, meanwhile)
waiting.empty()
scores = trust.known_stability(fitted, values["resamples"])
stable = "" if scores is None else f", {(scores >= STABLE).sum()} stable"
found = f"{fitted.k} components" if fitted.k > 1 else "1 component"
title.title(f"{found} in {len(table.names)} channels{stable}", anchor=False)
for note in fitted.result.notes if fitted.result else doubts(table, recording.run.name):
    notes.warning(plain(note))
with body:
    if part == "components":
        components.show(fitted, values, scores)
        trust.summary(fitted)
    elif part == "trust":
        trust.show(fitted, values["resamples"], scores)
    elif part == "sources":
        components.all_sources(fitted)
    elif part == "tune":
        tuning.show(fitted)
downloads.show(fitted, values, scores)
trust.finish(fitted, values["resamples"])
