"""What the rows say about sounds, photographs and rhythms."""

from dataclasses import replace

import pandas as pd

from explorer.views.experiments.findings.accuracy import size_title
from explorer.views.experiments.findings.summary import (
    MEDIANS,
    SCORE_TITLES,
    Summary,
    figure,
    ranges,
    spread,
)

OURS, SINGLE_ROWS = "OverICA", "OverICA on single rows"
COMPLETE = ("SOBI", "FastICA", "FastICA on coefficients")  # they find at most p components


def summary(rows: pd.DataFrame) -> Summary:
    panels = {
        f"{kind.capitalize()}: {size_title(p, k)}": [
            replace(r, note=f"{p} of {k}") if r.name in COMPLETE and k > p else r
            for r in ranges(at, "method", "degrees")
        ]
        for (kind, p, k), at in rows.groupby(["sources", "p", "k"])
    }
    caption = f"{MEDIANS}. A method that finds only p components is not charged for the others."
    return Summary(panels, SCORE_TITLES["degrees"], caption, log=True)


def verdict(rows: pd.DataFrame) -> str:
    more = rows[rows["k"] > rows["p"]]
    found = more.groupby("method")["recovered"].sum()
    rival = found.drop([OURS, SINGLE_ROWS]).idxmax()
    seconds = rows.set_index("method")["cpu_seconds"]
    quickest = seconds.groupby("method").median().idxmin()
    return (
        f"With more sources than sensors, OverICA finds {found[OURS]} of "
        f"{more['k'][more['method'] == OURS].sum()} directions within 8°, and {found[SINGLE_ROWS]} "
        f"if it ignores the rows' order. The best rival, {rival}, finds {found[rival]}."
        f"\n\n{_defeats(rows)} A fit takes {spread(seconds[OURS])} CPU seconds; the quickest, "
        f"{quickest}, takes {figure(seconds[quickest].median())}."
    )


def _defeats(rows: pd.DataFrame) -> str:
    """Where another is the closer on most mixtures. The a-error charges for missing components."""
    errors = rows.pivot(index=["sources", "p", "k", "trial"], columns="method", values="a_error")
    closer = errors.lt(errors[OURS], axis=0).groupby(["sources", "p", "k"])
    places = [
        f"by {method} on {k} {kind} ({wins.sum()} of {len(wins)} mixtures)"
        for (kind, _, k), cell in closer
        for method, wins in cell.items()
        if wins.mean() > 0.5
    ]
    if not places:
        return "No method beats OverICA on most mixtures of any kind and size."
    return f"OverICA is beaten {'; '.join(places)}."
