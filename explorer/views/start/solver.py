"""Chapters 6 to 8: Step II, from the corners of a convex set to all the atoms."""

import numpy as np
import streamlit as st

from explorer.fits import planted
from explorer.plots.deflation import deflation_map
from explorer.views import script_of
from explorer.views.start import fits
from explorer.views.start.frame import Outcome, look_for, mathematics, passage, predict
from explorer.widgets import feasible_set as geometry
from explorer.widgets import player
from explorer.widgets.controls import Choice, Ladder, labelled
from explorer.widgets.links import Values
from explorer.widgets.page import chart, progress_bar
from overica_core.common.matching import match
from overica_core.experiments.sweep import Setup
from overica_core.planted.problem import Problem
from overica_core.planted.sdp_stage import SdpResult
from overica_core.settings import DEFLATIONS, Settings

SHAPE = Choice(
    "shape",
    "Three sources in",
    "3",
    options={"3": "three sensors", "2": "two sensors"},
    widget="segmented_control",
)
MU = Ladder(
    "price",
    "Penalty μ",
    Settings.mu,
    "The price of leaving W. Try both ends.",
    rungs=(0.02, 0.2, 1, 5, 20, 100, 500, 5000),
    whole=False,
)
DEFLATION = Choice(
    "hunt", "Deflation", "clustering", options=labelled(*DEFLATIONS), widget="segmented_control"
)
CONTROLS = (SHAPE, MU, DEFLATION)


def _solved(setup: Setup) -> tuple[SdpResult, int]:
    """The run, and how many sources the SDP recovers before refinement."""
    with progress_bar() as progress:
        result = planted.sdp(setup, progress)
    return result, match(setup.problem.mixing, result.mixing).recovered


def corners(values: Values) -> None:
    words, figure = passage("""
        W holds the atoms, and all their mixes too. To pick out the pure ones, keep only the
        matrices of W that could be a covariance, with trace 1. That is a convex set, and **the
        atoms are its corners**.

        Push a point through a convex set as far as it goes, and it tends to end in a corner. The
        push is a matrix G, and the search is a *semidefinite program*, an **SDP**. **Drag G.**
    """)
    problem = Problem(int(values["shape"]), 3, None, mixing_kind="pruned")
    with words:
        SHAPE.show()
    with figure:
        geometry.show(problem, Settings(problem.k), "story geometry")
    look_for(
        words,
        "Turn G all the way round: the ringed optimum "
        f"{'jumps from corner to corner' if problem.p > 2 else 'slides along the rim'}. The "
        "purple path is how the solver, FISTA, gets there: that is the next chapter.",
    )

    def outcome() -> Outcome:
        share = fits.share_on_atoms(problem)
        return int(share < 0.5), (
            f"{share:.0%} of the pushes tried end on an atom. W is now every symmetric matrix, so "
            "the set is a disc with no corners. The method needs W to be a small part of the room."
        )

    with words:
        mathematics(r"""
            $$
            \max_B\ \langle G, B\rangle \quad\text{over}\quad B \in \mathcal{K} \tag{9}
            $$
            $$
            \mathcal{K} = \{B \in W : \operatorname{tr} B = 1,\ B \succeq 0\} \tag{10}
            $$
            The atoms are extreme points of $\mathcal{K}$ (Lemma 2.4.1), but it can have others.
            The paper proves that an atom wins, with high probability, for
            $k < (2-\varepsilon)\,p \log p$ (Theorem 2.1), and conjectures it up to $k = p^2/4$.
        """)
        predict(
            "Take a sensor away, so that three atoms fill all the room. Where does a push end?",
            ["On an atom, as before", "Hardly ever on an atom"],
            {"shape": "2"},
            outcome,
        )


def fista(values: Values) -> None:
    words, figure = passage("""
        The measured W is a little off, so we let the point leave it, at a price **μ**. The solver,
        **FISTA**, then repeats two moves: a step uphill, with momentum, and a step back to the
        nearest matrix that could be a covariance.

        Each tile is one solve on the letters' W, with its own random G.
        Watch where the guesses end, and then change μ.
    """)
    setup = fits.letters(mu=values["price"])
    with words:
        MU.show()
    result, recovered = _solved(setup)
    with figure:
        player.show(setup, "story player")
        st.caption("Every frame is a real step of the solver. Click a tile to open its solve.")
    with words:
        mathematics(r"""
            With $F_j$ a basis of all that is orthogonal to $W$:
            $$
            \max_B\ \langle G, B\rangle - \frac{\mu}{2} \sum_j \langle B, F_j\rangle^2 \tag{12}
            $$
            over $\operatorname{tr} B = 1$ and $B \succeq 0$. FISTA (Algorithm 2) takes steps of
            length $1/\mu$ from a look-ahead point $Y$, which is $B$ carried on by its momentum. It
            projects by moving the eigenvalues onto the simplex. Every few steps, $G$ is replaced by
            the best atom so far. The *duality gap* bounds how far the objective can still rise.
        """)
        k = setup.problem.k
        error = np.median(match(setup.problem.mixing, result.mixing).degrees)
        predict(
            "Make leaving W nearly free, with μ = 0.02. What do the solves end on?",
            ["Clean letters, and sooner", "Smudged letters"],
            {"price": 0.02},
            lambda: (
                int(recovered < k / 2),
                f"Each guess stays where its G first pointed, on a blend of letters. They end a "
                f"median {error:.0f}° from the truth, and {recovered} of {k} are within 8°.",
            ),
        )
        _compare_link("mu", "See three values of μ side by side")


def deflation(values: Values) -> None:
    words, figure = passage("""
        One solve finds one atom, and chance decides which. Getting them all is called
        **deflation**. *Clustering* solves from many random starts and groups the answers.
        *Adaptive* deflation takes each atom that it finds out of W, so the next solve must find
        another. *Semi-adaptive* does first one, then the other, and is the paper's choice.
    """)
    setup = fits.letters(deflation=values["hunt"])
    with words:
        DEFLATION.show()
    result, recovered = _solved(setup)
    with figure:
        player.show(setup, "story deflation", height=280)
    look_for(words, "Watch twins gather, or the letters come one at a time.")

    words, figure = passage("""
        Random starts are wasteful: easy atoms turn up again and again, and shy ones may never.
        With no truth to check against, a solve is judged by how little of it lies outside W.
    """)
    with figure:
        found, k = result.deflation, setup.problem.k
        solves = found.n_solves
        evidence = (
            f"These {solves} solves recover {recovered} of the {k} letters, before refinement."
        )
        chart(deflation_map(found, result.step_one.to_data, setup.problem.mixing))
    look_for(
        words,
        f"{evidence} Each mark is where a search ended, and a tall stack is one atom found many "
        "times.",
    )
    with words:
        mathematics(r"""
            Adaptive deflation (Section 2.4.3) adds each atom found, $\hat d\hat d^\top$, to the
            matrices $F_j$ of the penalty in (12). An error in an early atom is so passed on to the
            later ones, which is why the clear clusters are taken first. Our library also
            *polishes* each such atom, by a second solve on the whole of $W$.
        """)
        predict(
            "Clustering made five solves for each letter. How many will adaptive make?",
            ["One or two a letter", "About five a letter"],
            {"hunt": "adaptive"},
            lambda: (int(solves > 3 * k), evidence),
        )
        _compare_link("deflation", "See the three side by side, with no polish")


def _compare_link(lesson: str, label: str) -> None:
    st.page_link(script_of("lessons"), label=f":primary[{label}]", query_params={"lesson": lesson})
