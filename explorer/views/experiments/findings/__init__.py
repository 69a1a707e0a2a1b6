"""For each experiment: what is claimed, and what a table of rows says to that."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from explorer.views.experiments.findings import accuracy, costs, exact_program, real_sources
from explorer.views.experiments.findings.summary import Summary


@dataclass(frozen=True)
class Account:
    title: str
    claim: str
    measured: Callable[[pd.DataFrame], str]  # of a finished run, whatever its size
    summary: Callable[[pd.DataFrame], Summary]  # of an unfinished one too
    claimant: str = "The paper"


METHOD_NOTES = {
    "OverICA": "this project's default: the paper's SDP for a start, then refinement",
    "OverICA on single rows": "the same on the fourth cumulant, which ignores the rows' order",
    "SDP on cumulant": "the paper's OverICA(Q), on whitened data, with no refinement",
    "SDP on gencov": "the same on our generalized covariances, which also suit symmetric sources",
    "As published": "the paper's own generalized covariances, then our solver for its SDP",
    "FOOBI": "an algebraic decomposition of the fourth cumulant (De Lathauwer et al., 2007)",
    "Subspace power": "a power iteration on the cumulant's span (Kileel and Pereira, 2019)",
    "Fourier PCA": "eigenvectors of two reweighted cumulants (Goyal et al., 2014)",
    "Dictionary learning": "sparse coding, with its best penalty for the kind of source",
    "FastICA": "ordinary ICA, with its best contrast; it finds at most p components",
    "FastICA on coefficients": "the same on a signal's MDCT or on differences of pixels, which are "
    "sparser than the rows",
    "Dictionary on coefficients": "dictionary learning on the loudest of those coefficients, with "
    "its best settings for the kind of source",
    "SOBI": "diagonalizes lagged covariances (Belouchrani et al., 1997), with its best lags; it "
    "finds at most p components",
    "Random": "a guess, to show what no recovery looks like",
}


def describe_grid(rows: pd.DataFrame) -> str:
    spans = []
    for name in ("p", "k", "n"):
        if name in rows and len(values := np.unique(rows[name].dropna().astype(int))):
            low, high = f"{values[0]:,}", f"{values[-1]:,}"
            spans.append(
                f"{name} = {low}"
                + (f" to {high} ({len(values)} values)" if len(values) > 1 else "")
            )
    most, fewer = rows["trial"].nunique(), ""
    for name in rows.columns.intersection(["p", "method"]):
        for value, count in rows.groupby(name)["trial"].nunique().items():
            if count < most:
                fewer += f", and {count} for {'p = ' if name == 'p' else ''}{value}"
    return f"{', '.join(spans)}; trials a cell: {most}{fewer}"


ACCOUNTS = {
    "phase-transition": Account(
        "Phase transition",
        "Given the exact subspace and a random objective G, the exact program ends on an atom, one "
        "true source, until there are about p²/4 sources for p sensors. This is a conjecture.",
        exact_program.phase_verdict,
        exact_program.phase_summary,
    ),
    "theorem": Account(
        "The theorem",
        "Take G = uuᵀ for a random direction u, and k below 2p·log p. As p grows, the optimum is "
        "nearly always the atom whose direction d is nearest to u, so has the largest dᵀGd.",
        exact_program.theorem_verdict,
        exact_program.theorem_summary,
    ),
    "population": Account(
        "Population",
        "With the exact subspace, as from infinitely many samples, the SDP is comparable to or "
        "better than FOOBI below p²/4, and deteriorates from there on.",
        accuracy.population_verdict,
        accuracy.population_summary,
    ),
    "sample-size": Account(
        "Sample size",
        "On uniform sources, generalized covariances do slightly better than the fourth cumulant "
        "and FOOBI, and Fourier PCA does worse. The authors' code draws skewed sources, so both "
        "are shown, and sparse ones, which suit dictionary learning.",
        accuracy.sample_size_verdict,
        accuracy.sample_size_summary,
    ),
    "runtime": Account(
        "Runtime",
        "Its method has a much lower complexity than FOOBI and Fourier PCA, at nearly FOOBI's "
        "error.",
        costs.runtime_verdict,
        costs.runtime_summary,
    ),
    "memory": Account(
        "Memory",
        "Generalized covariances need memory of order sp² and no fourth-order tensor, where the "
        "cumulant needs p⁴.",
        costs.memory_verdict,
        costs.memory_summary,
    ),
    "coherence": Account(
        "Coherence",
        "The three ways of sampling a mixing matrix differ little, and all have high coherence "
        "at small p.",
        accuracy.coherence_verdict,
        accuracy.coherence_summary,
    ),
    "beside-fastica": Account(
        "Beside FastICA",
        "Is the default fit as good as FastICA, the usual choice, with as many sources as sensors? "
        "And with two to four sensors and more sources than that? The paper asks neither.",
        accuracy.fastica_verdict,
        accuracy.fastica_summary,
        claimant="Our question",
    ),
    "real-sources": Account(
        "Real sources",
        "The paper's rows are independent draws. Photographs, the notes of a synthetic band and "
        "Gaussian rhythms are not. Are their directions found, and do the usual methods for such "
        "signals do better?",
        real_sources.verdict,
        real_sources.summary,
        claimant="Our question",
    ),
}
