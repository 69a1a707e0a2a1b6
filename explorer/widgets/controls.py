"""Controls that know how to draw themselves, and how to stand in a link."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import isfinite
from typing import Any

import streamlit as st

from overica_core.planted.letters import read_drawing


class OverLimit(ValueError):
    """A link asks for more than a control allows."""

    def __init__(self, value: float, limit: float) -> None:
        self.value, self.limit = value, limit


@dataclass(frozen=True)
class Control:
    key: str  # in the session state, where pages that use one key share its value
    label: str
    default: Any
    help: str = ""
    linked_as: str = field(default="", kw_only=True)  # its name in a link, if that is not `key`
    # If a page has to overrule the visitor's choice, that comes back as soon as it can run.
    restored: bool = field(default=False, kw_only=True)

    @property
    def name(self) -> str:
        return self.linked_as or self.key

    def parse(self, text: str) -> Any:
        """The value that a link's text stands for. Raises ValueError if there is none."""
        return text[:300]

    def text(self, value: Any) -> str:
        return str(value)

    def show(self, **changes: Any) -> Any:
        return st.text_input(**self._options(changes))

    def _options(self, changes: dict[str, Any], **own: Any) -> Any:
        return {"label": self.label, "key": self.key, "help": self.help or None} | own | changes


@dataclass(frozen=True, kw_only=True)
class Whole(Control):
    """A whole number between two limits."""

    low: int
    high: int
    typed: bool = False  # a box to type in, not a slider

    def parse(self, text: str) -> int:
        return int(_within(int(text[:30]), self.low, self.high))

    def show(self, **changes: Any) -> Any:
        options = self._options(changes, min_value=self.low, max_value=self.high)
        return st.number_input(**options) if self.typed else st.slider(**options)


@dataclass(frozen=True, kw_only=True)
class Ladder(Control):
    """A slider over round numbers. A link may hold any number between the ends."""

    rungs: Sequence[float]
    none: tuple[str, str] | None = None  # a last rung for None: its text in a link, and its label
    whole: bool = True

    def parse(self, text: str) -> float | None:
        if self.none and text in self.none:
            return None
        value = _within(float(text), min(self.rungs), max(self.rungs))
        return round(value) if self.whole else value

    def text(self, value: Any) -> str:
        return self.none[0] if value is None and self.none else f"{value:.10g}"

    def show(self, least: float = -float("inf"), **changes: Any) -> Any:
        rungs = {*self.rungs, st.session_state[self.key]} - {None}
        options = [*sorted(rung for rung in rungs if rung >= least), *([None] if self.none else [])]
        return st.select_slider(**self._options(changes, options=options, format_func=self.shown))

    def shown(self, value: Any) -> str:
        return self.none[1] if value is None and self.none else f"{value:,.10g}"


@dataclass(frozen=True, kw_only=True)
class Rungs(Ladder):
    """A few values from a ladder."""

    most: int

    def parse(self, text: str) -> Any:
        chosen = {Ladder.parse(self, word) for word in text[:200].split(",")}
        if len(chosen) > self.most:
            raise OverLimit(len(chosen), self.most)
        return sorted(chosen)

    def text(self, value: Any) -> str:
        return ",".join(Ladder.text(self, each) for each in value)

    def show(self, least: float = -float("inf"), **changes: Any) -> Any:
        rungs = sorted({*self.rungs, *st.session_state[self.key]})
        own = {"options": rungs, "format_func": self.shown, "max_selections": self.most}
        return st.multiselect(**self._options(changes, **own))


@dataclass(frozen=True, kw_only=True)
class Choice(Control):
    options: Mapping[str, str] = field(default_factory=dict)  # value -> label
    widget: str = "selectbox"

    def parse(self, text: str) -> Any:
        if text not in self.options:
            raise ValueError(text)
        return text

    def show(self, **changes: Any) -> Any:
        own = {"options": list(self.options), "format_func": self.options.get}
        if self.widget == "segmented_control":
            own["required"] = True
        return getattr(st, self.widget)(**self._options(changes, **own))


@dataclass(frozen=True, kw_only=True)
class Choices(Choice):
    def parse(self, text: str) -> Any:
        return [Choice.parse(self, word) for word in dict.fromkeys(text.split(",")) if word]

    def text(self, value: Any) -> str:
        return ",".join(value)

    def show(self, **changes: Any) -> Any:
        own = {"options": list(self.options), "format_func": self.options.get}
        return st.pills(**self._options(changes, selection_mode="multi", **own))


@dataclass(frozen=True)
class Toggle(Control):
    def parse(self, text: str) -> bool:
        return bool(("no", "yes").index(text))

    def text(self, value: Any) -> str:
        return "yes" if value else "no"

    def show(self, **changes: Any) -> Any:
        return st.toggle(**self._options(changes))


@dataclass(frozen=True)
class Drawing(Control):
    """Rows of pixels, such as 010-111-010. One without ink is none."""

    def parse(self, text: str) -> str:
        return text if text and read_drawing(text).any() else ""


def labelled(*values: str) -> dict[str, str]:
    return {value: value.replace("_", " ").capitalize() for value in values}


def _within(value: float, low: float, high: float) -> float:
    if not isfinite(value) or value < low:
        raise ValueError(value)
    if value > high:
        raise OverLimit(value, high)
    return value
