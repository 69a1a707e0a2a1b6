"""What the rows say about the exact program: its phase transition, and the theorem."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from explorer.views.experiments.findings.summary import Range, Summary, spread
from overica_core.experiments.bounds import conjectured_limit, proven_limit

OBJECTIVES = {
    "rank-one": "G = uuᵀ (theorem, authors' script)",
    "gaussian": "Gaussian G (the paper's text)",
}
NEARLY_ALL = 0.95  # the share of trials that we read as the paper's "100 %"
_CROSSINGS = "A dot is where half of the trials succeed, and its bar runs from 90 % to 10 %"


def solved(rows: pd.DataFrame) -> pd.DataFrame:
    """A solve that failed is neither a hit nor a miss."""
    return rows[rows["solved"] == 1].astype({"success": float, "on_best": float})


def phase_summary(rows: pd.DataFrame) -> Summary:
    panels = {
        title: _transitions(rows[rows["objective"] == objective], "success", conjectured_limit)
        for objective, title in OBJECTIVES.items()
    }
    caption = f"{_CROSSINGS}: the claim holds where a bar lies to the right of the line."
    return Summary(panels, "k at the transition ÷ (p²/4)", caption, marks={"p²/4": 1})


def phase_verdict(rows: pd.DataFrame) -> str:
    sentences = []
    whose = {
        "rank-one": "G = uuᵀ, as in the theorem and the authors' script",
        "gaussian": "a Gaussian G, as in the paper's text",
    }
    for objective, words in whose.items():
        trials = solved(rows[rows["objective"] == objective])
        below = trials["success"][trials["k"] < conjectured_limit(trials["p"])]
        centres = pd.Series([r.middle for r in _transitions(trials, "success", conjectured_limit)])
        holds = "holds" if below.mean() >= NEARLY_ALL else "is too high"
        sentences.append(
            f"With {words}, the boundary {holds}: {_count(below)} trials below p²/4 end on an "
            f"atom, and the transition's centre is {spread(centres)} times p²/4, as a median "
            "over p."
        )
    return "\n\n".join(sentences) + f" {_failures(rows)}"


def theorem_summary(rows: pd.DataFrame) -> Summary:
    panels = {"The optimum is the best atom": _transitions(rows, "on_best", proven_limit)}
    caption = f"{_CROSSINGS}: the theorem says that bars pass the line as p grows."
    return Summary(panels, "k at the transition ÷ (2p·log p)", caption, marks={"2p·log p": 1})


def theorem_verdict(rows: pd.DataFrame) -> str:
    trials = solved(rows)
    within = trials[trials["k"] <= proven_limit(trials["p"]).round()]
    counts = ", ".join(f"{_count(at)} at p = {p}" for p, at in within.groupby("p")["on_best"])
    return (
        f"Up to 2p·log p, the optimum is the very atom with the largest dᵀGd in {counts}. The "
        "theorem promises nothing for small p, where its bound exceeds even p²/4. Of all the "
        f"trials that end on an atom, {_count(trials['on_best'][trials['success'] == 1])} end on "
        f"that one. {_failures(rows)}"
    )


def _transitions(rows: pd.DataFrame, outcome: str, limit: Callable[[Any], Any]) -> list[Range]:
    """For each p, where the share of successes falls through 90, 50 and 10 %.

    The length of k over which the curve is above a level says that for a ragged curve too.
    """
    found = []
    for p, trials in solved(rows).groupby("p"):
        curve = trials.groupby(trials["k"] / limit(p))[outcome].mean()
        shares = np.linspace(0, curve.index[-1], 1000)
        heights = np.interp(shares, curve.index, curve)
        low, middle, high = (shares[-1] * np.mean(heights >= level) for level in (0.9, 0.5, 0.1))
        found.append(Range(f"p = {p}", low, middle, high))
    return found


def _count(outcomes: pd.Series) -> str:
    return f"{outcomes.sum():.0f} of {len(outcomes)}"


def _failures(rows: pd.DataFrame) -> str:
    if failed := int((rows["solved"] == 0).sum()):
        return f"The solver failed on {failed} of {len(rows):,} programs, which are left out."
    return f"All {len(rows):,} programs were solved and verified."
