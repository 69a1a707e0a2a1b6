"""Do the paper's claims hold, and how do other methods compare?"""

import pandas as pd
import streamlit as st

from explorer import stored
from explorer.views.experiments.findings import ACCOUNTS, describe_grid
from explorer.views.experiments.findings.summary import SCORE_TITLES
from explorer.views.experiments.results import show_details, show_overview
from explorer.widgets.controls import Choice, labelled
from explorer.widgets.links import Values, bind
from explorer.widgets.trials import run_live
from overica_core.experiments.names import COMPARED_SOURCES
from overica_core.experiments.paper import experiment

NAME = Choice(
    "experiment",
    "Experiment",
    "phase-transition",
    options={name: account.title for name, account in ACCOUNTS.items()},
    widget="radio",
)
SIZE = Choice(
    "size",
    "Results",
    "stored",
    "A live run uses a smaller grid. Its trials appear as they finish, and it can be stopped.",
    options={
        "stored": "Stored, full size",
        "quick": "Run live: seconds",
        "small": "Run live: about a minute",
    },
    widget="radio",
)
SCORE = Choice(
    "score",
    "Accuracy as",
    "a_error",
    "The a-error is a mean angle, and the f-error a squared distance.",
    options={name: SCORE_TITLES[name] for name in ("a_error", "f_error", "recovered")},
)
KIND = Choice(
    "source_kind",
    "In detail, for these sources",
    "uniform",
    "The paper's text uses uniform sources, and the authors' code skewed ones.",
    options=labelled(*COMPARED_SOURCES["sample-size"]),
    widget="segmented_control",
)
KINDS = {name: COMPARED_SOURCES[name] for name in ("sample-size", "runtime")}


def settle(values: Values) -> None:
    if values[KIND.key] not in KINDS.get(values[NAME.key], KIND.options):
        values[KIND.key] = KIND.default


values = bind((NAME, SIZE, SCORE, KIND), settle)
name, account = values["experiment"], ACCOUNTS[values["experiment"]]
with st.sidebar:
    NAME.show(on_change=st.session_state.update, kwargs={"size": "stored"})
    SIZE.show()
    SCORE.show(disabled=name not in ("sample-size", "runtime", "memory"))


def draw(rows: pd.DataFrame, redraw: int | None = None) -> None:
    show_overview(name, rows)
    if name in KINDS:
        if redraw is None:  # a control can be drawn only once
            KIND.show(options=KINDS[name])
        rows = rows[rows["sources"] == values[KIND.key]]
    if len(rows):
        show_details(name, rows, values["score"], redraw)


st.title(account.title, anchor=False)
claim, measured = st.columns([1, 2], border=True)
claim.markdown(f"**{account.claimant}.** {account.claim}")
verdict = measured.empty()
if values["size"] == "stored":
    rows = stored.experiment_rows(name)
    verdict.markdown(f"**Measured here.** {account.measured(rows)}")
    st.caption(
        f"Stored results: {describe_grid(rows)}. Rebuild them with `overica experiment {name} -o "
        "rows.csv`."
    )
    draw(rows)
else:
    study = experiment(name, values["size"])
    verdict.markdown("**Measured here.** This is written when the run has finished.")
    st.caption(f"A live run: {describe_grid(pd.DataFrame(study.trials))}.")
    rows = pd.DataFrame(run_live(study, lambda rows, redraw: draw(pd.DataFrame(rows), redraw)))
    if len(rows) == len(study.trials):
        verdict.markdown(f"**Measured here.** {account.measured(rows)}")
st.download_button(
    "Rows as CSV", lambda: rows.to_csv(index=False), f"{name}.csv", "text/csv", on_click="ignore"
)
