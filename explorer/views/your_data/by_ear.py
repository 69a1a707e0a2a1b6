"""A recording that is sound can be checked by ear: a component, and what is left without some."""

import numpy as np
import streamlit as st

from explorer.views.your_data.fit import FittedRecording
from explorer.widgets.page import plain
from overica_core.io.recordings.audio import wav_bytes

RATES = 8000, 192_000  # that every browser plays
SECONDS = 30


def show(fit: FittedRecording, inspected: int, removed: list[int]) -> None:
    """Components are counted from 1."""
    run, seen, mixing = fit.recording.run, fit.survey, fit.saved.model.mixing
    rate = round(run.table.rate or 0)
    if not RATES[0] <= rate <= RATES[1]:
        return
    sources = seen.sources[: SECONDS * rate] * seen.spreads
    gone = [number - 1 for number in removed]
    # The channel in which the change is plainest.
    channel = int(np.argmax(np.sum(mixing[:, gone or [inspected - 1]] ** 2, axis=1)))
    recorded = np.asarray(run.filtered.window(0, len(sources)).values[:, channel], float)
    left = recorded - recorded.mean() - sources[:, gone] @ mixing[channel, gone]
    without = f" without {', '.join(map(str, removed))}" if removed else ", as recorded"
    players = {
        f"Hear component {inspected}": sources[:, inspected - 1],
        f"Hear {plain(run.table.names[channel])}{without}": left,
    }
    for column, (title, sound) in zip(st.columns(2, gap="medium"), players.items(), strict=True):
        with column.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"**{title}**", width="content")
            st.audio(wav_bytes(sound, rate))
