"""The source of `overica_core.reference`, to stand beside a film with its current lines lit."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

from explorer.plots.scenes.tiles import Scene
from overica_core import reference


@cache
def solver_listing() -> Scene:
    marks = {
        "start": ["B = np.eye"],
        "aim": ["G = np.outer"],
        "climb": ["gradient =", "uphill ="],
        "project": ["B_new ="],
        "momentum": ["z_new =", "Y = B_new"],
        "read": ["u = eigh"],
        "return": ["return u"],
    }
    return _listing([reference.solve, reference.fista], marks)


@cache
def deflation_listing() -> Scene:
    marks = {
        "starts": ["starts ="],
        "solves": ["ends ="],
        "cluster": ["ends.sort", "if all"],
        "keep": ["found.append"],
        "remove": ["taken =", "rest ="],
        "solve": ["u = solve"],
    }
    return _listing([reference.clustering, reference.adaptive], marks)


def _listing(functions: Sequence[Callable[..., Any]], marks: Mapping[str, Sequence[str]]) -> Scene:
    """`marks` gives the beginnings of the lines that each of a film's actions lights."""
    lines = "\n".join(map(inspect.getsource, functions)).splitlines()

    def number(beginning: str) -> int:
        (found,) = (i for i, line in enumerate(lines) if line.strip().startswith(beginning))
        return found

    lit = {action: list(map(number, beginnings)) for action, beginnings in marks.items()}
    return {"title": "overica_core/reference.py", "lines": lines, "lit": lit}
