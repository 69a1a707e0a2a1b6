"""From the values of the Lab's controls to a problem that can run, and back to a link."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from explorer.widgets.lab_controls import (
    CONTROLS,
    DEFLATION_OPTIONS,
    DRAWING,
    EXACT_MAX_K,
    EXACT_MAX_P,
    OPENING,
    K,
    P,
)
from explorer.widgets.links import Values, query, tell_once
from overica_core import Adaptive, Clustering, SemiAdaptive
from overica_core.common.symmetric import symmetric_dim
from overica_core.experiments.sweep import Setup
from overica_core.planted.distributions import DISTRIBUTIONS
from overica_core.planted.letters import LEAST_PIXELS, Grid
from overica_core.planted.problem import Problem
from overica_core.settings import most_components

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
    if values["solver"] == "exact" and not exact_fits(values):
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


def most_sources(values: Values) -> int:
    """Past m only the fit of the whole distribution can go, and it needs samples."""
    return symmetric_dim(values["p"]) if values["n"] is None else most_components(values["p"])


def exact_fits(values: Values) -> bool:
    return bool(values["p"] <= EXACT_MAX_P and values["k"] <= EXACT_MAX_K)
