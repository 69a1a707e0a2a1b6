"""One solve: FISTA's steps in the player, or the exact program's certificate."""

from collections.abc import Callable

import numpy as np
import streamlit as st

from explorer.canvas import mount, standalone
from explorer.exports.gif import fista_gif
from explorer.figures.scenes.film import numbered_solves
from explorer.figures.scenes.solve import solve_scene
from explorer.figures.solver import certificate
from explorer.panels.wall import look_of
from explorer.ui.controls import Toggle, Whole
from explorer.ui.links import Values
from explorer.ui.page import chart
from overica_core.common import cosine_matrix
from overica_core.experiments.sweep import Setup
from overica_core.pipeline import Result
from overica_core.step_two.deflation.solves import directions_of
from overica_core.step_two.exact import solve_exact

SOLVE = Whole("solve", "Solve to watch", 1, low=1, high=120)
PLAIN = Toggle(
    "plain",
    "Overlay plain projected gradient",
    False,
    "The same steps without momentum. The difference grows with μ and with the steps in a round.",
)
CONTROLS = (SOLVE, PLAIN)


def solver(setup: Setup, result: Result, values: Values) -> None:
    # Later stages may add components that no solve found.
    titles = describe(setup, result)[: len(result.deflation.atoms)]
    number = st.session_state[SOLVE.key] = min(values["solve"], len(titles))
    with st.container(horizontal=True, vertical_alignment="center"):
        st.selectbox(
            SOLVE.label,
            range(1, len(titles) + 1),
            format_func=lambda number: titles[number - 1],
            key=SOLVE.key,
            label_visibility="collapsed",
            width=420,
        )
        PLAIN.show(disabled=setup.settings.solver == "exact")
    one_solve(setup, result, number, "one-solve", values["plain"])


def describe(setup: Setup, result: Result) -> list[str]:
    """A title for each solve, by its number."""
    solves, started = numbered_solves(result.deflation), set(map(id, result.deflation.starts))
    cosines = cosine_matrix(result.step_one.to_data(directions_of(solves)), setup.problem.mixing)
    return [
        f"Solve {number}, {'from a random start' if id(solve) in started else 'found adaptively'}: "
        f"ends {np.degrees(np.arccos(row.max())):.1f}° from true {row.argmax() + 1}"
        for number, (solve, row) in enumerate(zip(solves, cosines, strict=True), start=1)
    ]


def one_solve(setup: Setup, result: Result, number: int, key: str, plain: bool = False) -> None:
    deflation, settings, problem = result.deflation, setup.settings, setup.problem
    solve = numbered_solves(deflation)[number - 1]
    truth = result.step_one.to_subspace(problem.mixing)
    if settings.solver == "exact":
        chart(
            certificate(solve_exact(deflation.basis, solve.objective), truth),
            "Z vanishes wherever B does not, and with an exact W the ellipsoid Y passes through "
            "every true component: together they prove that B is optimal.",
        )
        st.latex(
            r"\max_{B \in W,\ B \succeq 0,\ \operatorname{tr} B = 1} \langle G, B\rangle = "
            r"\lambda \qquad Y = (G + Z)/\lambda,\quad Z \succeq 0,\quad d_i^\top Y d_i = 1"
        )
        return

    runs = [deflation.replay(solve, settings, momentum) for momentum in (True, False)[: 1 + plain]]
    scene = solve_scene(runs, number, result.step_one, problem.mixing, look_of(problem))
    mount("lab/solve", key, scene)
    st.caption(
        "The solver moves a matrix B, and the guess is B's top eigenvector. B goes from I/p to "
        "rank one, and one cosine rises above the rest. At each tick G is replaced, and the gap "
        "falls again."
        + (" The dashed curves have no momentum." if plain else "")
        + (" Matrices are in whitened coordinates." if result.step_one.whitened else "")
        + (" This solve polishes what a hunt in the deflated W caught." if solve.hunt else "")
    )
    st.latex(
        r"\min_{B \succeq 0,\ \operatorname{tr} B = 1} f(B) = -\langle G, B\rangle + "
        r"\tfrac{\mu}{2}\,\lVert B - P_W B\rVert^2 \qquad B \leftarrow \operatorname{Proj}\,(P_W "
        r"Y + G/\mu)"
    )
    animation_downloads(
        "fista",
        lambda: standalone("lab/solve", scene, "One solve of OverICA"),
        lambda: fista_gif(runs[0], truth),
    )


def animation_downloads(name: str, html: Callable[[], str], gif: Callable[[], bytes]) -> None:
    """Each file is made only when it is asked for."""
    with st.container(horizontal=True):
        for kind, make, mime in (("HTML", html, "text/html"), ("GIF", gif, "image/gif")):
            file = f"{name}.{kind.lower()}"
            st.download_button(
                f"Animation as {kind}", make, file, mime, key=file, on_click="ignore"
            )
