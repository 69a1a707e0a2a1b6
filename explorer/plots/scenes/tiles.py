"""Components as tiles: pictures where the sensors are pixels, and otherwise arrows or bars.

A *look* says how to draw a direction, and a *face* is the numbers that one tile is drawn from.
"""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import numpy as np

from overica_core.common import Array, unit_columns
from overica_core.planted.letters import Grid

Scene = dict[str, Any]

ABSENT, PLAIN, RECOVERED, MISSED, SOLVING = range(-1, 4)  # as in plots/canvas/tiles.js
FULL = 127  # the level of full colour: a byte is finer than the eye


def look(p: int, grid: Grid | None = None, atoms: bool = False) -> Scene:
    """How to draw a component of p sensors."""
    if atoms:
        return {"kind": "atom"}
    return {"kind": "picture", **asdict(grid)} if grid else {"kind": "arrow" if p == 2 else "bars"}


def picture_look(
    shape: tuple[int, ...], face: Callable[[Array], Array] | None = None, grey: bool = True
) -> Scene:
    """Any small picture. `face` turns directions (j, p) into signed pictures (j, *shape).

    Without it, a direction is its own pixels. Each picture is scaled to its own peak, and zero is
    mid-grey, or clear between the theme's two colours.
    """
    rows, columns = shape
    return {"kind": "grey" if grey else "picture", "rows": rows, "columns": columns, "face": face}


def against_truth(drawn_as: Scene) -> Scene:
    """Bars all look alike, so beside its truth such a component is drawn as their angle."""
    return {"kind": "angle"} if drawn_as["kind"] == "bars" else drawn_as


def faces(drawn_as: Scene, directions: Array, truths: Array | None = None) -> Array:
    """The levels (j, any) to draw directions (j, p) from. An angle also needs each one's truth."""
    if drawn_as["kind"] == "angle":
        return levels(_needles(directions, directions if truths is None else truths), 1)
    if (face := drawn_as.get("face")) and len(directions):
        directions = face(directions).reshape(len(directions), -1)
    return levels(directions)


def _needles(directions: Array, truths: Array) -> Array:
    """(j, 4): a truth and its estimate as unit vectors in a plane, at their real angle.

    The truth points as it does on the first two sensors, so that each has a heading of its own.
    """
    cosines = np.abs(np.sum(unit_columns(directions.T) * unit_columns(truths.T), axis=0))
    true = np.arctan2(truths[:, 1], truths[:, 0])
    found = true + np.arccos(cosines.clip(max=1))
    return np.column_stack([np.cos(true), np.sin(true), np.cos(found), np.sin(found)])


def levels(values: Array, limit: float | None = None) -> Array:
    """Signed bytes, with `limit` at full colour, or else each row's own peak."""
    peak = limit or np.abs(values).max(axis=-1, keepdims=True, initial=np.finfo(float).tiny)
    return np.asarray(np.round(FULL * (values / peak).clip(-1, 1)).astype(np.int8))


def blank_guess(p: int, seed: int) -> Array:
    """What to show for the start B = I/p, of which every direction is a top eigenvector."""
    return np.random.default_rng(seed).standard_normal(p)


def signs(truth: Array, columns: Array) -> Array:
    """±1 to turn each column toward its nearest true component. ICA cannot know signs."""
    overlaps = truth.T @ columns
    return np.asarray(np.where(overlaps.max(axis=0) < -overlaps.min(axis=0), -1, 1))


def outcomes(recovered: Array) -> Array:
    return np.where(recovered, RECOVERED, MISSED).astype(np.int8)


def row(
    name: str,
    columns: Array,
    drawn_as: Scene,
    note: str = "",
    against: Array | None = None,
    **extras: Any,
) -> Scene:
    """A wall's row for the columns of (p, j), each `against` its truth if that is known.

    `extras` are its `states`, `labels` and `hints`.
    """
    values = faces(drawn_as, columns.T, None if against is None else against.T)
    if against is not None and drawn_as["kind"] in ("arrow", "bars"):
        extras["truth"] = levels(against.T)
    return {"name": name, "note": note, "look": drawn_as, "values": values, **extras}
