"""The Lab's controls as they stand in the sidebar."""

from collections.abc import Collection

import streamlit as st

from explorer.widgets.lab_controls import (
    CONTROLS,
    DEFLATION,
    DEFLATION_OPTIONS,
    ESTIMATOR,
    MIXING,
    MU,
    NOISE,
    OPENING,
    POLISH,
    ROUNDS,
    SEED,
    SOLVER,
    SOURCES,
    STARTS,
    STEPS,
    K,
    N,
    P,
    S,
)
from explorer.widgets.lab_setup import exact_fits, most_sources
from explorer.widgets.links import OVERRULED, Values
from overica_core.planted.letters import LEAST_PIXELS


def show(values: Values, compared: Collection[str] = ()) -> None:
    """The keys in `compared` are set by a comparison, so their controls are idle."""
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
            solvers = [name for name in SOLVER.options if name != "exact" or exact_fits(values)]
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


def _make_room_for_letters() -> None:
    if st.session_state["mixing"] == "letters" and st.session_state["p"] < LEAST_PIXELS:
        st.session_state.update(OPENING)
