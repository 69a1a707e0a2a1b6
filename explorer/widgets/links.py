"""Keep controls in the URL and across pages.

Streamlit's own binding drops a value that is out of range without a word, leaves defaults out of
a link, and cannot let one control's range depend on another. So links are read and written here.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import streamlit as st

from explorer.widgets.controls import Control, OverLimit
from explorer.widgets.presenting import PRESENT, presenting

Values = dict[str, Any]
OVERRULED = "overruled"  # in the session state


def bind(
    controls: Sequence[Control],
    settle: Callable[[Values], None] = lambda values: None,
    presets: Mapping[str, Any] | None = None,
    command: Callable[[Values], str] | None = None,
    opening: Mapping[str, Any] | None = None,
) -> Values:
    """This page's values. Call it before its controls are shown.

    They come from a newly opened link, over `presets`, or else from the session. `settle` mends
    values that cannot run together. `command` gives the command line for what is over a limit.
    `opening` is what a visitor sees first if their link names no control.
    """
    state = st.session_state
    kept = state.setdefault("kept", {})
    known = {**(opening or {}), **kept}
    values = {c.key: state.get(c.key, known.get(c.key, c.default)) for c in controls}
    link = st.query_params.to_dict()
    link.pop(PRESENT, None)
    # While a control is being changed, the browser may still report the link from before.
    touched = any(values[key] != kept[key] for key in values.keys() & kept.keys())
    # A link written here names every control, so a shorter one is new, or another page's.
    ours = link == state.get("link") and len(link) == len(controls)
    opened = any(c.name in link for c in controls) and not ours and not touched
    if opened:
        values, state["notices"] = _read(controls, link, presets or {}, command)
    restored = [control.key for control in controls if control.restored]
    _settle_and_remember(values, settle, restored, forget=opened)
    kept.update(values)
    state.update(values)
    before, state["link"] = state.get("link"), query(controls, values)
    if not opened and state["link"] != before:  # a link's notices stay until a control changes
        state["notices"] = {}
    with st.container():  # always there, so that the rest of the page stays put
        for kind, text in state["notices"].items():
            getattr(st, kind)(text)
    if state["link"] != link:
        st.query_params.from_dict(state["link"] | ({PRESENT: "yes"} if presenting() else {}))
    return values


def tell_once(text: str) -> None:
    """Say why `settle` changed a value, but not again on every run while it stays changed."""
    if text not in st.session_state.get("told before", ()):
        st.toast(text)
    st.session_state.setdefault("told", set()).add(text)


def _settle_and_remember(
    values: Values, settle: Callable[[Values], None], restored: Collection[str], forget: bool
) -> None:
    state = st.session_state
    overruled = state.setdefault(OVERRULED, {})  # a key: what was chosen, and what took its place
    for key in overruled.keys() & set(restored):
        chosen, replacement = overruled.pop(key)
        if values[key] == replacement and not forget:
            values[key] = chosen
    wishes = {key: values[key] for key in restored}
    state["told before"] = state.pop("told", ())
    settle(values)
    overruled |= {key: (wish, values[key]) for key, wish in wishes.items() if values[key] != wish}


def query(controls: Sequence[Control], values: Mapping[str, Any]) -> dict[str, str]:
    """Defaults are written out too, so that a link outlives a change of them."""
    return {c.name: c.text(values[c.key]) for c in controls if c.key in values}


def _read(
    controls: Sequence[Control],
    link: Mapping[str, str],
    presets: Mapping[str, Any],
    command: Callable[[Values], str] | None,
) -> tuple[Values, dict[str, str]]:
    """The link's values, and a warning or an error about those that could not be used."""
    values = {c.key: presets.get(c.key, c.default) for c in controls}
    unreadable, too_large, notices = [], {}, {}
    for control in (c for c in controls if c.name in link):
        try:
            values[control.key] = control.parse(link[control.name])
        except OverLimit as excess:
            too_large[control.key] = excess
        except ValueError:
            unreadable.append(control.name)
    if unreadable:
        notices["warning"] = (
            f"The link has no usable value for {', '.join(unreadable)}, so the default is shown."
        )
    if too_large:
        names = {c.key: c.name for c in controls}
        excesses = "; ".join(
            f"{names[key]} = {e.value:,.10g} is over the limit of {e.limit:,.10g}"
            for key, e in too_large.items()
        )
        asked = values | {key: excess.value for key, excess in too_large.items()}
        remedy = f" The command line can do it:\n\n`{command(asked)}`" if command else ""
        notices["error"] = f"Refused: {excesses} in the app, so the default is shown.{remedy}"
    return values, notices
