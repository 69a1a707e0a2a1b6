"""What the rows say about accuracy: with an exact subspace, from samples, and beside FastICA."""

from dataclasses import replace

import pandas as pd

from explorer.views.experiments.findings.summary import MEDIANS, Range, Summary, ranges, spread
from overica_core.common.symmetric import symmetric_dim
from overica_core.experiments.bounds import conjectured_limit


def population_summary(rows: pd.DataFrame) -> Summary:
    p = int(rows["p"].iloc[0])
    return Summary(
        {f"How many sources {p} sensors can hold": list(_reach(rows).values())},
        "largest k with every component recovered",
        "A dot is the largest k at which most trials recover all k. Its bar runs from where every "
        "trial does to where any does.",
        marks={"p²/4": conjectured_limit(p), "m": symmetric_dim(p)},
    )


def population_verdict(rows: pd.DataFrame) -> str:
    reach, limit = _reach(rows), conjectured_limit(rows["p"].iloc[0])
    sdp, foobi = reach["SDP on cumulant"], reach["FOOBI"]
    past = ", which is past p²/4" if sdp.middle > limit else ""
    last = rows["k"].max()
    end = f" This grid ends at k = {last}." if last == foobi.middle else ""
    return (
        f"In most trials the SDP before refinement recovers every component up to k = {sdp}{past}. "
        f"FOOBI reaches {foobi}, and the subspace power method {reach['Subspace power']}. OverICA "
        f"reaches {reach['OverICA']}: any gain over the SDP is refinement's, which is not in the "
        f"paper.{end}"
    )


def _reach(rows: pd.DataFrame) -> dict[str, Range]:
    rows = rows[rows["method"] != "Random"]
    shares = (rows["recovered"] == rows["k"]).groupby([rows["method"], rows["k"]]).mean()
    reach = {}
    for method in shares.index.unique("method"):
        share = shares[method]
        limits = (share == 1).cummin(), (share > 0.5).cummin(), share > 0
        every, most, some = (max(share.index[within], default=0) for within in limits)
        reach[method] = Range(method, every, most, some)
    return reach


def sample_size_summary(rows: pd.DataFrame) -> Summary:
    n = rows["n"].max()
    kinds = rows[rows["n"] == n].groupby("sources", sort=False)
    panels = {f"{kind.capitalize()} sources": ranges(at, "method", "a_error") for kind, at in kinds}
    caption = f"{MEDIANS}. The a-error is the mean angle to the truth, as a share of 90°."
    return Summary(panels, f"a-error at n = {n:,}; lower is better", caption, log=True)


def sample_size_verdict(rows: pd.DataFrame) -> str:
    n = rows["n"].max()
    errors = rows[rows["n"] == n].set_index(["sources", "method", "trial"])["a_error"].sort_index()
    uniform, skewed = errors["uniform"], errors["skewed"]
    wins = uniform["SDP on gencov"] < uniform["SDP on cumulant"]
    return (
        f"At n = {n:,} the method as published has a median a-error of "
        f"{spread(skewed['As published'])} on skewed sources, and "
        f"{spread(uniform['As published'])} on uniform ones. There OverICA has "
        f"{spread(uniform['OverICA'])} and FOOBI {spread(uniform['FOOBI'])}, and our generalized "
        f"covariances beat the cumulant on {wins.sum()} of {len(wins)} mixtures."
        f"\n\n{_rivals(rows)}"
    )


def _rivals(rows: pd.DataFrame) -> str:
    """Who beats OverICA on most of the mixtures that both ran, and recovers anything at all."""
    cell = ["sources", "n", "trial"]
    ours = rows[rows["method"] == "OverICA"].set_index(cell)["a_error"].rename("ours")
    paired = rows.join(ours, on=cell).eval("wins = a_error < ours and recovered > 0")
    shares = paired.groupby(["method", "sources", "n"])["wins"].mean()
    won = shares[shares > 0.5].reset_index().groupby(["method", "sources"])["n"]
    places = [
        f"{method} on {sources} sources "
        + ("at every n" if len(sizes) == rows["n"].nunique() else f"at n = {_listed(sizes)}")
        for (method, sources), sizes in won
    ]
    if not places:
        return "No method beats OverICA on most mixtures at any n."
    return f"OverICA is beaten by {'; by '.join(places)}."


def _listed(sizes: pd.Series) -> str:
    *others, last = (f"{n:,}" for n in sizes)
    return f"{', '.join(others)} and {last}" if others else last


def size_title(p: int, k: int) -> str:
    return f"{k} sources, {p} sensors"


def fastica_summary(rows: pd.DataFrame) -> Summary:
    panels = {
        size_title(p, k): [
            replace(r, note=f"only {p} of {k}") if r.name == "FastICA" and k > p else r
            for r in ranges(at, "method", "degrees")
        ]
        for (p, k), at in rows.groupby(["p", "k"], sort=False)
    }
    caption = f"{MEDIANS}, over all kinds of source. FastICA is not charged for what it lacks."
    return Summary(panels, "mean angle to the truth, in degrees", caption, log=True)


def fastica_verdict(rows: pd.DataFrame) -> str:
    cells = rows.pivot(index=["sources", "p", "k", "trial"], columns="method", values="degrees")
    complete = cells.query("k == p")
    ratio = complete["OverICA"] / complete["FastICA"]
    by_kind = ratio.groupby("sources").median().sort_values()
    behind = ", ".join(by_kind.index[by_kind > 1])
    few = rows[rows["k"] > rows["p"]].set_index("method")
    ours, theirs = few.loc["OverICA"], few.loc["FastICA"]
    return (
        f"With k = p, OverICA is the closer on {(ratio < 1).sum()} of {len(ratio)} mixtures. Its "
        f"error is a median {spread(ratio[by_kind.index[0]])} of FastICA's on {by_kind.index[0]} "
        f"sources, and {spread(ratio[by_kind.index[-1]])} on {by_kind.index[-1]} ones"
        + (f"; FastICA is ahead on {behind} sources. " if behind else ". ")
        + f"With few sensors, OverICA finds {ours['recovered'].sum()} of {ours['k'].sum()} "
        f"directions within 8°, and FastICA {theirs['recovered'].sum()}. A fit takes "
        f"{spread(rows['cpu_seconds'][rows['method'] == 'OverICA'])} CPU seconds, against "
        f"FastICA's {spread(rows['cpu_seconds'][rows['method'] == 'FastICA'])}."
    )


def coherence_summary(rows: pd.DataFrame) -> Summary:
    rows = rows[rows["k_over_p"] == rows["k_over_p"].max()]
    ends = rows[rows["p"].isin([10, rows["p"].max()])].groupby(["p", "k_over_p"])
    panels = {size_title(p, r * p): ranges(at, "mixing_kind", "coherence") for (p, r), at in ends}
    return Summary(panels, "coherence: the largest |cos| between two columns", f"{MEDIANS}.")


def coherence_verdict(rows: pd.DataFrame) -> str:
    return " ".join(
        f"Median coherence with {size}: {', '.join(f'{r.name} {r}' for r in kinds)}."
        for size, kinds in coherence_summary(rows).panels.items()
    )
