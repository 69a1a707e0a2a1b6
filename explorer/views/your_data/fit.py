"""Fit the chosen runs. An upload's results stay in its session, and the examples' are shared."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import streamlit as st

from explorer.fits.caches import shared
from explorer.views.your_data import controls
from explorer.views.your_data.summaries import Survey, survey
from explorer.views.your_data.table_input import ChosenTable
from explorer.widgets.links import Values
from explorer.widgets.page import remember
from overica_core import algorithm_1, pipeline
from overica_core.common import Progress
from overica_core.estimator.runs import Run, at_rate, rows_to_fit, saved_fit
from overica_core.inference.sources import resolve_method
from overica_core.io.models import SavedModel
from overica_core.pipeline import Result
from overica_core.settings import Settings

T = TypeVar("T")


@shared(50, key=lambda key, compute, progress: key)
def _shared(key: Hashable, compute: Callable[[Progress], Any], progress: Progress) -> Any:
    return compute(progress)


@dataclass(frozen=True)
class Recording:
    chosen: ChosenTable
    rate: float | None  # that the user gave, for runs that state none
    cutoff: float | None
    shown: int  # the run in view

    @property
    def is_example(self) -> bool:
        return self.chosen.uploaded.example is not None

    @property
    def key(self) -> Hashable:
        return self.chosen.key, self.cutoff and (self.cutoff, self.rate)

    @property
    def runs(self) -> list[Run]:
        pairs = zip(self.chosen.tables, self.chosen.uploaded.mains, strict=True)
        runs = (Run(at_rate(t, t.rate or self.rate), self.cutoff, f.name) for t, f in pairs)
        return remember("runs", (self.key, self.rate), lambda _: list(runs))

    @property
    def run(self) -> Run:
        return self.runs[self.shown]

    def keep(self, slot: str, key: Hashable, compute: Callable[[Progress], T]) -> T:
        key = slot, self.key, key
        return remember(slot, key, partial(_shared, key, compute) if self.is_example else compute)


@dataclass(frozen=True)
class FittedRecording:
    recording: Recording
    saved: SavedModel
    result: Result | None  # None for a model that was uploaded
    method: str  # of estimating the sources
    survey: Survey  # of the run in view

    @property
    def k(self) -> int:
        return int(self.saved.model.mixing.shape[1])

    @property
    def key(self) -> Hashable:
        return self.recording.key, self.result and self.result.settings

    @property
    def awaits_check(self) -> bool:
        """Whether this is the first answer, which refits on halves have yet to check."""
        return self.result is not None and not self.result.verified


def fit(recording: Recording, values: Values, meanwhile: Callable[[], None]) -> FittedRecording:
    """`meanwhile` draws something to look at, if there is a wait."""
    saved, result, runs = recording.chosen.uploaded.saved, None, recording.runs
    settings = Settings(**controls.fitting(values), seed=values["seed"])
    # A saved model numbers its components alike on every recording, and another fit does not.
    numbering = saved.model.mixing.tobytes() if saved else (recording.key, settings)
    has_chosen = values["remove"] or values["inspect"] > 1
    earlier = st.session_state.get("fitted")
    if earlier != numbering:
        if earlier and has_chosen:
            forget_choices()
            st.rerun()  # which mends the link too
        meanwhile()
        # The answer comes first and its check later, unless a link names components of the latter.
        st.session_state["checked"] = numbering if has_chosen else None
    checked = st.session_state.get("checked") == numbering
    if saved is None:
        result = result_of(recording, settings, verify=checked)
        saved = recording.keep(
            "model", (settings, checked), lambda _: saved_fit(result, runs, None)
        )
    asked = saved.method if values["estimate"] == "auto" else values["estimate"]
    method, run = resolve_method(saved.model, asked), recording.run
    key = saved.model.mixing.tobytes(), method, recording.shown, recording.rate
    seen = recording.keep("survey", key, lambda _: survey(saved, run, method))
    st.session_state["fitted"] = numbering
    found = FittedRecording(recording, saved, result, method, seen)
    values["inspect"] = min(values["inspect"], found.k)
    values["remove"] = [number for number in values["remove"] if number <= found.k]
    return found


def forget_choices() -> None:
    st.session_state.update(remove=[], inspect=1)


def result_of(recording: Recording, settings: Settings, verify: bool) -> Result:
    runs = recording.runs
    step_one = recording.keep(
        "step one",
        algorithm_1.step_one_settings(settings),
        lambda progress: algorithm_1.run_step_one(rows_to_fit(runs), settings, progress),
    )
    return recording.keep(
        "checked result" if verify else "result",
        settings,
        lambda progress: pipeline.run_step_two(step_one, settings, progress, verify=verify),
    )
