"""A component outside the app: its data as JSON, and the whole of it as one web page."""

import json
from base64 import b64encode
from collections.abc import Mapping
from html import escape
from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from explorer.plots.canvas.bundle import script, styles


def standalone(name: str, data: Any, title: str) -> str:
    """A component as one HTML file, which plays with no server and no network."""
    text = json.dumps(json.dumps(data, default=packed)).replace("<", "\\u003c")
    code = script(name).replace("export default", "const run =")
    page = Template(Path(__file__).with_suffix(".html").read_text(encoding="utf-8"))
    css = styles(name).replace(":host", ":root")
    return page.substitute(title=escape(title), styles=css, script=code, data=text)


def packed(value: Any) -> Any:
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
