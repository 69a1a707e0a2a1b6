"""The Your data page's sidebar: the files, and how to read them."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from explorer.views.your_data.example import EXAMPLES, Example
from explorer.widgets.controls import Choice
from explorer.widgets.page import remember, uploads
from overica_core.errors import AmbiguousInput, InputError
from overica_core.estimator.runs import in_channels, read_grids
from overica_core.io.files import File
from overica_core.io.grid import Grid
from overica_core.io.grouping import main_file, recordings_in
from overica_core.io.models import SavedModel, is_model, load_model
from overica_core.io.options import TABLE_FORMATS
from overica_core.io.tables.table import Table, numeric_names

ENCODINGS = (None, "cp1252", "cp1250", "cp1251", "cp850", "mac-roman", "shift-jis", "gb18030")
LABELS = {"axis": "Axis of the channels"}
EXAMPLE = Choice(
    "example",
    "Or open an example",
    "events",
    "Each is read as an upload would be. The voices can be checked by ear.",
    options={name: example.label for name, example in EXAMPLES.items()},
)


@dataclass(frozen=True)
class Uploaded:
    groups: list[list[File]]  # the files of each run
    mains: list[File]  # of each run, the one that it is opened by
    saved: SavedModel | None  # a model, which takes the place of a fit
    model_name: str | None
    example: Example | None  # that stands in, until there is an upload


@dataclass(frozen=True)
class ChosenTable:
    uploaded: Uploaded
    tables: list[Table]  # one a run, in the same channels
    reading: dict[str, Any]  # the arguments with which `read_runs` gives the same
    key: Hashable  # changes whenever the tables do


def choose_table() -> ChosenTable:
    with st.sidebar:
        files, identity = uploads(
            "A table, EEG or sound; several runs; a saved model",
            "table",
            many=True,
            help=f"{TABLE_FORMATS}. Choose a recording's files together: .set with .fdt, .vhdr "
            "with .eeg, or one sound file for each microphone. Several recordings are fitted as "
            "runs of one. Add a saved model.npz to use it in place of a fit.",
        )
        example = None if files else EXAMPLES[EXAMPLE.show()]
    if example:
        files, identity = [example.file()], example.label
    uploaded = remember("uploaded", identity, lambda _: _sorted_out(files, example))
    names, saved = [file.name for file in uploaded.mains], uploaded.saved
    reading: dict[str, Any] = {}
    grids = _read(uploaded.groups, identity, reading)
    transpose = all(grid.aside is None for grid in grids) and st.sidebar.toggle(
        "Each row is a channel",
        key=f"transpose {identity}",
        persist_state="session",
        help="Transpose the table.",
    )
    key = identity, repr(reading), transpose

    def tables_in(columns: list[str] | None) -> list[Table]:
        return in_channels(grids, names, columns, transpose, saved)

    available = remember("numeric columns", key, lambda _: _in_all(grids, transpose))
    try:
        default = remember("usual columns", key, lambda _: tables_in(None)[0].names)
    except InputError:  # choosing other columns may be the remedy, so they are still offered
        default = available
    columns = st.sidebar.multiselect(
        "Channels",
        available,
        default,
        key=f"columns {key}",
        persist_state="session",
        help="Clocks, counters, identifiers, triggers, constant columns and channels such as an "
        "ECG start out unchosen.",
    )
    chosen = None if columns == default else columns
    tables = remember("table", (key, repr(chosen)), lambda _: tables_in(chosen))
    reading |= {"columns": tables[0].names, "transpose": transpose}
    return ChosenTable(uploaded, tables, reading, (key, repr(chosen)))


def _sorted_out(files: list[File], example: Example | None) -> Uploaded:
    models = [file for file in files if is_model(file)]
    recordings = [file for file in files if file not in models]
    if len(models) > 1:
        raise InputError(f"These files hold {len(models)} saved models. Keep one.")
    if models and not recordings:
        raise InputError(f"{models[0].name} is a saved model. Add the recording to use it on.")
    groups = recordings_in(recordings)
    saved, name = (load_model(models[0]), models[0].name) if models else (None, None)
    return Uploaded(groups, [main_file(group) for group in groups], saved, name, example)


def _in_all(grids: list[Grid], transpose: bool) -> list[str]:
    first, *others = (numeric_names(grid, transpose) for grid in grids)
    shared = set(first).intersection(*others)
    return [name for name in first if name in shared]


def _read(groups: list[list[File]], identity: Hashable, reading: dict[str, Any]) -> list[Grid]:
    """Read the runs, adding to `reading` the user's answer wherever one is ambiguous."""
    questions = st.session_state.get("questions", {}).get(identity, {})
    st.session_state["questions"] = {identity: questions}
    for option, choices in questions.items():
        reading[option] = st.sidebar.selectbox(
            LABELS.get(option, option.capitalize()),
            choices,
            index=None if None not in choices else 0,
            format_func=lambda choice: "automatic" if choice is None else str(choice),
            key=f"{option} {identity}",
            persist_state="session",
        )
    try:
        key = identity, repr(reading)
        grids = remember("grid", key, lambda _: read_grids(groups, **reading))
    except AmbiguousInput as doubt:
        if doubt.option not in questions:
            questions[doubt.option] = doubt.choices
            st.rerun()
        raise InputError(f"{doubt.cause} Choose the {doubt.option} in the sidebar.") from doubt
    notes = [note for grid in grids for note in grid.notes]
    if "encoding" not in questions and any("encoding" in note for note in notes):
        questions["encoding"] = ENCODINGS
        st.rerun()
    if "axis" not in questions and grids[0].axes:
        questions["axis"] = None, *range(len(grids[0].axes))
        st.rerun()
    return grids
