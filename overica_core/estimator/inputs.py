"""What Python users pass besides one array: an MNE Raw or Epochs, a run, or a list of these."""

from typing import Any

import numpy as np
from sklearn.utils.validation import check_array

from overica_core.common import Array
from overica_core.errors import InputError
from overica_core.estimator.runs import Run
from overica_core.io.models import SavedModel
from overica_core.io.recordings.mne_objects import OriginalRecording, grid_of, is_mne
from overica_core.io.tables.matching import for_model, matched
from overica_core.io.tables.results import changes_to
from overica_core.io.tables.table import Table, select
from overica_core.samples.rows import check_finite, dense


def is_run(X: Any) -> bool:
    return isinstance(X, Run) or is_mne(X)


def has_runs(X: Any) -> bool:
    """Whether it is a run or a list of them, as against an array or a list of rows."""
    if not (isinstance(X, list | tuple) and X):
        return is_run(X)
    return is_run(X[0]) or getattr(X[0], "ndim", 0) >= 2


def runs_in(X: Any, saved: SavedModel | None = None) -> list[Run]:
    """X's runs, in the channels that they share or in those of a fitted model."""
    if is_run(X):
        given = [_as_run(X, "this recording")]
    else:
        given = [_as_run(one, f"run {i}") for i, one in enumerate(X, start=1)]
    if saved:
        tables = [for_model(run.table, saved, run.name, _has_no_names(run)) for run in given]
    else:
        tables = matched([run.table for run in given], [run.name for run in given])
    return [Run(table, run.cutoff, run.name) for table, run in zip(tables, given, strict=True)]


def like(X: Any, run: Run, values: Array) -> Any:
    """X with its fitted channels replaced by `values`: an MNE object for one, or else an array."""
    whole = run.table.whole
    if isinstance(X, Run):
        return values
    changes = changes_to(run.table, values)
    if isinstance(original := whole.grid.original, OriginalRecording):
        return original.changed(changes)
    return changes.applied_to(whole.grid.values.astype(float))


def check_axes(X: Any) -> None:
    shape = getattr(X, "shape", ())
    if len(shape) == 3:
        raise InputError(
            f"The data has three axes, {shape}, and must be (samples, channels). If it is (epochs, "
            "channels, times), as in MNE, pass X.transpose(0, 2, 1).reshape(-1, X.shape[1]), or "
            "the Epochs themselves. If the channels are last, pass X.reshape(-1, X.shape[2])."
        )


def _as_run(X: Any, name: str) -> Run:
    if isinstance(X, Run):
        return X
    if is_mne(X):
        return Run(select(grid_of(X), None), name=name)
    check_axes(X)
    labels = list(getattr(X, "columns", []))
    if np.ma.is_masked(X):
        X = X.astype(float).filled(np.nan)
    try:
        values = dense(check_array(X, accept_sparse=True, ensure_all_finite=False))
        check_finite(values)
    except ValueError as error:
        raise InputError(f"In {name}: {error}") from error
    if not (labels and all(isinstance(label, str) for label in labels)):
        labels = _numbered(values.shape[1])
    if len(set(labels)) < len(labels):
        raise InputError(f"Two columns of {name} have one name. Rename one.")
    return Run(Table(values, labels, []), name=name)


def _has_no_names(run: Run) -> bool:
    """Whether it is an array, whose columns can only be taken in order."""
    return run.table.origin is None and run.table.names == _numbered(len(run.table.names))


def _numbered(p: int) -> list[str]:
    return [f"column {j + 1}" for j in range(p)]
