"""Check the model and the truth that a plot is given."""

from typing import Any

import numpy as np

from overica_core.common import Array, unit_columns
from overica_core.errors import InputError
from overica_core.estimator import OverICA
from overica_core.estimator.fit_record import FitRecord
from overica_core.planted.problem import Problem


def check_fitted(model: Any) -> None:
    if not isinstance(model, OverICA):
        raise InputError(f"The model must be a fitted OverICA, and is a {type(model).__name__}.")
    if not hasattr(model, "mixing_"):
        raise InputError("This OverICA is not fitted yet. Call model.fit(X) first.")


def record_of(model: OverICA, purpose: str) -> FitRecord:
    check_fitted(model)
    record: FitRecord | None = getattr(model, "_record", None)
    if record is None:
        raise InputError(
            f"{purpose} needs the record of the fit, which a model does not have after `load`, "
            "or from an earlier release's pickle. Fit it again, or use plot_atoms."
        )
    return record


def true_mixing(model: OverICA, truth: Any) -> Array | None:
    """(p, j) unit columns, from a matrix or a `Problem`. j may differ from the model's k."""
    if truth is None:
        return None
    mixing = np.asarray(truth.mixing if isinstance(truth, Problem) else truth)
    p = model.n_features_in_
    if mixing.dtype.kind not in "biuf" or mixing.ndim != 2 or len(mixing) != p or not mixing.size:
        hint = " Pass its transpose." if mixing.shape[1:] == (p,) else ""
        raise InputError(
            f"truth must be a real mixing matrix with a row for each of the {p} channels, and has "
            f"shape {mixing.shape} of {mixing.dtype}.{hint}"
        )
    if not (np.isfinite(mixing).all() and mixing.any(axis=0).all()):
        raise InputError("truth has a column that is zero, NaN or infinite.")
    return unit_columns(mixing.astype(float))
