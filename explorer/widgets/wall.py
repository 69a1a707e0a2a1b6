"""Walls of tiles: what the sensors saw, what each method made of it, and the truth."""

from collections.abc import Callable, Sequence
from time import perf_counter
from typing import Any

import numpy as np
import streamlit as st

from explorer.fits import planted
from explorer.plots.scenes import tiles
from explorer.widgets.canvas import mount
from overica_core.common import Array
from overica_core.common.matching import match
from overica_core.experiments.sweep import Setup
from overica_core.planted.letters import Grid
from overica_core.planted.problem import Problem
from overica_core.planted.sdp_stage import is_uninformative

SMALL, LARGE = (14, 29), (44, 64)  # the least and the greatest size of a tile, in pixels


def look_of(problem: Problem, atoms: bool = False) -> tiles.Scene:
    return tiles.look(problem.p, problem.grid, atoms)


def key_to(look: tiles.Scene) -> str:
    """How to read scored tiles."""
    signs = "purple is positive and amber negative"
    drawn = {
        "picture": f"a picture: {signs}",
        "atom": f"its atom d·dᵀ: {signs}",
        "grey": "a picture",
        "bars": "its angle to the truth, a blue line: the thinner the wedge, the better",
        "arrow": "its direction in the plane of the two sensors, with the truth in blue",
    }
    return (
        f"Each tile is a component, drawn as {drawn[look['kind']]}. Green means within 8° of the "
        "truth, and dashed orange is a miss."
    )


def rows_of_tiles(
    rows: Sequence[tiles.Scene],
    key: str,
    sizes: tuple[int, int] = LARGE,
    selected: int | None = None,
    height: int | None = None,
    lines: int | None = None,
    **on: Callable[[Any], None],
) -> None:
    """Tiles shrink to the least of `sizes`, and then the rows wrap. None is ever left out.

    With `height`, they fill about that. `lines` fixes how often a row wraps.
    With `selected`, a tile's index is sent to `picked`; −1
    marks none. An empty row has `ready` called, once the rest is on screen.
    """
    data = {"rows": rows, "sizes": sizes, "selected": selected, "height": height}
    # New on every run, so that the browser asks again if a click cut its request short.
    waiting = any(not len(row["values"]) for row in rows) and perf_counter()
    mount("widgets/wall", key, data | {"lines": lines, "waiting": waiting}, **on)


@st.fragment
def show(setup: Setup, key: str, atoms: bool = False) -> None:
    """The methods side by side. FastICA is fitted once the browser has drawn the rest.

    A session keeps a fragment's arguments, also for a while after it closes, so none is a result.
    """

    def fit_fastica(_: Any) -> None:
        # Any look at the session lets Streamlit abandon the wait, if a control has changed.
        planted.fastica_components(setup.problem, lambda *_: st.session_state.get(key))

    rows_of_tiles(comparison(setup, atoms), key, SMALL, ready=fit_fastica)
    st.container(key=f"on-{key}").caption(_on_fastica(setup.problem, atoms))


def _on_fastica(problem: Problem, atoms: bool) -> str:
    p, k, found = problem.p, problem.k, planted.fastica_if_fitted(problem)
    said = f"Numbers{' and wedges' * (look_of(problem, atoms)['kind'] == 'bars')} are degrees off."
    if found is not None:
        matched = match(problem.mixing, found)
        median = np.median(matched.degrees[matched.order >= 0])
        said += f" FastICA's are a median {median:.0f}° off."
    if k > p:
        sensors = "pixels" if problem.grid else "sensors"
        said += f" **{p} {sensors} allow FastICA {p} at most**, so {k - p} get no guess (×)."
    return said


def comparison(setup: Setup, atoms: bool = False) -> list[tiles.Scene]:
    """The wall's rows. Ours is the SDP's, if that can say anything. FastICA's may be empty."""
    problem, look = setup.problem, look_of(setup.problem, atoms)
    truth, backward = problem.mixing, planted.step_one(setup).cumulants.whitening.backward
    if is_uninformative(problem):
        ours = scored("Refinement", truth, planted.solve(setup).mixing, look, angles=True)
    else:
        ours = scored("OverICA's SDP", truth, planted.sdp(setup).mixing, look, angles=True)

    def pca() -> tiles.Scene:
        axes = np.linalg.svd(backward, full_matrices=False).U[:, : problem.k]
        return scored("PCA", truth, axes, look)

    def fastica() -> tiles.Scene:
        if (found := planted.fastica_if_fitted(problem)) is None:
            return tiles.row("FastICA", truth[:, :0], look, "fitting…", labels=[])
        return scored("FastICA", truth, found, look, angles=True)

    return [
        tiles.row("Samples", problem.draw(problem.k)[1].T, look),
        pca(),
        fastica(),
        ours | {"ours": True},
        tiles.row("Hidden truth", truth, tiles.against_truth(look)),
    ]


def scored(
    name: str, truth: Array, estimate: Array, look: tiles.Scene, angles: bool = False
) -> tiles.Scene:
    """An estimate in the truth's order, with a cross where it has no component left to offer."""
    matched = match(truth, estimate)
    states = tiles.outcomes(matched.is_recovered)
    states[matched.order < 0] = tiles.ABSENT
    offered = list(zip(matched.order >= 0, matched.degrees, strict=True))
    hints = [
        f"{name}: {angle:.1f}° from true component {i}" if there else f"{name}: no component left"
        for i, (there, angle) in enumerate(offered, start=1)
    ]
    labels = [_degrees(angle) if there else "" for there, angle in offered] if angles else None
    # An empty seat is not drawn, but a look's function must still be given a direction for it.
    seated = np.where(matched.order >= 0, matched.aligned, truth)
    extras = {"states": states, "hints": hints, "labels": labels}
    note = f"{matched.recovered} within 8°"
    return tiles.row(name, seated, tiles.against_truth(look), note, truth, **extras)


def _degrees(angle: float) -> str:
    """Whole degrees, except where rounding would hide on which side of 8° it lies."""
    return f"{angle:.1f}" if round(angle) == 8 else f"{angle:.0f}°"


def pictures(
    columns: Array, key: str, recovered: Array | None = None, grid: Grid | None = None
) -> None:
    """The columns of any (p, j) matrix: as pictures on `grid`, or else as arrows or bars."""
    states = None if recovered is None else tiles.outcomes(recovered)
    rows_of_tiles([tiles.row("", columns, tiles.look(len(columns), grid), states=states)], key)


def lift(mixing: Array, key: str, grid: Grid | None = None) -> None:
    """Each component above its atom. The tiles are large, so pass only a few."""
    p = len(mixing)
    looks = {"d": tiles.look(p, grid), "d·dᵀ": tiles.look(p, atoms=True)}
    rows = [tiles.row(name, mixing, look) for name, look in looks.items()]
    rows_of_tiles(rows, key, sizes=(70, 100))
