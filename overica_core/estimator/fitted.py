"""What the estimator does once it has a model, whether that was fitted or loaded."""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.utils.validation import check_array, check_is_fitted, validate_data

from overica_core.common import Array
from overica_core.errors import InputError, OverICAWarning
from overica_core.estimator import applying, inputs
from overica_core.estimator.applying import Series
from overica_core.estimator.output_per_run import OutputPerRun
from overica_core.estimator.runs import Run, rows_to_fit
from overica_core.inference import held_out
from overica_core.inference.sources import METHODS, linear_unmixing
from overica_core.io.atomic import write_atomically
from overica_core.io.models import SavedModel, model_bytes
from overica_core.io.tables.matching import doubts
from overica_core.io.tables.results import lined_up
from overica_core.samples.rows import check_finite, is_sparse
from overica_core.settings import (
    check_choice,
)


class Fitted(OutputPerRun, ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):
    sources: str

    def _sources_of(self, X: Any) -> Array | list[Array]:
        check_is_fitted(self)
        if not inputs.has_runs(X):
            return applying.sources_of(self._saved, Series(self._checked(X)), self.sources)
        found = [
            lined_up(run.table, applying.sources_of(self._saved, run.filtered, self.sources))
            for run in self._runs(X)
        ]
        return found[0] if inputs.is_run(X) else found

    def remove(self, X: Any, components: Iterable[int]) -> Any:
        """Take components out of X. All else in X stays as it is.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features), an MNE object, or a list of runs
        components : iterable of int
            Counted from 0.

        Returns
        -------
        ndarray of X's shape, an MNE object of X's type, or a list of these
            A copy.

        Examples
        --------
        >>> from overica_core import OverICA
        >>> from overica_core.planted.problem import Problem
        >>> X = Problem(p=3, k=3, n=2000).sample()
        >>> model = OverICA(3, random_state=0).fit(X)
        >>> bool(model.remove(X, [0]).var() < X.var())
        True
        """
        check_is_fitted(self)
        chosen = list(components) if isinstance(components, Iterable) else components
        if not inputs.has_runs(X):
            return applying.without(self._saved, Series(self._checked(X)), chosen, self.sources)
        cleaned = [
            inputs.like(one, run, applying.without(self._saved, run.recorded, chosen, self.sources))
            for one, run in zip([X] if inputs.is_run(X) else X, self._runs(X), strict=True)
        ]
        return cleaned[0] if inputs.is_run(X) else cleaned

    def score(self, X: Any, y: None = None) -> float:
        """How well `mixing_` explains rows that the fit has not seen. Higher is better.

        Compare models on the same rows. Each component must explain more than chance would, so
        the score peaks at the number of sources that those rows can show.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features), an MNE object, or a list of runs
        y : None
            Ignored. scikit-learn passes it.

        Returns
        -------
        float
            Minus the held-out error.

        Examples
        --------
        >>> from overica_core import OverICA
        >>> from overica_core.planted.problem import Problem
        >>> X = Problem(p=3, k=3, n=6000, sources=("uniform",)).sample()
        >>> good = OverICA(3, random_state=0).fit(X[:3000])
        >>> of_other_data = OverICA(3, random_state=0).fit(X[:3000, ::-1])
        >>> good.score(X[3000:]) > of_other_data.score(X[3000:])
        True
        """
        check_is_fitted(self)
        rows = rows_to_fit(self._runs(X)) if inputs.has_runs(X) else self._checked(X)
        return held_out.score(self.mixing_, rows)

    def inverse_transform(self, X: Any) -> Array:
        """Mix sources back into channels.

        This undoes `transform`, except for what that left out: directions that were not fitted,
        and sensor noise where the model has some and k is at most the rank.

        Parameters
        ----------
        X : array-like of shape (n_samples, k)
            The sources.

        Returns
        -------
        ndarray of shape (n_samples, n_features)

        Examples
        --------
        >>> from overica_core import OverICA
        >>> from overica_core.planted.problem import Problem
        >>> X = Problem(p=3, k=3, n=2000).sample()
        >>> model = OverICA(3, random_state=0).fit(X)
        >>> np.allclose(model.inverse_transform(model.transform(X)), X)
        True
        """
        check_is_fitted(self)
        sources = check_array(X)
        if sources.shape[1] != self.n_components_:
            raise InputError(f"Expected {self.n_components_} sources, got {sources.shape[1]}.")
        return np.asarray(sources @ self.mixing_.T + self.mean_)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the model as an .npz file that loads without pickle.

        Parameters
        ----------
        path : str or Path

        Examples
        --------
        >>> from overica_core import OverICA
        >>> from overica_core.planted.problem import Problem
        >>> X = Problem(p=3, k=3, n=2000).sample()
        >>> model = OverICA(3, random_state=0).fit(X)
        >>> model.save("model.npz")
        >>> np.load("model.npz")["mixing"].shape
        (3, 3)
        """
        check_is_fitted(self)
        check_choice("sources", self.sources, METHODS)
        settings = self._saved.settings | {"sources": self.sources}  # it acts after the fit
        write_atomically(Path(path), model_bytes(replace(self._saved, settings=settings)))

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_saved")

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        if "_saved" in state and "explained_variance_ratio_" not in state:  # an earlier release's
            self._derive(self._saved)

    def _derive(self, saved: SavedModel) -> None:
        self.components_, self.stage_ = linear_unmixing(saved.model), saved.stage
        self.uncertainty_, self.misfit_ = saved.uncertainty, saved.misfit
        self.explained_variance_ratio_ = saved.shares
        self.subspace_ = saved.settings.get("found_by")

    def _adopt(self, saved: SavedModel) -> None:
        self._saved = saved
        self.mixing_, self.mean_ = saved.model.mixing, saved.model.mean
        self.stability_ = saved.stability
        self._derive(saved)
        self.n_features_in_, self.n_components_ = self.mixing_.shape
        self._n_features_out = self.n_components_

    def _name_features(self) -> None:
        self.__dict__.pop("feature_names_in_", None)
        if self._saved.has_names:
            self.feature_names_in_ = np.array(self._saved.channels, dtype=object)

    def _runs(self, X: Any) -> list[Run]:
        runs = inputs.runs_in(X, self._saved)
        for run in runs:
            for note in doubts(run.table, run.name):
                warnings.warn(note, OverICAWarning, stacklevel=3)
        return runs

    def _checked(self, X: Any) -> Array:
        check_finite(array := self._array(X, reset=False))
        return array

    def _array(self, X: Any, reset: bool) -> Array:
        inputs.check_axes(X)
        if np.ma.is_masked(X):
            X = X.astype(float).filled(np.nan)  # a masked cell is reported, not read
        checked: Array = validate_data(
            self, X, reset=reset, accept_sparse="csr", ensure_all_finite=False
        )
        return checked if is_sparse(checked) else np.asarray(checked)
