"""What the rows say about time and memory, beside the paper's table of complexities."""

from dataclasses import replace

import pandas as pd

from explorer.views.experiments.findings.summary import MEDIANS, Summary, figure, ranges, spread

# The paper's table 1: its name for each method, and the orders of time and memory.
COMPLEXITIES = {
    "As published": ("OverICA", "nsp²", "sp²"),
    "SDP on gencov": ("OverICA", "nsp²", "sp²"),
    "SDP on cumulant": ("OverICA(Q)", "np⁴ + k²p²", "p⁴"),
    "FOOBI": ("FOOBI", "np⁴ + k²p⁴ + k⁶", "p⁴k² + k⁴"),
    "Fourier PCA": ("Fourier PCA", "np⁴", "p⁴"),
}
TABLE_CAPTION = (
    "The paper's orders, with s = 10·k, beside what was measured: the median and range. They omit "
    "Step II, which costs km + p³ for each start and step. Memory is the peak of a method's own "
    "arrays, without the data."
)


def complexity_table(rows: pd.DataFrame) -> pd.DataFrame:
    """Each method's orders, and its time and memory at the smallest and the largest size."""
    table = pd.DataFrame.from_dict(
        COMPLEXITIES, "index", columns=["In the paper", "Its time", "Its memory"]
    )
    sizes = list(rows.groupby(["p", "k"]))
    ends = dict([sizes[0], sizes[-1]])  # one size, early in a live run
    for score, unit in (("cpu_seconds", "CPU s"), ("peak_mb", "MB")):
        for (p, k), at in ends.items():
            measured = at.dropna(subset=score).groupby("method")[score].agg(spread)
            table = table.join(measured.rename(f"{unit}, p = {p}, k = {k}"), how="outer")
    order = dict.fromkeys([*COMPLEXITIES, *rows["method"]])
    return table.loc[[method for method in order if method in set(rows["method"])]].fillna("–")


def runtime_summary(rows: pd.DataFrame) -> Summary:
    rows, k = _twice_overcomplete(rows)
    panels = {}
    for kind, at in rows.groupby("sources", sort=False):
        recovered = at.groupby("method")["recovered"].median()
        panels[f"{kind.capitalize()} sources"] = [
            replace(r, note=f"finds {recovered[r.name]:g}")
            for r in ranges(at, "method", "cpu_seconds")
        ]
    caption = f"{MEDIANS}. A time counts only if the method also finds the {k} components."
    return Summary(panels, f"CPU seconds on one thread, at k = {k}", caption, log=True)


def runtime_verdict(rows: pd.DataFrame) -> str:
    skewed = rows[rows["sources"] == "skewed"]
    sentences = []
    for k in dict.fromkeys([_twice_overcomplete(rows)[1], rows["k"].max()]):
        at = skewed[skewed["k"] == k].set_index(["method", "trial"]).sort_index()
        costs = ", ".join(
            f"{method} {spread(at['cpu_seconds'][method])} s for "
            f"{spread(at['recovered'][method])} components"
            for method in ("As published", "FOOBI", "OverICA")
        )
        fastest = at["cpu_seconds"].drop("FastICA").groupby("method").median().idxmin()
        sentences.append(f"At k = {k}: {costs}. The fastest overcomplete method is {fastest}.")
    return "Median CPU time on skewed sources. " + "\n\n".join(sentences)


def _twice_overcomplete(rows: pd.DataFrame) -> tuple[pd.DataFrame, int]:
    """The rows nearest k = 2p, where time is compared: further on, most methods fail."""
    k = rows["k"].iloc[(rows["k"] - 2 * rows["p"]).abs().argmin()]
    return rows[rows["k"] == k], int(k)


def memory_summary(rows: pd.DataFrame) -> Summary:
    panels = {f"{p} sensors": ranges(at, "method", "peak_mb") for p, at in rows.groupby("p")}
    caption = f"{MEDIANS}: see at which p the cumulant becomes the largest."
    return Summary(panels, "peak memory in MB", caption, log=True)


def memory_verdict(rows: pd.DataFrame) -> str:
    peaks = rows.groupby(["p", "method"])["peak_mb"].median().unstack()
    p, first = peaks.index[-1], peaks.index[0]
    widest = rows[rows["p"] == p].set_index(["method", "trial"]).sort_index()
    smaller = peaks.index[peaks["As published"] < peaks["SDP on cumulant"]]
    where = f"at p = {', '.join(map(str, smaller))}" if len(smaller) else "at none of these sizes"
    growth = peaks.loc[p] / peaks.loc[first]
    costs = ", and ".join(
        f"{words} a median {spread(widest['peak_mb'][method])} MB and "
        f"{spread(widest['cpu_seconds'][method])} CPU seconds for "
        f"{spread(widest['recovered'][method])} components"
        for method, words in [("As published", "it takes"), ("SDP on cumulant", "the cumulant")]
    )
    return (
        f"The method as published needs less memory than the cumulant {where}. At p = {p}, "
        f"{costs}. From p = {first}, their memory grows {figure(growth['As published'])} and "
        f"{figure(growth['SDP on cumulant'])} times."
    )
