"""The page's controls: how the table is filtered and fitted, and which components are in view."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import streamlit as st

from explorer.views.your_data.table_input import EXAMPLE, ChosenTable
from explorer.widgets.controls import Choice, Control, Toggle, Whole, labelled
from explorer.widgets.lab_controls import DEFLATION, MU, SEED
from explorer.widgets.links import Values
from overica_core.estimator.runs import at_rate
from overica_core.inference.sources import METHODS
from overica_core.io.tables.table import Table
from overica_core.limits import MAX_COMPONENTS

CUTOFFS = (0.1, 0.5, 1, 2, 5, 10, 20, 50, 100)
EEG_CUTOFF = 1.0  # Hz: the usual one before ICA, which drift would otherwise distract


@dataclass(frozen=True)
class Numbers(Control):
    """Components, counted from 1. In a link: `1,4`."""

    def parse(self, text: str) -> list[int]:
        numbers = sorted({int(word) for word in text[:3000].split(",") if word})
        if not all(1 <= number <= MAX_COMPONENTS for number in numbers):
            raise ValueError(text)
        return numbers

    def text(self, value: Any) -> str:
        return ",".join(map(str, value))


HIGHPASS = Choice(
    "highpass",
    "High-pass filter",
    "auto",
    "Takes slow drift out before the fit. The cleaned recording is not filtered.",
    options={"auto": "1 Hz for EEG, else none", "none": "None"}
    | {f"{cutoff:g}": f"{cutoff:g} Hz" for cutoff in CUTOFFS},
)
AUTO = Toggle(
    "auto",
    "Choose the number of sources",
    True,
    "From the data. It can miss weak sources: Tune tries other numbers.",
)
COUNT = Whole(
    "count",
    "Sources k",
    8,
    "It may be more than there are channels.",
    low=1,
    high=MAX_COMPONENTS,
    typed=True,
)
RESAMPLES = Whole(
    "resamples",
    "Refits for stability",
    8,
    "Each repeats the fit on a random half of the data. Use 0 to skip them.",
    low=0,
    high=32,
)
ESTIMATE = Choice(
    "estimate",
    "Source estimate",
    "auto",
    "It matters only for k > p. Sparse suits signals that are mostly quiet. Local filters over "
    "time and frequency, and is the default where the fit used neighbouring rows.",
    options=labelled(*METHODS),
)
GLITCHES = Toggle(
    "glitches", "Leave out glitch rows", True, "Turn it off if rare, huge events are the signal."
)
PART = Choice(
    "part",
    "Part",
    "components",
    options={
        "components": "Look and clean",
        "trust": "Can I trust it?",
        "tune": "Tune",
        "sources": "All sources",
        "table": "What was read",
    },
    widget="segmented_control",
)
INSPECTED = Whole("inspect", "Component", 1, low=1, high=MAX_COMPONENTS)
REMOVED = Numbers("remove", "Left out", [])
CONTROLS = (
    *(AUTO, COUNT, RESAMPLES, ESTIMATE, GLITCHES, MU, DEFLATION, SEED),
    *(HIGHPASS, PART, INSPECTED, REMOVED, EXAMPLE),
)


def show(chosen: ChosenTable, values: Values) -> tuple[float | None, float | None]:
    """The rate that the user gave and the high-pass cutoff, in Hz, if any."""
    tables, saved, rate = chosen.tables, chosen.uploaded.saved, None
    if not all(table.rate for table in tables):
        rate = st.number_input(
            "Sampling rate (Hz), if you know it",
            min_value=0.001,
            max_value=1e9,
            value=None,
            format="%g",
            key=f"rate {chosen.key}",
            persist_state="session",
            help="Rows a second. It puts seconds on the figures, and allows a high-pass filter.",
        )
    tables = [at_rate(table, table.rate or rate) for table in tables]
    is_eeg = tables[0].positions is not None or tables[0].whole.grid.mne_header
    usual = saved.cutoff if saved else EEG_CUTOFF if is_eeg else None
    if is_timed := all(table.rate for table in tables):
        possible = [f"{cutoff:g}" for cutoff in CUTOFFS if _can_filter(tables, cutoff)]
        options = list(dict.fromkeys(["auto", "none", *possible, values["highpass"]]))
        labels = {**HIGHPASS.options, **({"auto": "As in the model's fit"} if saved else {})}
        HIGHPASS.show(options=options, format_func=labels.get)
    if saved:
        ESTIMATE.show()
    else:
        COUNT.show(disabled=AUTO.show())
        with st.expander("Method"):
            for control in (RESAMPLES, ESTIMATE, GLITCHES, MU):
                control.show()
            DEFLATION.show(help="How one atom becomes k.")
            SEED.show(help="Fixes the random starts and the resamples.")
    if not is_timed or values["highpass"] == "none":
        return rate, None
    if values["highpass"] != "auto":
        return rate, float(values["highpass"])
    return rate, usual if usual and _can_filter(tables, usual) else None


def run_in_view(chosen: ChosenTable) -> int:
    names = [file.name for file in chosen.uploaded.mains]
    if len(names) == 1:
        return 0
    shown: int = st.selectbox(
        "Run in view",
        range(len(names)),
        format_func=lambda i: f"Run {i + 1}: {names[i]}",
        key=f"run {names}",
        persist_state="session",
        label_visibility="collapsed",
        width=280,
    )
    return shown


def fitting(values: Values) -> dict[str, Any]:
    """The arguments that `Settings` and `OverICA` share."""
    return {
        "n_components": "auto" if values["auto"] else values["count"],
        "mu": values["mu"],
        "deflation": values["deflation"],
        "drop_glitches": values["glitches"],
    }


def _can_filter(tables: Sequence[Table], cutoff: float) -> bool:
    return all(t.rate and t.rate / len(t.values) <= cutoff < t.rate / 2 for t in tables)
