"""The Lab's views of the data, Step I and the deflation."""

import streamlit as st

from explorer.figures import stages
from explorer.figures.deflation import deflation_map
from explorer.ui.links import Values
from explorer.ui.page import chart
from overica_core.experiments.sweep import Setup
from overica_core.pipeline import Result


def data(setup: Setup, result: Result, values: Values) -> None:
    problem = setup.problem
    sources, X = problem.draw(min(problem.n or 20_000, 20_000))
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


def subspace(setup: Setup, result: Result, values: Values) -> None:
    found, k = result.step_one.subspace, setup.problem.k
    chart(
        stages.spectrum(found, k),
        f"{found.n_above_noise} values stand above the noise floor, and k = {k} are kept: the "
        "wider the gap at the cut, the better W is known.",
    )
    st.latex(
        r"W = \operatorname{span}\{d_1 d_1^\top, \dots, d_k d_k^\top\} \quad\text{holds every "
        r"slice of a cumulant, and every } \nabla^2 \log \mathbb{E}\, e^{t^\top x}"
    )


def deflation(setup: Setup, result: Result, values: Values) -> None:
    chart(
        deflation_map(result.deflation, result.step_one.to_data, setup.problem.mixing),
        "Each column is one atom: tall ones attract many random starts, those found adaptively "
        "attracted none that was trusted, and those that lie furthest outside W are the "
        "likeliest misses.",
    )
