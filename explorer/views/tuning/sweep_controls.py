"""The Tuning page's controls, and the limits on a sweep in the app."""

from collections.abc import Mapping
from contextlib import suppress
from math import prod
from typing import Any

import streamlit as st

from explorer.views.tuning.figures import AXIS_TITLES
from explorer.widgets import lab_controls, lab_setup
from explorer.widgets.controls import Choice, Control, OverLimit, Whole
from explorer.widgets.links import Values
from explorer.widgets.page import ForTheCommandLine
from overica_core import InputError
from overica_core.common.symmetric import symmetric_dim
from overica_core.experiments.sweep import parse_values
from overica_core.settings import DEFLATIONS

MAX_FITS = 400
_NAMES = {
    axis: title if axis == "mu" else title.capitalize() for axis, title in AXIS_TITLES.items()
}
_VALUES_HELP = "Separated by spaces. Leave it empty for a range that suits the problem."

AXIS = Choice(
    "vary", "Sweep", "mu", "Sweeping s switches Step I to generalized covariances.", options=_NAMES
)
VALUES = Control("values", "Values", "", _VALUES_HELP)
SECOND = Choice(
    "against",
    "Against",
    "none",
    "A second parameter gives a heatmap, for the Lab's deflation.",
    options={"none": "Each deflation"} | _NAMES,
)
SECOND_VALUES = Control("against_values", "Its values", "", _VALUES_HELP)
SEEDS = Whole(
    "seeds",
    "Mixtures at each setting",
    3,
    "The band spans their least and greatest.",
    low=1,
    high=20,
)
SCORED = Choice(
    "scored",
    "Score",
    "sdp",
    "Refinement hides most of what μ and deflation do.",
    options={"sdp": "Before refinement", "refined": "After refinement"},
    widget="radio",
)
QUESTION = Choice(
    "question",
    "Question",
    "mu",
    options={
        "mu": "Which μ is safe?",
        "deflation": "Which deflation?",
        "samples": "How many samples?",
        "sources": "How many sources?",
        "own": "Your own sweep",
    },
    widget="segmented_control",
)
SENSORS = Whole(
    "sensors",
    "Sensors p",
    8,
    "The map goes past p²/4 sources, so its cost grows quickly with p.",
    low=2,
    high=20,
)
CONTROLS = (QUESTION, AXIS, VALUES, SECOND, SECOND_VALUES, SEEDS, SCORED, SENSORS)


def presets(link: Mapping[str, str]) -> Values:
    """A link that spells out a sweep asks its own question, and one that gives p maps that p."""
    spelled = any(control.key in link for control in (AXIS, VALUES, SECOND, SECOND_VALUES))
    values: Values = {"question": "own"} if spelled else {}
    with suppress(ValueError):
        values["sensors"] = SENSORS.parse(link.get("p", ""))
    return values


def settle(values: Values) -> None:
    lab_setup.settle(values)
    if values["against"] == values["vary"]:
        values["against"] = "none"


def show(values: Values) -> None:
    question = values["question"]
    if question == "own":
        _show_axes(values)
    if question == "sources":
        SENSORS.show()
    SEEDS.show()
    if question in ("sources", "own"):
        SCORED.show()


def _show_axes(values: Values) -> None:
    for choice, typed in ((AXIS, VALUES), (SECOND, SECOND_VALUES)):
        options = [name for name in choice.options if choice is AXIS or name != values["vary"]]
        axis = choice.show(
            options=options, on_change=st.session_state.update, kwargs={typed.key: ""}
        )
        if axis != "none":
            typed.show(placeholder=_suggestion(axis, values))
    st.caption(f"A sweep here may have up to {MAX_FITS} fits. `overica sweep` has no limit.")


def axes(values: Values) -> dict[str, list[Any]]:
    """The values of each swept parameter. A sweep past a limit is refused before it starts."""
    typed = {values["vary"]: values["values"], values["against"]: values["against_values"]}
    words = {
        a: (text or _suggestion(a, values)).replace(", ", " ").split()
        for a, text in typed.items()
        if a != "none"
    }
    chosen = {axis: parse_values(axis, words[axis]) for axis in words}
    fits = prod(map(len, chosen.values())) * values["seeds"] * len(deflations(values))
    excesses = [f"{fits:,} fits is over the limit of {MAX_FITS}"] if fits > MAX_FITS else []
    for control in (c for c in lab_controls.CONTROLS if c.key in chosen):
        for value in chosen[control.key]:
            try:
                control.parse(control.text(value))
            except OverLimit as excess:
                excesses.append(
                    f"{control.key} = {value:,.10g} is over the limit of {excess.limit:,.10g}"
                )
            except ValueError as error:
                raise InputError(
                    f"{control.key} = {value} is below what the Lab offers."
                ) from error
    if values["solver"] == "exact" and max(chosen.get("k", [0])) > lab_controls.EXACT_MAX_K:
        excesses.append(f"the exact program has a limit of k = {lab_controls.EXACT_MAX_K}")
    if excesses:
        raise ForTheCommandLine(
            f"Refused: {excesses[0]} in the app. The command line can do it:",
            _command(values, words),
        )
    return {
        axis: sorted(chosen[axis], key=lambda v: float("inf") if v is None else v)
        for axis in chosen
    }


def deflations(values: Values) -> list[str]:
    one = values["against"] != "none" or values["solver"] == "exact"
    return [values["deflation"]] if one else list(DEFLATIONS)


def _command(values: Values, words: dict[str, list[str]]) -> str:
    varied = " ".join(f"--vary {axis} {' '.join(texts)}" for axis, texts in words.items())
    extra = f"{varied} --seeds {values['seeds']} --deflation {' '.join(deflations(values))}"
    return lab_setup.command(values | {"deflation": lab_controls.DEFLATION.default}, extra)


def _suggestion(axis: str, values: Values) -> str:
    k, p = values["k"], values["p"]
    most = min(symmetric_dim(p), lab_controls.EXACT_MAX_K if values["solver"] == "exact" else 120)
    suggestions: dict[str, list[Any]] = {
        "mu": [0.05, 0.5, 5, 50, 500, 5000],
        "n": [5000, 10_000, 20_000, 50_000, 100_000, 200_000],
        "k": sorted({min(max(round(share * p), 1), most) for share in (0.5, 1, 2, 3, 4)}),
        "s": [times * k for times in (1, 2, 5, 10, 15)],
        "noise": [0, 5, 10, 20, "none"],
    }
    return " ".join(map(str, suggestions[axis]))
