"""The few things that are drawn and dragged in the browser: plain JavaScript, with no build step.

A component is `NAME.js` in this folder or below it, with `NAME.css` if it needs one. Its default
export is called once, and returns what to do from then on:

    export default function create(root, send) {
      return { update(data) {}, draw() {}, destroy() {} };
    }

`update` gets each new `data`. `draw` follows it, and every change of width or theme.
`send(event, value)` calls the Python function of that name, and runs the page again.
"""

import json
from base64 import b64encode
from collections.abc import Callable, Mapping
from functools import cache, partial
from html import escape
from string import Template
from typing import Any

import numpy as np
import streamlit as st

from explorer.canvas.bundle import FOLDER, script, styles
from explorer.ui.presenting import presenting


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
    _component(name)(key=key, data=json.dumps(data, default=_packed).encode(), **callbacks)


def standalone(name: str, data: Any, title: str) -> str:
    """A component as one HTML file, which plays with no server and no network."""
    text = json.dumps(json.dumps(data, default=_packed)).replace("<", "\\u003c")
    code = script(name).replace("export default", "const run =")
    page = Template((FOLDER / "standalone.html").read_text(encoding="utf-8"))
    css = styles(name).replace(":host", ":root")
    return page.substitute(title=escape(title), styles=css, script=code, data=text)


@cache
def _component(name: str) -> Callable[..., Any]:
    title = f"overica_{name.replace('/', '_')}"
    return st.components.v2.component(title, css=styles(name), js=script(name))


def _packed(value: Any) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    if callable(value):  # a look's function has done its work here
        return None
    if isinstance(value, Mapping):
        return dict(value)
    kinds = {"b": "uint8", "i": "int32", "u": "int32", "f": "float32"}
    kind = "int8" if value.dtype == np.int8 else kinds[value.dtype.kind]
    raw = value.astype(np.dtype(kind).newbyteorder("<")).tobytes()
    return {"packed": b64encode(raw).decode(), "kind": kind, "shape": value.shape}
