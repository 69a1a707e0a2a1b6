"""People in a simulated room: the plain model fails, and the room model separates them.

Each part is sent as soon as it is there: the plan with the delays found, the microphones, a first
guess at the voices, the room model's result, and last the plain model's.
"""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np
import streamlit as st

from explorer.plots.sounds import phases_by_frequency
from explorer.stored.speech import CREDIT
from explorer.views.cocktail_party import controls, floor_plan
from explorer.views.cocktail_party import room_fits as fits
from explorer.views.cocktail_party.controls import SoundInput
from explorer.views.cocktail_party.listening import (
    Listening,
    Sounds,
    masthead,
    median_decibels,
    short,
)
from explorer.views.cocktail_party.room_fits import Plan
from explorer.widgets.first_picture import is_painted
from explorer.widgets.links import Values
from explorer.widgets.page import chart, plain
from overica_core.common import Array, Progress
from overica_core.experiments.sounds import ScoredSounds
from overica_core.io.recordings.audio import Recording

T = TypeVar("T")
TILE_SIZES = 46, 62
MIXED_BELOW = 5  # dB: a voice that scores less is plainly not alone
LONG_ECHO = 0.35  # seconds
HOW = (
    "**What does the work.** The delays at the moments when a sound begins, before its echoes "
    "arrive, say where each voice is. From that start, the points of each frequency are clustered "
    "by their direction, and a Wiener filter with a full covariance for each voice shares them "
    "out. The paper's semidefinite program is not used here. Started from it, the same steps took "
    "longer and did no better."
)
LIMITS = (
    "**Where it stops working.** Voices stay mixed when the echo is long and people stand far from "
    "the microphones, when there are many more voices than microphones, and when two people have "
    "the same delays. People and microphones must not move while they are recorded."
)


def show(inputs: SoundInput, values: Values) -> None:
    chosen, names = controls.FIT.chosen(values), inputs.names
    plan = _plan(values)

    def kept(slot: str, compute: Callable[[Progress], T]) -> T:
        return inputs.kept(f"room {slot}", (plan, chosen.seed), compute)

    echo = f"**{plan.echo:g} s of echo**" if plan.echo else "**no echo**, only delays"
    scores = masthead(
        f"**{chosen.k} people** talk at once into **{chosen.p} microphones**, in a simulated room "
        f"with {echo}. Drag anyone, or a microphone."
    ).empty()
    left, right = st.columns([5, 6], gap="medium")
    recorded = kept("recording", lambda _: fits.record(inputs.read(), plan, chosen.seed))
    with left:
        floor_plan.show(plan, names, recorded.detours)
        controls.ECHO.show()
        st.caption(
            "Each dashed curve is one delay between microphones 1 and 2, as found from the "
            "recording. A voice with that delay could stand anywhere on it."
        )
    with right:
        player = st.container(gap="xxsmall")
        walls = [st.container(key=f"room-row-{i}").empty() for i in range(5)]
    listening = Listening(recorded.mixture, (inputs.key, plan, chosen.seed), player)
    with walls[0]:
        listening.microphones(TILE_SIZES, movable=True)

    def show_row(place: int, name: str, heard: ScoredSounds, ours: bool = False) -> None:
        with walls[place]:
            listening.show(name, [_row(name, names, heard, ours)], TILE_SIZES)

    show_row(2, "Delays alone", kept("delays", lambda _: fits.by_delays(recorded)))
    with walls[4]:
        titles = [f"{name} alone, at microphone 1" for name in names]
        alone = Sounds("Each alone", recorded.originals, titles, short(names), " ")
        listening.show("originals", [alone], TILE_SIZES)
    ours, notes = kept("model", lambda at: fits.by_model(recorded, True, chosen.seed, at))
    show_row(3, "Room model", ours, ours=True)
    scores.title(f"Room model: {median_decibels(ours)}", anchor=False)
    theirs, _ = kept("plain", lambda at: fits.by_model(recorded, False, chosen.seed, at))
    show_row(1, "Plain model", theirs)

    with st.container():
        st.markdown(_verdict(ours, theirs, fits.unseparated_decibels(recorded)))
        if trouble := _trouble(plan, names, ours):
            st.info(trouble)
        for note in notes:
            st.warning(plain(note))
    explain(recorded.mixture, recorded.originals, names)
    st.caption(
        "Both models are told how many people there are, and nothing of the room. The row Delays "
        "alone is the room model's first guess, before it has learnt the echoes. Decibels are "
        "BSS Eval's SDR against each voice alone: from 10 dB on, the others are faint. The room is "
        f"an empty box, simulated by pyroomacoustics. {CREDIT}"
    )
    listening.download(ours.sounds)


def explain(mixture: Recording, voices: Array, names: Sequence[str]) -> None:
    """Why a room needs a model of its own, what that model is, and its limits."""
    with st.container():
        if is_painted():
            chart(
                phases_by_frequency(*fits.phases(mixture, voices), names),
                "A voice's direction includes its phase between two microphones. The plain model "
                "needs that to be 0° or 180° at every frequency. A delay turns it steadily as the "
                "frequency rises, and echoes scatter it. So the room model finds a direction for "
                "each voice at each frequency.",
            )
    st.markdown(f"{HOW}\n\n{LIMITS}")


def _plan(values: Values) -> Plan:
    """Places that were dragged for another number of people or microphones no longer hold."""
    chosen = controls.FIT.chosen(values)
    microphones, people = values[floor_plan.MICROPHONES_AT.key], values[floor_plan.PEOPLE_AT.key]
    if len(microphones) != chosen.p:
        microphones = fits.first_microphones(chosen.p)
    if len(people) != chosen.k:
        people = fits.first_people(chosen.k, chosen.p)
    return Plan(microphones, people, values[controls.ECHO.key], chosen.noise)


def _row(method: str, names: Sequence[str], heard: ScoredSounds, ours: bool) -> Sounds:
    assert heard.decibels is not None
    scores = list(zip(names, heard.decibels, strict=True))
    titles = [f"{method}: {name}, {decibels:.1f} dB" for name, decibels in scores]
    labels = [f"{decibels:.1f} dB" for _, decibels in scores]
    return Sounds(method, heard.sounds, titles, labels, median_decibels(heard), {"ours": ours})


def _verdict(ours: ScoredSounds, theirs: ScoredSounds, unseparated: Array) -> str:
    return (
        f"Left as it is in microphone 1, the median voice scores **{np.median(unseparated):.1f} "
        "dB**. The plain model, which takes each microphone for a weighted sum, gives "
        f"**{median_decibels(theirs)}**. The room model gives **{median_decibels(ours)}**."
    )


def _trouble(plan: Plan, names: Sequence[str], ours: ScoredSounds) -> str:
    """Who is still mixed, and what in this room makes the task hard."""
    assert ours.decibels is not None
    mixed = [name for name, score in zip(names, ours.decibels, strict=True) if score < MIXED_BELOW]
    if not mixed:
        return ""
    causes = [
        f"{names[a]} and {names[b]} have nearly the same delays." for a, b in plan.alike()[:2]
    ]
    if (spare := len(plan.people) - len(plan.microphones)) > 1:
        causes.append(f"There are {spare} more voices than microphones.")
    if plan.echo >= LONG_ECHO:
        causes.append("The echo is long.")
    if plan.noise is not None and plan.noise <= 10:
        causes.append("The noise is strong.")
    advice = "Try moving people nearer to the microphones, and farther from each other."
    why = " ".join(causes) or advice
    return f"Still mixed, at under {MIXED_BELOW} dB: {', '.join(mixed)}. {why}"
