"""The parts of a chapter: words beside a figure, the mathematics on a click, and a prediction."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from textwrap import dedent
from typing import Any
from zlib import crc32

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from explorer.widgets.links import Values

STYLE = Path(__file__).with_name("story.css")

# The option that came true, and what was measured. None while the figure is still being fitted.
Outcome = tuple[int, str] | None


@dataclass(frozen=True)
class Chapter:
    name: str  # in the table of contents
    title: str
    show: Callable[[Values], None]


def passage(text: str) -> tuple[DeltaGenerator, DeltaGenerator]:
    """A few sentences. Returns the room under them, and the room beside them for their figure."""
    words, figure = st.columns([5, 8], gap="large")
    words.container(key=f"prose {crc32(text.encode())}").markdown(dedent(text))
    return words, figure


def look_for(words: DeltaGenerator, caption: str) -> None:
    """A figure's caption, in the room that is left under the words beside it."""
    words.container(key=f"ending-caption {crc32(caption.encode())}").caption(caption)


def mathematics(text: str) -> None:
    with st.container(key="ending-mathematics"), st.expander("The mathematics"):
        st.markdown(dedent(text))
        st.caption("Numbers are those of Podosinnikova et al., AISTATS 2019.")


def predict(
    question: str, options: Sequence[str], change: Mapping[str, Any], outcome: Callable[[], Outcome]
) -> None:
    """Ask, then make `change` to the figure's controls, and judge the guess by that run."""
    state, key = st.session_state, f"guess {' '.join(change)}"

    def try_it() -> None:
        state.update({**change, "tried": key})

    with st.container(border=True, key=f"ending-{key}"):
        st.markdown(f"**Predict.** {question}")
        guess = st.radio("Your guess", options, None, key=key, label_visibility="collapsed")
        st.button("Try it", on_click=try_it, type="primary", key=f"try {key}")
        tried = state.get("tried") == key and all(state[c] == to for c, to in change.items())
        if tried and (measured := outcome()):
            happened, evidence = options[measured[0]], measured[1]
            if guess == happened:
                st.success(f"**As you predicted.** {evidence}")
            else:
                st.info(f"**{happened}.** {evidence}")
