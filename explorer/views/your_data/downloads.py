"""What a fit can be carried away as."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import streamlit as st

from explorer.views.your_data import controls
from explorer.views.your_data.fit import FittedRecording
from explorer.views.your_data.script import table_script
from explorer.widgets.links import Values
from explorer.widgets.page import plain, remember
from overica_core.common import Array
from overica_core.estimator import applying
from overica_core.io.models import model_bytes
from overica_core.io.recordings.mne_objects import is_epochs
from overica_core.io.tables.csv_export import mixing_csv
from overica_core.io.tables.results import cleaned_file, cleaned_suffixes, losses, sources_file


def show(fit: FittedRecording, values: Values, stability: Array | None) -> None:
    recording, saved, run = fit.recording, fit.saved, fit.recording.run
    uploaded, table = recording.chosen.uploaded, run.table
    resamples = 0 if stability is None else values["resamples"]
    options = {"sources": values["estimate"], "n_resamples": resamples}
    rate = recording.rate and {"rate": recording.rate}
    script = table_script(
        [file.name for group in uploaded.groups for file in group],
        recording.chosen.reading | {"highpass": recording.cutoff} | (rate or {}),
        controls.fitting(values)
        | options
        | {"sources": fit.method, "random_state": values["seed"]},
        removed=[number - 1 for number in values["remove"]],
        shown=recording.shown,
        saved=(uploaded.model_name, fit.method) if uploaded.model_name else None,
    )

    def sources() -> bytes:
        estimate = applying.sources_of(saved, run.filtered, fit.method)
        return b"".join(sources_file(table, estimate, ["time"] if table.rate else []))

    def model() -> bytes:
        return model_bytes(replace(saved, stability=stability, settings=saved.settings | options))

    of_run = f"{Path(run.name).stem}_" if len(uploaded.mains) > 1 else ""
    downloads: dict[str, tuple[str, Callable[[], str | bytes]]] = {
        "Model": ("model.npz", model),
        "Mixing matrix": ("mixing.csv", lambda: mixing_csv(saved.model.mixing, table.names)),
        "Sources": (f"{of_run}sources.csv", sources),
        "Script": ("overica_fit.py", lambda: script),
    }
    if uploaded.saved:
        del downloads["Model"]
    if recording.is_example:
        downloads["Example file"] = run.name, uploaded.mains[0].read
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("Download", width="content")
        for label, (name, content) in downloads.items():
            st.download_button(label, content, name, on_click="ignore")


def cleaned(fit: FittedRecording, removed: list[int]) -> str:
    """A button for each format of the run in view. Returns what the first of them does not keep."""
    recording, run = fit.recording, fit.recording.run
    suffixes = cleaned_suffixes(run.table)

    def content(suffix: str) -> bytes:
        values = applying.without(fit.saved, run.recorded, removed, fit.method)
        return b"".join(cleaned_file(run.table, values, suffix))

    key = recording.chosen.key, recording.shown
    lost = remember(
        "losses", key, lambda _: [plain(" ".join(losses(run.table, s))) for s in suffixes]
    )
    epochs = is_epochs(getattr(run.table.whole.grid.original, "recording", None))
    for i, suffix in enumerate(suffixes):
        ending = ("-epo" if epochs else "_raw") if suffix == ".fif" else ""  # MNE wants one
        st.download_button(
            suffix if i else f"Download cleaned {suffix}",
            partial(content, suffix),
            f"{Path(run.name).stem}_cleaned{ending}{suffix}",
            type="tertiary" if i else "primary",
            help=lost[i] if i and lost[i] else None,
            disabled=not removed,
            on_click="ignore",
        )
    return lost[0]
