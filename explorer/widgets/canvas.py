"""The few things that are drawn and dragged in the browser: plain JavaScript, with no build step.

A component is `NAME.js`, with `NAME.css` if it needs one, and NAME is its path from explorer/. Its
default export is called once, and returns what to do from then on:

    export default function create(root, send) {
      return { update(data) {}, draw() {}, destroy() {} };
    }

`update` gets each new `data`. `draw` follows it, and every change of width or theme.
`send(event, value)` calls the Python function of that name, and runs the page again.
"""

import json
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import streamlit as st

from explorer.plots.canvas.bundle import script, styles
from explorer.plots.canvas.standalone import packed
from explorer.widgets.presenting import presenting


def mount(name: str, key: str, data: Any, **on: Callable[[Any], None]) -> None:
    """Show a component. `data` is JSON, in which a NumPy array arrives as a flat typed array.

    Each of `on` is called with the value of its event, before the page runs again. That value
    comes from the browser: check it as you would a link.
    """

    def deliver(event: str) -> None:
        if (value := st.session_state[key].get(event)) is not None:
            on[event](value)

    callbacks = {f"on_{event}_change": partial(deliver, event) for event in on}
    if presenting() and isinstance(data, dict):
        data = data | {"presenting": True}
    _component(name)(key=key, data=json.dumps(data, default=packed).encode(), **callbacks)


@cache
def _component(name: str) -> Callable[..., Any]:
    title = f"overica_{name.replace('/', '_')}"
    return st.components.v2.component(title, css=styles(name), js=script(name))
