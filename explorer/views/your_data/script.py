"""Python that repeats what was done on the Your data page."""

from collections.abc import Sequence
from typing import Any


def table_script(
    paths: str | list[str],
    reading: dict[str, Any],
    fitting: dict[str, Any],
    filtering: tuple[float, float] | None = None,
    removed: Sequence[int] = (),
    shown: int = 0,
    saved: tuple[str, str] | None = None,
) -> str:
    """`filtering` is a sampling rate and a cutoff. `removed` and the run `shown` count from 0.

    `saved` is a model's file and how to estimate its sources, in place of a fit.
    """
    if filtering:
        reading = reading | {"rate": filtering[0], "highpass": filtering[1]}
    model = f"OverICA(**{fitting!r}).fit(runs)"
    if saved:
        model = f"OverICA.load({saved[0]!r}).set_params(sources={saved[1]!r})"
    cleaning = f"cleaned = model.remove(run, {list(removed)!r})\n" if removed else ""
    return f'''"""Repeats a fit of the OverICA Explorer. Run it in the data's folder."""

from overica_core import OverICA
from overica_core.estimator.runs import read_runs

runs = read_runs({paths!r}, **{reading!r})
model = {model}
run = runs[{shown}]
table = run.table
sources = model.transform(run)
{cleaning}print(model.mixing_)
'''
