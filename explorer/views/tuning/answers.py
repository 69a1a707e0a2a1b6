"""The Tuning page's conclusions, drawn from the rows that a sweep measured."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from overica_core.experiments.runner import Row

# Of k. Mixtures of one size differ by a source or two, so a smaller gap decides nothing.
SLACK = 0.05
RECOVERED = {"sdp": "sdp_recovered", "refined": "recovered"}
STAGES = {"sdp": "the SDP before refinement", "refined": "the whole method"}


@dataclass(frozen=True)
class Answer:
    headline: str
    evidence: str
    setting: dict[str, Any]  # what to change in the Lab's run to follow the answer
    good: Sequence[Any] = ()  # the swept values that the headline recommends


def safe_mu(rows: Sequence[Row]) -> Answer:
    """The unbroken run of μ around the best at which the SDP recovers about as many."""
    k, medians = rows[0]["k"], _medians(rows, "mu")
    found, values = medians["sdp_recovered"].to_numpy(), medians.index.tolist()
    best = int(np.lexsort((medians["sdp_a_error"], -found))[0])
    if found[best] < k / 2:
        return Answer(
            "No μ is safe on this problem",
            f"At best, {STAGES['sdp']} recovers a median {found[best]:g} of {k} sources, at μ = "
            f"{values[best]:g}, and {medians['recovered'].iloc[best]:g} after refinement. μ is not "
            "what holds it back. Open the run in the Lab, which measures the cause.",
            {"mu": values[best]},
        )
    unsafe = np.flatnonzero(found < found[best] - SLACK * k)
    first = max(unsafe[unsafe < best], default=-1) + 1
    last = min(unsafe[unsafe > best], default=len(found)) - 1
    good = values[first : last + 1]
    span = f"from {good[0]:,g} to {good[-1]:,g}" if len(good) > 1 else f"only near {good[0]:,g}"
    least = found[first : last + 1].min()
    count = f"{least:g}{' or more' if least < k else ''} of {k}"
    evidence = f"In this range {STAGES['sdp']} recovers a median {count} sources."
    if len(unsafe):
        worst = found.argmin()
        evidence += (
            f" At μ = {values[worst]:,g} it recovers {found[worst]:g}, and refinement ends with "
            f"{medians['recovered'].iloc[worst]:g}."
        )
    return Answer(f"μ is safe {span}", evidence, {"mu": values[best]}, good)


def best_deflation(rows: Sequence[Row]) -> Answer:
    """The quickest of those that recover about as many as the best."""
    k, medians = rows[0]["k"], _medians(rows, "deflation")
    found = medians["sdp_recovered"]
    level = medians[found >= found.max() - SLACK * k]
    best = level["sdp_seconds"].idxmin()
    scores = "; ".join(
        f"{name} {row.sdp_recovered:g} in {row.sdp_seconds:.2g} s"
        for name, row in medians.iterrows()
    )
    evidence = f"The median number recovered, of {k}: {scores}."
    if found.max() < k / 2:
        headline = "No deflation finds half the sources here"
        return Answer(headline, evidence, {"deflation": found.idxmax()})
    reason = "it recovers the most" if len(level) == 1 else "as good as any, and quicker"
    return Answer(f"Use {best} deflation: {reason}", evidence, {"deflation": best}, [best])


def samples_needed(rows: Sequence[Row]) -> Answer:
    """The least n from which on nearly every source is recovered."""
    k, found = rows[0]["k"], _medians(rows, "n")["recovered"]
    short = found.index[found < (1 - SLACK) * k]
    good = found.index[found.index > max(short, default=0)]
    finite = found[np.isfinite(found.index)]
    most = f"{finite.index[-1]:,.0f} samples recover a median {finite.iloc[-1]:g} of {k} sources"
    if good.empty and len(finite) == len(found):
        headline = f"{finite.index[-1]:,.0f} samples are not enough"
        return Answer(headline, f"{most}.", {"n": int(finite.index[-1])})
    if good.empty:
        evidence = f"{most}, and infinitely many recover {found.iloc[-1]:g}."
        return Answer("More samples will not recover every source", evidence, {"n": None})
    if np.isinf(good[0]):
        return Answer(
            f"This problem needs more than {finite.index[-1]:,.0f} samples",
            f"{most}. Infinitely many recover {found.iloc[-1]:g}, so more would help.",
            {"n": None},
            [None],
        )
    n = int(good[0])
    evidence = f"With {n:,}, a median {found[n]:g} of {k} sources are recovered."
    if short.empty:
        headline = f"{n:,} samples are enough, the fewest tried"
    else:
        headline = f"This problem needs about {n:,} samples"
        evidence += f" With {short[-1]:,.0f}, only {found[short[-1]]:g} are."
    return Answer(headline, evidence, {"n": n}, [_as_swept(value) for value in good])


def sources_found(rows: Sequence[Row], scored: str) -> Answer:
    """For each n, the largest k up to which nearly every source is recovered."""
    p, ks = rows[0]["p"], sorted({row["k"] for row in rows})
    reach = _reach(rows, scored)
    finite = reach[np.isfinite(reach.index)]
    n, k = int(finite.idxmax()), int(finite.max())
    steps = "; ".join(f"{most} at n = {at:,.0f}" for at, most in reach.items()).replace("inf", "∞")
    (other,) = STAGES.keys() - {scored}
    evidence = (
        f"The most sources of which {STAGES[scored]} recovers a median {1 - SLACK:.0%}: {steps}. "
        f"At n = {n:,}, {STAGES[other]} reaches {_reach(rows, other)[n]}. Ordinary ICA stops at "
        f"p = {p}, and the paper conjectures that each solve lands on a source up to "
        f"p²/4 = {p * p / 4:g}."
    )
    if not k:
        headline = f"{p} sensors do not find even {ks[0]} of these sources"
        return Answer(headline, evidence, {"n": n, "k": ks[0]})
    count = f"{k} or more" if k == ks[-1] else f"about {k}"
    return Answer(
        f"{p} sensors find {count} sources from {n:,} samples", evidence, {"n": n, "k": k}
    )


def _reach(rows: Sequence[Row], scored: str) -> pd.Series:
    found = _medians(rows, "n", "k")[RECOVERED[scored]].unstack()
    ks = found.columns.to_numpy()
    return ((found >= (1 - SLACK) * ks).cummin(axis=1) * ks).max(axis=1)


def _medians(rows: Sequence[Row], *axes: str) -> pd.DataFrame:
    """Over the mixtures, in rising order of the axes. The population case counts as n = ∞."""
    table = pd.DataFrame([row | {"n": float(row["n"] or np.inf)} for row in rows])
    scores = ["sdp_recovered", "recovered", "sdp_a_error", "sdp_seconds"]
    return table.groupby(list(axes))[scores].median()


def _as_swept(n: float) -> int | None:
    return None if np.isinf(n) else int(n)
