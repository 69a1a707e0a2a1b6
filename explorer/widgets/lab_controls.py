"""The controls that make up a planted problem and its solver, with their limits and help."""

from collections.abc import Collection, Mapping
from functools import lru_cache
from typing import Any

import streamlit as st

from explorer.widgets.controls import Choice, Choices, Drawing, Ladder, Toggle, Whole, labelled
from explorer.widgets.links import OVERRULED, Values, query, tell_once
from overica_core import Adaptive, Clustering, SemiAdaptive
from overica_core.common.symmetric import symmetric_dim
from overica_core.experiments.sweep import Setup
from overica_core.planted.distributions import DISTRIBUTIONS
from overica_core.planted.letters import CHARACTERS, LEAST_PIXELS, PIXELS, Grid
from overica_core.planted.mixing import PLANTED_KINDS
from overica_core.planted.problem import Problem
from overica_core.settings import DEFLATIONS, Settings, most_components

EXACT_MAX_P, EXACT_MAX_K = 15, 50

P = Whole(
    "p",
    "Sensors p",
    Problem.p,
    "How many numbers each sample has: with letters, its pixels. Try 2 to see the components as "
    "lines in a plane.",
    low=2,
    high=30,
)
K = Whole(
    "k",
    "Sources k",
    Problem.k,
    "How many signals were mixed. The SDP needs fewer than p(p+1)/2, and refinement can go "
    "further with few sensors. Push k well past p²/4, and watch the SDP fail.",
    low=1,
    high=120,
    restored=True,
)
SOURCES = Choices(
    "sources",
    "Source distributions",
    list(Problem.sources),
    "Several are dealt to the sources in turn. Uniform is hard, sparse is easy, Gaussian is "
    "impossible.",
    options=labelled(*DISTRIBUTIONS),
)
MU = Ladder(
    "mu",
    "Penalty μ",
    Settings.mu,
    "The price of leaving the subspace W. Too small, and the guesses end outside it; too large, "
    "and each step is tiny. Try both ends, or the Compare tab.",
    rungs=(
        0.01,
        0.02,
        0.05,
        0.1,
        0.2,
        0.5,
        1,
        2,
        5,
        10,
        20,
        50,
        100,
        200,
        500,
        1000,
        2000,
        5000,
        10_000,
    ),
    whole=False,
)
DEFLATION = Choice(
    "deflation",
    "Deflation",
    Settings.deflation,
    "How one atom becomes k: cluster many random starts, remove each atom as it is found, or "
    "cluster first and then find the rest. The Compare tab shows how they differ.",
    options=labelled(*DEFLATIONS),
    widget="radio",
    restored=True,
)
N = Ladder(
    "n",
    "Samples n",
    Problem.n,
    "∞ gives the exact cumulants, so only the algorithm can fail. Try 5,000.",
    rungs=(
        100,
        300,
        1000,
        2000,
        5000,
        10_000,
        20_000,
        50_000,
        100_000,
        200_000,
        500_000,
        1_000_000,
    ),
    none=("inf", "∞"),
)
MIXING = Choice(
    "mixing",
    "Mixing matrix",
    Problem.mixing_kind,
    "What is hidden. Letters are pictures, with a sensor for each pixel. The others are random: "
    "pruned ones have no unusually close pair of components, and sparse ones are half zeros.",
    options=labelled(*PLANTED_KINDS),
    restored=True,
)
DRAWING = Drawing("drawing", "Your drawing", "", restored=True)
NOISE = Ladder(
    "noise",
    "Sensor signal to noise (dB)",
    None,
    "Gaussian noise on every sensor. At 0 dB it is as strong as the signal.",
    rungs=(-10, -5, 0, 5, 10, 15, 20, 30, 40),
    none=("none", "no noise"),
    whole=False,
)
ESTIMATOR = Choice(
    "subspace",
    "Step I estimator",
    Settings.subspace,
    "Automatic is the fourth cumulant, joined by the third where the data is skewed. Try the "
    "published one on uniform sources. At n = ∞ all are exact.",
    options={
        "auto": "Automatic",
        "cumulant": "Fourth cumulant",
        "gencov": "Generalized covariances",
        "published": "As published",
    },
)
S = Ladder(
    "s",
    "Generalized covariances s",
    None,
    "How many matrices span W. It must be at least k, and the cumulant does not use it.",
    rungs=(1, 5, 10, 20, 30, 50, 100, 200, 300, 500, 1000, 2000),
    none=("auto", "10·k"),
    restored=True,
)
SOLVER = Choice(
    "solver",
    "Step II solver",
    Settings.solver,
    "The exact program has no μ and works with clustering only. It is offered up to p = "
    f"{EXACT_MAX_P} and k = {EXACT_MAX_K}.",
    options={
        "fista": "FISTA on the relaxation",
        "projected-gradient": "Plain projected gradient",
        "exact": "Exact program",
    },
    restored=True,
)
STARTS = Ladder(
    "starts",
    "Random starts for each atom",
    None,
    "How many solves are clustered, over k. Automatic is 5 for clustering, 1.5 for semi-adaptive "
    "deflation, and 2 for both where they are compared. Try 1.",
    rungs=(1, 1.5, 2, 3, 5, 10),
    none=("auto", "automatic"),
    whole=False,
)
POLISH = Toggle(
    "polish",
    "Polish adaptive atoms",
    True,
    "Our addition to the paper: each atom found adaptively is solved again on the whole of W.",
)
STEPS = Whole(
    "steps",
    "FISTA steps a round",
    Settings.steps,
    "Longer rounds show what momentum buys. Try 30, with μ = 50.",
    low=1,
    high=40,
)
ROUNDS = Whole(
    "rounds",
    "Rounds, at most",
    Settings.rounds,
    "After each round G is replaced by the best rank-one guess. Try 1.",
    low=1,
    high=60,
)
SEED = Whole(
    "seed",
    "Seed",
    0,
    "Fixes the mixture, the samples and the random starts.",
    low=0,
    high=999_999,
    typed=True,
)

