"""What every page does: show figures, progress, notes and errors."""

import re
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from time import perf_counter
from typing import Any, TypeVar

import plotly.graph_objects as go
import streamlit as st

from overica_core import InputError
from overica_core.common import Progress
from overica_core.io.files import File

T = TypeVar("T")

# No logo, and no button that would send the figure anywhere.
CHART_CONFIG = {"displaylogo": False, "modeBarButtons": [["toImage", "resetViews"]]}


class ForTheCommandLine(InputError):
    """Too much for a page. `command`, which holds none of the user's text, is shown as code."""

    def __init__(self, cause: str, command: str) -> None:
        super().__init__(cause)
        self.command = command


def chart(figure: go.Figure, caption: str = "", key: str | None = None) -> None:
    st.plotly_chart(figure, config=CHART_CONFIG, key=key)
    if caption:
        st.caption(caption)


def clickable_chart(
    figure: go.Figure, caption: str, key: str, on_click: Callable[[Any], None]
) -> None:
    """A chart that calls `on_click` with the clicked point, before the page runs again."""

    def clicked() -> None:
        if points := st.session_state[key].selection.points:
            on_click(points[0])

    config = CHART_CONFIG | {"displayModeBar": False}
    st.plotly_chart(figure, config=config, key=key, on_select=clicked, selection_mode="points")
    st.caption(caption)


def plain(text: str) -> str:
    """Text from a file or a link, made safe from Markdown, LaTeX, emoji codes and autolinks."""
    # Links, emoji and arrows are looked for after escapes are read, so a word joiner breaks them.
    text = re.sub(r"(?i)(?:[:@]|www)(?=\S)|[<>~-](?=[-=>])", "\\g<0>\u2060", " ".join(text.split()))
    escaped = re.sub(r"[\\`*_{}\[\]<>()#+!|~$&-]", r"\\\g<0>", text)
    return re.sub(r"^(\d+)\.", r"\1\\.", escaped)  # which would start a numbered list


@contextmanager
def errors_shown() -> Iterator[None]:
    try:
        yield
    except InputError as error:  # it may quote the user's file, so none of it is markup
        command = f" `{error.command}`" if isinstance(error, ForTheCommandLine) else ""
        st.error(plain(str(error)) + command)


def reserve_progress_slot() -> None:
    """One place for all progress, so that the page's layout never depends on what was cached."""
    st.session_state["progress slot"] = st.container(key="progress").empty()


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar that appears once work has taken a moment.

    Each update also lets Streamlit abandon the work if the user has changed a control.
    """
    slot = st.session_state["progress slot"]
    due = perf_counter() + 0.4

    def progress(stage: str, share: float) -> None:
        nonlocal due
        if perf_counter() > due:
            due = perf_counter() + 0.15
            slot.progress(min(share, 1.0), stage)

    try:
        yield progress
    finally:
        slot.empty()


def stop_or_resume(slot: str, work: object) -> bool:
    """A button that stops this work or resumes it, and whether it is stopped. Other work runs."""
    stopped: bool = st.session_state.get(slot) == work
    label = "Resume" if stopped else "Stop"
    change = {slot: None if stopped else work}
    st.button(label, key=label.lower(), on_click=st.session_state.update, kwargs=change)
    return stopped


def remember(slot: str, key: Hashable, compute: Callable[[Progress], T]) -> T:
    """One value for each slot in this session, so a user's data is neither shared nor piled up."""
    memory = st.session_state.setdefault("remembered", {})
    if slot not in memory or memory[slot][0] != key:
        memory.pop(slot, None)
        with progress_bar() as progress:
            memory[slot] = key, compute(progress)
    value: T = memory[slot][1]
    return value


def uploads(
    label: str, key: str, many: bool = False, **options: Any
) -> tuple[list[File], Hashable]:
    """The uploaded files, and a key that changes when they do. They outlast a visit elsewhere."""

    def keep() -> None:
        chosen = st.session_state[key]
        files = chosen if many else [] if chosen is None else [chosen]
        kept = [File(file.name, file.getvalue()) for file in files]
        st.session_state[f"{key}-kept"] = kept, tuple(file.file_id for file in files)

    shown = st.file_uploader(label, accept_multiple_files=many, key=key, on_change=keep, **options)
    files, identity = st.session_state.get(f"{key}-kept", ([], ()))
    if files and not shown:
        forget = plain(f"Forget {', '.join(file.name for file in files)}"[:60])
        st.button(forget, on_click=st.session_state.pop, args=(f"{key}-kept",))
    return files, identity
