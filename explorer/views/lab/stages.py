"""The Lab's views of the data, Step I and the deflation."""

import numpy as np
import streamlit as st

from explorer.fits import planted
from explorer.plots import stages
from explorer.plots.deflation import deflation_map
from explorer.plots.scenes import tiles
from explorer.widgets import player, wall
from explorer.widgets.links import Values
from explorer.widgets.page import chart
from explorer.widgets.presenting import presenting
from overica_core.common import cosine_matrix
from overica_core.common.matching import RECOVERED_COSINE
from overica_core.experiments.sweep import Setup
from overica_core.planted.sdp_stage import is_uninformative
from overica_core.step_two.fista import distance_from_span

WHITENING = " The data is first **whitened**: stretched until its covariance is the identity."
SHOWN_SAMPLES = 12
SIZES = (30, 48)  # the least and the greatest size of a tile, in pixels


def data(setup: Setup, values: Values) -> None:
    problem = setup.problem
    sources, X = problem.draw(min(problem.n or 20_000, 20_000))
    look, weights = wall.look_of(problem, values["atoms"]), sources[0]
    order = np.argsort(-np.abs(weights))
    signed = [f"{weight:+.1f}".replace("-", "−") for weight in weights[order]]
    if not presenting():
        wall.rows_of_tiles([tiles.row("Samples", X[:SHOWN_SAMPLES].T, look)], "samples", SIZES)
        parts = tiles.row("The first,\nin parts", problem.mixing[:, order], look, labels=signed)
        wall.rows_of_tiles([parts], "recipe", SIZES)
        st.caption(
            f"A sample adds up all {problem.k} components, each with a fresh random weight: its "
            "source. The heaviest come first here. The fit sees only the samples."
        )
    by_kind = {
        name: sources[:, i :: len(problem.sources)]
        for i, name in enumerate(problem.sources[: problem.k])
    }
    shadow = f"Two of the {problem.p} sensors: e" if problem.p > 3 else "E"
    chart(
        stages.data_cloud(X[:2500], problem.mixing, by_kind),
        f"{shadow}ach source stretches the cloud along its own line, and the more lines there "
        "are, the more Gaussian the cloud looks."
        + (
            " The dots only illustrate: at n = ∞ the fit uses exact cumulants."
            if problem.n is None
            else ""
        ),
    )
    st.latex(
        r"x = \sum_{i=1}^k \alpha_i\, d_i \qquad \text{with independent } \alpha_i \text{ and "
        r"unknown } d_i \in \mathbb{R}^p"
    )


def subspace(setup: Setup, values: Values) -> None:
    result = planted.sdp(setup)
    found, k = result.step_one.subspace, result.step_one.k
    truth = setup.problem.mixing
    shares = 1 - distance_from_span(result.deflation.basis, result.step_one.to_subspace(truth))
    order = np.argsort(shares)
    labels = [f"{share:.0%}" for share in shares[order]]
    look = wall.look_of(setup.problem, values["atoms"])
    row = tiles.row("Share\ninside W", truth[:, order], look, labels=labels)
    if not presenting():
        wall.rows_of_tiles([row], "shares", SIZES)
        st.caption(
            "Step I estimates W, the space that the atoms d·dᵀ span. These are the true "
            "components, from the one that it caught least well. One that lies far outside W "
            "cannot be found in it."
        )
    chart(
        stages.spectrum(found, k, height=460 if presenting() else 360),
        f"{found.n_above_noise} values stand above the noise floor, and {k} are kept: the "
        "wider the gap at the cut, the better W is known." + WHITENING * result.step_one.whitened,
    )
    st.latex(
        r"W = \operatorname{span}\{d_1 d_1^\top, \dots, d_k d_k^\top\} \quad\text{holds every "
        r"slice of a cumulant, and every } \nabla^2 \log \mathbb{E}\, e^{t^\top x}"
    )


def deflation(setup: Setup, values: Values) -> None:
    if is_uninformative(setup.problem):
        st.markdown("The deflation still runs, but its atoms are arbitrary. See **Refinement**.")
    else:
        player.show(setup, "deflation-film", values["atoms"], fill=True, code=True)
        if presenting():
            return
        st.caption(
            "Clustering runs the first function, adaptive deflation the second, and semi-adaptive "
            "deflation both. To this code the library adds a test of each cluster's distance from "
            "W, and an optional polish of each adaptive atom."
        )
    result = planted.sdp(setup)
    truth, atoms = setup.problem.mixing, result.deflation.atoms
    found = result.step_one.to_data(result.deflation.directions)
    found = found * tiles.signs(truth, found)
    counts = np.bincount(result.deflation.labels)
    labels = ["◆" if a.cluster is None else f"×{counts[a.cluster]}" for a in atoms]
    states = tiles.outcomes(cosine_matrix(found, truth).max(axis=1) >= RECOVERED_COSINE)
    look = wall.look_of(setup.problem, values["atoms"])
    wall.rows_of_tiles([tiles.row("", found, look, labels=labels, states=states)], "in-order")
    st.caption(
        "The components in the order found. Under each is the number of random starts that ended "
        "on it, or ◆ if it was found adaptively. The deflation ran "
        f"{result.deflation.n_solves} solves in all."
    )
    chart(
        deflation_map(result.deflation, result.step_one.to_data, setup.problem.mixing),
        "Each column is one atom: tall ones attract many random starts, those found adaptively "
        "attracted none that was trusted, and those that lie furthest outside W are the "
        "likeliest misses.",
    )