CONTROLS = (
    P,
    K,
    SOURCES,
    MU,
    DEFLATION,
    N,
    MIXING,
    DRAWING,
    NOISE,
    ESTIMATOR,
    S,
    SOLVER,
    STEPS,
    ROUNDS,
    SEED,
)
DEFLATION_OPTIONS = (STARTS, POLISH)  # the Lab's alone: a sweep takes its deflations by name
OPENING = {"p": PIXELS, "k": CHARACTERS, "mixing": "letters"}
_FIELDS = {c.key: c.key for c in CONTROLS if c is not DRAWING} | {
    "mixing": "mixing_kind",
    "noise": "snr_db",
    "s": "n_gencovs",
}


def presets(link: Mapping[str, str]) -> Values:
    """A link to letters starts from their size. One that names no `mixing` means normal."""
    letters = link.get("mixing", "letters" if link.get("drawing") else "normal") == "letters"
    return OPENING if letters else {}


def link_to(setup: Setup) -> dict[str, str]:
    return query(CONTROLS, to_values(setup))


def settle(values: Values) -> None:
    """Move what cannot run to the nearest that can, and say so."""
    p = values["p"]
    if values["mixing"] == "letters" and p < LEAST_PIXELS:
        tell_once(f"Letters need {LEAST_PIXELS} pixels. With fewer, the components are random.")
        values["mixing"] = "normal"
    if values["drawing"] and p >= LEAST_PIXELS and not Grid.of(p).drawn(values["drawing"]).any():
        tell_once(f"Your drawing has no ink on any of these {p} pixels, so it is left out.")
        values["drawing"] = ""
    where = "" if values["n"] else " at n = ∞"
    values["k"] = lowered(values["k"], most_sources(values), p, where)
    if values["s"] is not None and values["s"] < values["k"]:
        values["s"] = None
    if values["solver"] == "exact" and not _exact_fits(values):
        tell_once(
            f"The exact program is limited to p = {EXACT_MAX_P} and k = {EXACT_MAX_K} here, so "
            "FISTA runs. `overica sweep --solver exact` has no limit."
        )
        values["solver"] = "fista"
    if values["solver"] == "exact":
        values["deflation"] = "clustering"


def lowered(k: int, most: int, p: int, where: str = "") -> int:
    if k > most:
        tell_once(
            f"With {p} sensors{where}, this app fits at most {most} sources, so k was lowered. "
            f"Raise p, and it returns to {k}."
        )
    return min(k, most)


