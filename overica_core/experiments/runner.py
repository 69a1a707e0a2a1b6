"""Run trials through joblib, keeping each finished one in a CSV file so that a run can resume."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any, TypeVar

from joblib import Parallel, delayed

from overica_core.common.threads import single_threaded
from overica_core.experiments.journal import line, open_journal

T = TypeVar("T")
Row = dict[str, Any]


@dataclass(frozen=True)
class Study:
    """An experiment or a sweep: its trials, each a row of parameters, and how to measure one."""

    measure: Callable[..., Row]
    trials: Sequence[Row]
    outputs: tuple[str, ...]  # the keys of what `measure` returns

    @property
    def columns(self) -> list[str]:
        return [*self.trials[0], *self.outputs]


def by_size(size: int, *, quick: T, small: T, full: T) -> T:
    """The value for one of an experiment's three sizes, which are numbered from 0."""
    return (quick, small, full)[size]


def grid(**axes: Sequence[Any]) -> list[Row]:
    """Every combination of the axes' values. The first axis changes slowest."""
    return [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]


def run(study: Study, journal: Path | None = None, jobs: int | None = None) -> Iterator[Row]:
    """Run the trials of an experiment, and yield each one's row as it finishes.

    Parameters
    ----------
    study : Study
        The trials, as `experiment` gives them.
    journal : Path or None
        A CSV file to which each row is appended. Rows that it already holds are not run again:
        they come first, with their values as text.
    jobs : int or None
        The number of processes. None leaves it to the enclosing `joblib.parallel_config`.

    Yields
    ------
    dict
        A trial's parameters and results.

    Examples
    --------
    >>> from overica_core.experiments.paper import experiment
    >>> rows = list(run(experiment("coherence", "quick")))
    >>> all(0 < row["coherence"] <= 1 for row in rows)
    True
    """
    finished = open_journal(journal, study.columns, study.trials) if journal else []
    parameters = list(study.trials[0])
    by_key = {_key(row, parameters): row for row in finished}
    pending = []
    for trial in study.trials:
        key = _key(trial, parameters)
        if key in by_key:
            yield by_key[key]
        else:
            pending.append(trial)
    tasks = (delayed(_measure)(study.measure, trial) for trial in pending)
    for row in Parallel(jobs, return_as="generator_unordered", batch_size=1)(tasks):
        if journal:
            with journal.open("ab") as file:
                file.write(line([row[column] for column in study.columns]))
        yield row


def _measure(measure: Callable[..., Row], trial: Row) -> Row:
    with single_threaded():
        outputs = measure(**trial)
    return trial | {
        name: float(f"{value:.5g}") if isinstance(value, float) else value
        for name, value in outputs.items()
    }


def _key(row: Row, parameters: list[str]) -> bytes:
    return line([row[name] for name in parameters])
