"""`transform` for a list of runs, under scikit-learn's `set_output`."""

from collections.abc import Callable
from typing import Any

from sklearn.utils._set_output import _wrap_data_with_container

from overica_core.common import Array


class OutputPerRun:
    """Gives each run's sources a container of their own, such as a DataFrame.

    scikit-learn wraps the `transform` of every subclass of its own mixins, and would put a whole
    list into one container. So this class must not inherit from them, and must come before them.
    """

    fit: Callable[..., Any]

    def _sources_of(self, X: Any) -> Array | list[Array]:
        raise NotImplementedError

    def transform(self, X: Any) -> Any:
        """Estimate the sources.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features), an MNE object, or a list of runs

        Returns
        -------
        ndarray of shape (n_samples, k), or a list of them for a list of runs
            In X's units. A recording has a row for each of its samples, with epochs end to end.

        Examples
        --------
        >>> from overica_core import OverICA
        >>> from overica_core.planted.problem import Problem
        >>> X = Problem(p=3, k=3, n=2000).sample()
        >>> model = OverICA(3, random_state=0).fit(X)
        >>> model.transform(X).shape
        (2000, 3)
        """
        sources = self._sources_of(X)
        if not isinstance(sources, list):
            return _wrap_data_with_container("transform", sources, X, self)
        return [
            _wrap_data_with_container("transform", run_sources, run, self)
            for run_sources, run in zip(sources, X, strict=True)
        ]

    def fit_transform(self, X: Any, y: None = None, **fit_params: Any) -> Any:
        """Fit to X, and estimate its sources.

        Parameters
        ----------
        X, y, **fit_params
            As for `fit`.

        Returns
        -------
        ndarray of shape (n_samples, k), or a list of them for a list of runs

        Examples
        --------
        >>> from overica_core import OverICA
        >>> from overica_core.planted.problem import Problem
        >>> X = Problem(p=3, k=3, n=2000).sample()
        >>> OverICA(3, random_state=0).fit_transform(X).shape
        (2000, 3)
        """
        self.fit(X, y, **fit_params)
        return self.transform(X)