def show(values: Values, compared: Collection[str] = ()) -> None:
    """The keys in `compared` are set by a comparison, so their controls are idle or elsewhere."""
    exact, exact_subspace = values["solver"] == "exact", values["n"] is None
    MIXING.show(on_change=_make_room_for_letters)
    P.show()
    K.show(max_value=min(K.high, most_sources(values)))
    SOURCES.show()
    MU.show(disabled=exact or "mu" in compared)
    DEFLATION.show(disabled=exact or "deflation" in compared)
    # The browser draws even a folded control anew on every change, so those are left out.
    data, method = (st.expander(name, key=name, on_change="rerun") for name in ("Data", "Method"))
    if data.open:
        with data:
            N.show()
            NOISE.show()
            SEED.show()
    if method.open:
        with method:
            ESTIMATOR.show(disabled=exact_subspace)
            needs_s = not exact_subspace and values["subspace"] in ("gencov", "published")
            S.show(least=values["k"], disabled=not needs_s)
            solvers = [name for name in SOLVER.options if name != "exact" or _exact_fits(values)]
            SOLVER.show(options=solvers, disabled="solver" in compared)
            STEPS.show(disabled=exact)
            ROUNDS.show(disabled=exact)
            if STARTS.key in values and "deflation" not in compared:
                STARTS.show(disabled=values["deflation"] == "adaptive")
                POLISH.show(disabled=values["deflation"] == "clustering")
    with st.container(horizontal=True, gap="xsmall"):
        new_mixture_button()
        reset_button()


def reset_button() -> None:
    def reset() -> None:
        defaults = {control.key: control.default for control in (*CONTROLS, *DEFLATION_OPTIONS)}
        st.session_state.update(defaults | OPENING | {OVERRULED: {}})

    st.button("Reset", on_click=reset, help="Go back to the 36 letters and the usual settings.")


def new_mixture_button(key: str = SEED.key) -> None:
    def advance() -> None:
        st.session_state[key] = (st.session_state[key] + 1) % (SEED.high + 1)

    st.button("New mixture", on_click=advance, width="stretch", help="Go to the next seed.")


def to_setup(values: Mapping[str, Any]) -> Setup:
    chosen = {field: values[key] for key, field in _FIELDS.items()}
    if values["mixing"] == "letters" and values.get("drawing"):
        chosen["mixing_kind"] = f"letters:{values['drawing']}"
    # Pills report the order of the clicks, which must not change the mixture.
    chosen["sources"] = tuple(s for s in DISTRIBUTIONS if s in values["sources"])
    chosen["deflation"] = _deflation(values)
    setup = Setup.of(**chosen)
    return Setup(_first_of(setup.problem), setup.settings)


def _deflation(values: Mapping[str, Any]) -> Any:
    """The deflation's name, or an object if one of its options is not the default."""
    name, starts, polish = values["deflation"], values.get("starts"), values.get("polish", True)
    if name == "clustering" and starts:
        return Clustering(starts)
    if name == "adaptive" and not polish:
        return Adaptive(polish)
    if name == "semi-adaptive" and (starts or not polish):
        return SemiAdaptive(starts, polish)
    return name


def control_values(change: Mapping[str, Any]) -> Values:
    """A change to the fields of a `Setup`, as values of the controls."""
    keys = {field: key for key, field in _FIELDS.items()}
    values = {keys[field]: value for field, value in change.items()}
    if "sources" in values:
        values["sources"] = list(values["sources"])
    if "deflation" in values:
        values |= {control.key: control.default for control in DEFLATION_OPTIONS}
    return values


@lru_cache(maxsize=256)
def _first_of(problem: Problem) -> Problem:
    """One object for equal problems, so that its mixing matrix is drawn once and not every run."""
    return problem


def to_values(setup: Setup) -> Values:
    fields = setup.values()
    return {key: fields[field] for key, field in _FIELDS.items()} | {
        "sources": list(setup.problem.sources),
        "mixing": setup.problem.mixing_kind.partition(":")[0],
        "drawing": setup.problem.drawing,
        "deflation": setup.settings.deflation_name,
    }


def command(values: Mapping[str, Any], extra: str = "--seeds 1") -> str:
    """The same run on the command line."""
    words = [
        f"{'-' * min(len(c.key), 2)}{c.key} {c.text(values[c.key]).replace(',', ' ')}"
        for c in CONTROLS
        if c is not DRAWING and (values[c.key] != c.default or c in (P, K))
    ]
    return " ".join(["overica sweep", *words, extra, "-o rows.csv"])


def _make_room_for_letters() -> None:
    if st.session_state["mixing"] == "letters" and st.session_state["p"] < LEAST_PIXELS:
        st.session_state.update(OPENING)


def most_sources(values: Values) -> int:
    """Past m only the fit of the whole distribution can go, and it needs samples."""
    return symmetric_dim(values["p"]) if values["n"] is None else most_components(values["p"])


def _exact_fits(values: Values) -> bool:
    return bool(values["p"] <= EXACT_MAX_P and values["k"] <= EXACT_MAX_K)
