"""Plotly figures of a fitted model."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from explorer.plots import atoms, signals, stages, theme
from explorer.plots.model_inputs import check_fitted, record_of, true_mixing
from overica_core.common import Array
from overica_core.common.matching import match
from overica_core.estimator import OverICA
from overica_core.step_two.fista import Trace

MOST_ATOM_ENTRIES = 2**19  # k·p²: a larger sheet of atoms is slow to draw, and too fine to read
GAP_FLOOR = 1e-8  # where a gap of zero is drawn on the logarithmic axis
SHOWN_EIGENVALUES = 5


def plot_atoms(model: OverICA, truth: Any = None) -> go.Figure:
    """Each component d as its atom d·dᵀ, under the true atom that it matches, if that is known.

    With so many channels that the atoms could not be read, the mixing matrix is drawn instead, or
    with a truth its cosines with the true columns.

    Parameters
    ----------
    model : OverICA
        Fitted or loaded.
    truth : array of shape (p, j), Problem, or None
        The true mixing matrix. It only orders and scores the components.

    Returns
    -------
    plotly.graph_objects.Figure

    Examples
    --------
    >>> from overica_core.planted.problem import Problem
    >>> problem = Problem(p=6, k=8, n=None)
    >>> model = OverICA(8, random_state=0).fit(problem.population())
    >>> plot_atoms(model, truth=problem.mixing).layout.title.text
    '8 of 8 true components are recovered, within 8°'
    """
    check_fitted(model)
    mixing, truth = model.mixing_, true_mixing(model, truth)
    p, k = mixing.shape
    is_readable = p**2 * (k if truth is None else truth.shape[1]) <= MOST_ATOM_ENTRIES
    if truth is None and is_readable:
        return _titled(atoms.atom_sheet(mixing), "The atom d·dᵀ of each column d of mixing_")
    if truth is None:
        names = getattr(model, "feature_names_in_", [str(j + 1) for j in range(p)])
        return _titled(signals.components(mixing, list(names), None), "The mixing matrix")

    matched = match(truth, mixing)
    title = f"{matched.recovered} of {truth.shape[1]} true components are recovered, within 8°"
    if k > truth.shape[1]:
        title += f". The model's other {k - truth.shape[1]} are not shown"
    if not is_readable:
        return _titled(atoms.cosine_map(truth, matched), title)
    figure = atoms.gallery(truth, matched)
    # Only in the app does a click open a pair.
    figure.update_traces(
        hovertemplate="true %{customdata}: %{text}<extra></extra>", selector={"mode": "markers"}
    )
    return _titled(figure, title)


def plot_spectrum(model: OverICA) -> go.Figure:
    """Step I's singular values. Those above the noise floor span the subspace W of the atoms.

    Parameters
    ----------
    model : OverICA
        Fitted in this process. A saved model does not hold its spectrum.

    Returns
    -------
    plotly.graph_objects.Figure

    Examples
    --------
    >>> from overica_core.planted.problem import Problem
    >>> model = OverICA(8, random_state=0).fit(Problem(p=6, k=8, n=None).population())
    >>> kept = plot_spectrum(model).data[0]
    >>> kept.name, len(kept.y)
    ('kept as W', 8)
    """
    k = record_of(model, "The spectrum").step_one.k
    figure = stages.singular_values(model.spectrum_, model.noise_floor_, k)
    title = f"Step I keeps {k} directions as the subspace W"
    if k != model.n_components_:
        title += f", and refinement ends with {model.n_components_} components"
    return _titled(figure, title)


def plot_convergence(model: OverICA, truth: Any = None, *, atom: int = 0) -> go.Figure:
    """One solve of the SDP, step by step: its objective, its duality gap, and B's eigenvalues.

    A dotted line marks the end of each round, where the objective's G is replaced.

    Parameters
    ----------
    model : OverICA
        Fitted in this process, by any solver but "exact", which has no steps.
    truth : array of shape (p, j), Problem, or None
        The true mixing matrix. With it, a fourth panel shows B's cosine with each true atom.
    atom : int
        Whose solve to show, counted from 0 in the order that Step II found them.

    Returns
    -------
    plotly.graph_objects.Figure

    Examples
    --------
    >>> from overica_core.planted.problem import Problem
    >>> model = OverICA(8, random_state=0).fit(Problem(p=6, k=8, n=None).population())
    >>> [curve.name for curve in plot_convergence(model).data[:3]]
    ['objective', 'duality gap', 'eigenvalue 1']
    """
    record = record_of(model, "The plot of convergence")
    trace, truth = model.trace(atom), true_mixing(model, truth)
    titles = ["Objective", "Duality gap", "Largest eigenvalues of B"]
    if truth is not None:
        titles.append("B against each true atom")
    figure = theme.panels(titles, horizontal_spacing=0.28 / len(titles))
    gaps = trace.gaps.clip(min=GAP_FLOOR)
    _add_curves(figure, 1, "objective", trace.objective[:, None])
    _add_curves(figure, 2, "duality gap", gaps[:, None])
    figure.update_yaxes(**theme.log_axis(gaps), col=2)
    _add_curves(figure, 3, "eigenvalue", trace.eigenvalues[:, :SHOWN_EIGENVALUES])
    if truth is not None:
        cosines = trace.cosines(record.step_one.to_subspace(truth))
        _add_curves(figure, 4, "whitened cosine", cosines, theme.TRUE)
    _mark_rounds(figure, trace, len(titles))
    title = f"The solve behind atom {atom}, with μ = {record.settings.mu:g}"
    return _titled(theme.finish(figure, 320, legend=False), title)


def _add_curves(
    figure: go.Figure, panel: int, name: str, curves: Array, colour: str = theme.ITERATE
) -> None:
    """`curves` is (steps, count). The one that ends highest is drawn bold."""
    highest = curves[-1].argmax()
    for index, curve in enumerate(curves.T):
        is_bold = index == highest
        figure.add_scatter(
            y=curve,
            name=f"{name} {index + 1}" if curves.shape[1] > 1 else name,
            mode="lines",
            line={"color": colour, "width": 2.5 if is_bold else 1},
            opacity=1 if is_bold else 0.5,
            row=1,
            col=panel,
        )
    theme.label(figure, "step", name, 1, panel)


def _mark_rounds(figure: go.Figure, trace: Trace, n_panels: int) -> None:
    line = {"color": theme.NEUTRAL, "dash": "dot", "width": 1}
    shapes = []
    for axis in ["", *range(2, n_panels + 1)]:
        place = {"xref": f"x{axis}", "yref": f"y{axis} domain", "y0": 0, "y1": 1}
        for step in np.asarray(trace.restarts).tolist():
            shapes.append({"type": "line", "x0": step, "x1": step, "line": line, **place})
    figure.update_layout(shapes=shapes)
    figure.update_xaxes(showgrid=False)


def _titled(figure: go.Figure, title: str) -> go.Figure:
    """In the app, the page gives a figure its theme and its caption."""
    title_room = 34
    figure.update_layout(
        template="plotly_white",
        title={"text": title, "font_size": 15, "x": 0.01, "y": 0.98, "yanchor": "top"},
        height=figure.layout.height + title_room,
        margin_t=figure.layout.margin.t + title_room,
        legend={"y": 1, "yref": "paper", "yanchor": "bottom"},
    )
    return figure
