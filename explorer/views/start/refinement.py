"""The chapter on refinement: what it adds to the SDP, and what the SDP does for it."""

import numpy as np
import streamlit as st

from explorer.fits import planted
from explorer.views import script_of
from explorer.views.start import fits
from explorer.views.start.frame import look_for, mathematics, passage, predict
from explorer.widgets import player
from explorer.widgets.controls import Choice
from explorer.widgets.links import Values
from explorer.widgets.page import progress_bar
from overica_core import AtomSolver
from overica_core.common import Array
from overica_core.common.matching import match

SAMPLES = 20_000  # few enough that the SDP leaves something to improve
START = Choice(
    "refined_from",
    "Refinement starts from",
    "sdp",
    options={"sdp": "The SDP's answer", "noise": "Random guesses"},
    widget="segmented_control",
)
CONTROLS = (START,)


def random_guesses(solver: AtomSolver) -> Array:
    """A deflation that never solves the SDP."""
    return solver.rng.standard_normal((solver.k, solver.p))


def refinement(values: Values) -> None:
    words, figure = passage("""
        The paper ends there, and we add one stage. The SDP finds each atom alone, from W alone,
        and W is a little off. **Refinement** starts from those atoms, and adjusts them all together
        until the model's statistics match the data's.

        So why is the SDP still needed? Refinement only improves on where it starts, step by step,
        with no promise of where it ends. Each solve of the SDP is convex, so it needs no good
        start, and the paper proves when it lands on an atom. It brings refinement near the answer.
    """)
    from_sdp = fits.letters(n=SAMPLES)
    setup = from_sdp
    if values[START.key] == "noise":
        setup = from_sdp.changed(deflation=random_guesses)
    with words:
        START.show()
    with progress_bar() as progress:
        watched = planted.watched_fit(setup, progress)
    with figure:
        player.show(setup, "story refinement", refinement=True)
    truth, k = setup.problem.mixing, setup.problem.k
    before, after = (
        match(truth, model.mixing) for model in (watched.result.sdp_model, watched.result.model)
    )
    look_for(
        words,
        f"In {len(watched.later)} iterations the median error goes from "
        f"{np.median(before.degrees):.1f}° to {np.median(after.degrees):.1f}°, and the letters "
        f"recovered from {before.recovered} to {after.recovered} of {k}.",
    )

    def outcome() -> tuple[int, str]:
        usual = len(planted.watched_fit(from_sdp).later)
        happened = 2 if after.recovered < k / 2 else int(len(watched.later) > 2 * usual)
        return happened, (
            f"It recovers {after.recovered} of {k} in {len(watched.later)} iterations, against "
            f"{usual} from the SDP's answer. These letters are forgiving, but nothing guarantees "
            "it."
            if happened < 2
            else f"It recovers only {after.recovered} of {k}."
        )

    with words:
        mathematics(r"""
            The fourth cumulant of independent sources is (20)
            $$
            C = \sum_i \kappa_i\, a_i a_i^\top, \qquad a_i = \operatorname{vec}(d_i d_i^\top) .
            $$
            The SDP uses only its span, $W$. Here refinement fits $C$ itself by least squares, over
            all $d_i$ and $\kappa_i$ at once, which is not a convex problem. Other data gets other
            fits: of the likelihood, of the characteristic function, or of local covariances.
        """)
        predict(
            "Skip the SDP, and start refinement from random guesses. What happens on these "
            "letters?",
            ["The same, as quickly", "It gets there, in many more steps", "It finds few"],
            {START.key: "noise"},
            outcome,
        )
    st.page_link(
        script_of("lab"),
        label=":primary[See both scores in the Lab]",
        query_params={"mixing": "letters", "n": str(SAMPLES), "view": "refinement"},
    )
