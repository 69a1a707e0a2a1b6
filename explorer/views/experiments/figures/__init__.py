"""The experiments' figures, from rows of trials. Each works on an unfinished run too."""

from collections.abc import Callable

import pandas as pd
import plotly.graph_objects as go

from explorer.views.experiments.figures.comparisons import (
    beside_fastica,
    coherence,
    memory,
    population,
    real_sources,
    runtime,
    sample_size,
)
from explorer.views.experiments.figures.exact_program import phase_transition, theorem
from explorer.views.experiments.findings.summary import SCORE_TITLES

__all__ = ["FIGURES", "SCORE_TITLES"]

# From the rows and the chosen measure of accuracy. Each figure's `layout.meta` is its caption.
FIGURES: dict[str, Callable[[pd.DataFrame, str], list[go.Figure]]] = {
    "phase-transition": phase_transition,
    "theorem": theorem,
    "population": population,
    "sample-size": sample_size,
    "runtime": runtime,
    "memory": memory,
    "coherence": coherence,
    "beside-fastica": beside_fastica,
    "real-sources": real_sources,
}
