"""The Tuning page's questions. Each runs its sweep, and heads the page with what the rows say."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import log
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from explorer.views import script_of
from explorer.views.tuning import answers, figures, sweep_controls
from explorer.views.tuning.answers import Answer
from explorer.widgets import lab_controls, lab_setup
from explorer.widgets.links import Values
from explorer.widgets.page import chart, clickable_chart
from explorer.widgets.trials import run_live
from overica_core import InputError
from overica_core.common.symmetric import symmetric_dim
from overica_core.experiments.names import AXES
from overica_core.experiments.runner import Row
from overica_core.experiments.sweep import Setup, rank_settings, sweep
from overica_core.limits import check_limit
from overica_core.settings import DEFLATIONS, Settings

MUS = [0.02, 0.2, 1, 5, 20, 100, 500, 5000]
SAMPLES = [2000, 5000, 10_000, 20_000, 50_000, 100_000, 200_000]
MAP_SAMPLES = [2000, 10_000, 50_000, 200_000, None]
TERMS = "A source counts as recovered within 8°. Refinement comes after the SDP."


@dataclass(frozen=True)
class Question:
    title: str
    meaning: str  # of the parameter, for a reader who has not met it
    base: Setup
    axes: dict[str, list[Any]]  # by the names in AXES, or "deflation"; the first goes across
    answer: Callable[[Sequence[Row]], Answer]
    figure: Callable[[Sequence[Row], Sequence[Any]], go.Figure]  # of rows and the good values
    caption: str = f"Lines are medians over the mixtures, and bands their range. {TERMS}"
    scored: str = "sdp_a_error"  # orders the settings that are offered for the Lab


def ask(values: Values) -> None:
    question = _QUESTIONS[values["question"]](lab_setup.to_setup(values), values)
    base, axes = question.base, dict(question.axes)
    deflations = axes.pop("deflation", [base.settings.deflation])
    if values["question"] == "mu":  # poor settings are slow, so the figure starts from a sound one
        axes["mu"] = sorted(MUS, key=lambda mu: abs(log(mu / Settings.mu)))
    study = sweep(base, axes, deflations, values["seeds"])
    limit = sweep_controls.MAX_FITS
    check_limit(len(study.trials), limit, "The number of fits", "Use fewer mixtures a setting.")
    base = Setup.of(**study.trials[0])
    title, evidence = st.empty(), st.empty()
    title.title(question.title, anchor=False)
    evidence.markdown(f"{question.meaning} The answer appears here when the fits have run.")

    def open_in_lab(point: dict[str, Any]) -> None:
        sides = {a: side for a, side in zip(question.axes, "xy", strict=False) if a in AXES}
        at = {AXES[a]: question.axes[a][round(point[side])] for a, side in sides.items()}
        if (line := (point.get("customdata") or [None])[0]) in DEFLATIONS:
            at["deflation"] = line
        st.session_state["clicked setup"] = base.changed(**at)

    def conclude(rows: list[Row]) -> Answer | None:
        """Head the page with what the mixtures that have been through every setting say."""
        counts = Counter(row["seed"] for row in rows)
        done = [seed for seed in counts if counts[seed] * values["seeds"] == len(study.trials)]
        if not done:
            return None
        answer = question.answer([row for row in rows if row["seed"] in done])
        lead = "So far: " if len(done) < values["seeds"] else ""
        title.title(lead + answer.headline, anchor=False)
        evidence.markdown(f"{question.meaning} {answer.evidence}")
        return answer

    def draw(rows: list[Row], redraw: int | None) -> None:
        answer = conclude(rows)
        figure = question.figure(rows, answer.good if answer else ())
        if redraw is None:
            caption = f"{question.caption} Click a point to open it in the Lab."
            clickable_chart(figure, caption, "sweep", open_in_lab)
        else:
            chart(figure, question.caption, key=f"sweep {redraw}")

    rows = run_live(study, draw, blank=True)
    if rows:
        answer = conclude(rows)
        _offer(question, rows, answer.setting if answer else {})
    st.caption(f"Mixtures at each setting: {values['seeds']}. {_described(base, question.axes)}")


def _offer(question: Question, rows: Sequence[Row], advice: dict[str, Any]) -> None:
    ranking = rank_settings(rows, question.scored, question.base.problem.seed)
    advised = (i for i, setup in enumerate(ranking) if advice.items() <= setup.values().items())
    with st.container(horizontal=True, vertical_alignment="bottom"):
        setup = st.selectbox(
            "Settings, the most accurate first",
            ranking,
            index=next(advised, 0),
            format_func=lambda s: f"{_setting(s, question.axes)}: {90 * ranking[s]:.1f}° off",
            help="The mean angle to the truth, as a median over the mixtures.",
            width=400,
        )
        link = lab_setup.link_to(setup)
        st.page_link(script_of("lab"), label=":primary[Open in the Lab]", query_params=link)
        if (compared := next(iter(question.axes))) in ("mu", "deflation"):
            link |= {"view": "compare", "compare": compared}
            st.page_link(
                script_of("lab"), label=":primary[Compare side by side]", query_params=link
            )


def _setting(setup: Setup, axes: Sequence[str] | dict[str, Any]) -> str:
    at = setup.values()
    return ", ".join(
        f"{at[a]} deflation"
        if a == "deflation"
        else f"{figures.AXIS_TITLES[a]} = {figures.value_label(a, at[AXES[a]])}"
        for a in axes
    )


def _described(base: Setup, swept: dict[str, Any]) -> str:
    problem = base.problem
    fixed = _setting(base, [axis for axis in ("k", "n", "mu", "deflation") if axis not in swept])
    return (
        f"Each has {', '.join(problem.sources)} sources in {problem.p} sensors, "
        f"{problem.mixing_kind.split(':')[0]} mixing, {fixed}."
    )


def _curve(base: Setup, axis: str, values: list[Any]) -> dict[str, Any]:
    def figure(rows: Sequence[Row], good: Sequence[Any]) -> go.Figure:
        return figures.recovery_curve(rows, axis, values, base.problem.k, good)

    return {"base": base, "axes": {axis: values}, "figure": figure}


def _check_fista(base: Setup, why: str) -> None:
    if base.settings.solver == "exact":
        raise InputError(f"The exact program {why}. Choose FISTA under Method in the sidebar.")


def _mu(base: Setup, values: Values) -> Question:
    _check_fista(base, "has no μ")
    return Question(
        "Which range of μ is safe?",
        "μ sets how firmly the solver is held to what the data says.",
        answer=answers.safe_mu,
        **_curve(base, "mu", MUS),
    )


def _deflation(base: Setup, values: Values) -> Question:
    _check_fista(base, "works with clustering only")
    return Question(
        "Which deflation should I use?",
        "One solve finds one source, and deflation is the way from one to all.",
        base,
        {"deflation": list(DEFLATIONS)},
        answers.best_deflation,
        figures.deflation_bars,
        "The SDP before refinement: medians over the mixtures, with their range. "
        "Green is the recommended one.",
    )


def _samples(base: Setup, values: Values) -> Question:
    has_exact_case = base.problem.k <= symmetric_dim(base.problem.p)  # else only samples will do
    return Question(
        "How many samples does this problem need?",
        "A sample is one reading of all the sensors.",
        answer=answers.samples_needed,
        scored="a_error",
        **_curve(base, "n", [*SAMPLES, *[None] * has_exact_case]),
    )


def _sources(base: Setup, values: Values) -> Question:
    p, scored = values["sensors"], values["scored"]
    m, quarter = symmetric_dim(p), p * p // 4
    beyond = (quarter + (m - quarter) * quarters // 4 for quarters in range(4))
    steps = p // 2, p, p + 1 if p < 6 else (p + quarter) // 2, *beyond
    ks = sorted({min(max(k, 2), m, lab_controls.K.high) for k in steps})
    # Letters and sparse matrices do not exist at every size.
    kind = base.problem.mixing_kind if base.problem.mixing_kind == "pruned" else "normal"
    planted = {name: getattr(base.problem, name) for name in ("sources", "snr_db", "seed")}
    solver = {name: getattr(base.settings, name) for name in ("subspace", "mu", "deflation")}
    score = answers.RECOVERED[scored]
    return Question(
        f"How many sources can {p} sensors find?",
        "More samples let the same sensors tell more sources apart.",
        Setup.of(p=p, k=p, mixing_kind=kind, **planted, **solver),
        {"k": ks, "n": MAP_SAMPLES},
        lambda rows: answers.sources_found(rows, scored),
        lambda rows, _: figures.recovery_map(rows, ks, MAP_SAMPLES, score, p),
        f"Each cell is the median number recovered. Right of p, sources outnumber sensors. {TERMS}",
        "sdp_a_error" if scored == "sdp" else "a_error",
    )


def _own(base: Setup, values: Values) -> Question:
    axes, axis = sweep_controls.axes(values), values["vary"]
    scores = ("sdp_a_error", "sdp_seconds") if values["scored"] == "sdp" else ("a_error", "seconds")
    swept = axes | {"deflation": sweep_controls.deflations(values)}

    def answer(rows: Sequence[Row]) -> Answer:
        ranking = rank_settings(rows, scores[0], base.problem.seed)
        best, *_, worst = [*ranking, [*ranking][-1]]
        return Answer(
            f"Most accurate: {_setting(best, swept)}",
            f"Its components are a median {90 * ranking[best]:.1f}° from the truth, against "
            f"{90 * ranking[worst]:.1f}° at {_setting(worst, swept)}.",
            {},
        )

    def figure(rows: Sequence[Row], _: Sequence[Any]) -> go.Figure:
        if len(axes) == 1:
            return figures.sweep_lines(rows, axis, axes[axis], scores)
        return figures.sweep_heatmap(rows, axes, scores)

    return Question(
        "Your own sweep",
        "Choose what to vary in the sidebar.",
        base,
        swept,
        answer,
        figure,
        "Medians over the mixtures; lower is better on both sides.",
        scores[0],
    )


_QUESTIONS = {
    "mu": _mu,
    "deflation": _deflation,
    "samples": _samples,
    "sources": _sources,
    "own": _own,
}
