"""One solve: FISTA's steps in the player, or the exact program's certificate."""

from collections.abc import Callable

import numpy as np
import streamlit as st

from explorer.fits import planted
from explorer.plots.canvas.standalone import standalone
from explorer.plots.certificate import certificate
from explorer.plots.scenes.film import numbered_solves
from explorer.plots.scenes.solve import solve_scene
from explorer.plots.solve_gif import fista_gif
from explorer.widgets.canvas import mount
from explorer.widgets.controls import Toggle, Whole
from explorer.widgets.links import Values
from explorer.widgets.page import chart
from explorer.widgets.presenting import presenting
from explorer.widgets.wall import look_of
from overica_core.common import cosine_matrix
from overica_core.experiments.sweep import Setup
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


def solver(setup: Setup, values: Values) -> None:
    # Later stages may add components that no solve found.
    titles = describe(setup)[: len(planted.sdp(setup).deflation.atoms)]
    number = st.session_state[SOLVE.key] = min(values["solve"], len(titles))
    has_momentum = setup.settings.solver == "fista"

    def controls() -> None:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.selectbox(
                SOLVE.label,
                range(1, len(titles) + 1),
                format_func=lambda number: titles[number - 1],
                key=SOLVE.key,
                label_visibility="collapsed",
                width=420,
            )
            PLAIN.show(disabled=not has_momentum)

    one_solve(setup, number, "one-solve", values["plain"] and has_momentum, controls)


def describe(setup: Setup) -> list[str]:
    """A title for each solve, by its number."""
    sdp = planted.sdp(setup)
    solves, started = numbered_solves(sdp.deflation), set(map(id, sdp.deflation.starts))
    cosines = cosine_matrix(sdp.step_one.to_data(directions_of(solves)), setup.problem.mixing)
    return [
        f"Solve {number}, {'from a random start' if id(solve) in started else 'found adaptively'}: "
        f"ends {np.degrees(np.arccos(row.max())):.1f}° from true {row.argmax() + 1}"
        for number, (solve, row) in enumerate(zip(solves, cosines, strict=True), start=1)
    ]


def one_solve(
    setup: Setup,
    number: int,
    key: str,
    plain: bool = False,
    controls: Callable[[], None] | None = None,
) -> None:
    """The solve takes the rest of the screen if it has `controls`, which stand under it."""
    sdp, problem = planted.sdp(setup), setup.problem
    solve = numbered_solves(sdp.deflation)[number - 1]
    truth = sdp.step_one.to_subspace(problem.mixing)
    if setup.settings.solver == "exact":
        chart(
            certificate(solve_exact(sdp.deflation.basis, solve.objective), truth),
            "The dual matrix Z vanishes wherever B does not, which proves that B is optimal. With "
            "an exact W, the ellipsoid E passes through every true component.",
        )
        if controls:
            controls()
        st.latex(
            r"\max_{B \in W,\ B \succeq 0,\ \operatorname{tr} B = 1} \langle G, B\rangle = "
            r"\lambda \qquad E = (G + Z)/\lambda,\quad Z \succeq 0,\quad d_i^\top E d_i = 1"
        )
        return

    scene = solve_scene(sdp, solve, problem.mixing, look_of(problem), overlay=plain)
    mount("plots/canvas/solve", key, scene | {"fill": bool(controls)})
    if controls and presenting():
        return
    if controls:
        controls()
    said = [
        "The solver moves a matrix B, and the guess is B's top eigenvector. **Y** is the "
        "look-ahead point: B, carried on by its momentum. The **duality gap** bounds how far the "
        "objective can still rise. At each tick on the curves G is replaced, and a new climb "
        "starts. The library takes the same steps as this code, and stops once the guess stands "
        "still."
    ]
    if plain:
        said.append("The dashed curves have no momentum.")
    if setup.settings.solver == "projected-gradient":
        said.append("Plain projected gradient keeps z at 1, so its Y is always B.")
    if sdp.step_one.whitened:
        said.append(
            "The matrices belong to the **whitened** data, which has been stretched until its "
            "covariance is the identity."
        )
    if solve.earlier:
        said.append("This solve polishes an atom that was first found in a deflated W.")
    st.caption(" ".join(said))
    st.latex(
        r"\max_{B \succeq 0,\ \operatorname{tr} B = 1}\ \langle G, B\rangle - "
        r"\tfrac{\mu}{2}\,\lVert B - P_W B\rVert^2 \tag{12}"
    )
    animation_downloads(
        "fista",
        lambda: standalone("plots/canvas/solve", scene, "One solve of OverICA"),
        lambda: fista_gif(sdp.deflation.replay(solve, setup.settings), truth),
    )


def animation_downloads(name: str, html: Callable[[], str], gif: Callable[[], bytes]) -> None:
    """Each file is made only when it is asked for."""
    with st.container(horizontal=True):
        for kind, make, mime in (("HTML", html, "text/html"), ("GIF", gif, "image/gif")):
            file = f"{name}.{kind.lower()}"
            st.download_button(
                f"Animation as {kind}", make, file, mime, key=file, on_click="ignore"
            )
