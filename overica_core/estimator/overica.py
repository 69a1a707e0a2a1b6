"""The pipeline as a scikit-learn transformer."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields
from os import PathLike
from typing import Any, Self

import numpy as np
from sklearn.utils.validation import check_is_fitted

from overica_core import algorithm_1, pipeline
from overica_core.common import Progress, silent
from overica_core.errors import InputError, OverICAWarning
from overica_core.estimator import inputs
from overica_core.estimator.fit_record import FitRecord, Iterates
from overica_core.estimator.fitted import Fitted
from overica_core.estimator.runs import rows_to_fit, saved_fit
from overica_core.estimator.stability import stability
from overica_core.inference.sources import METHODS
from overica_core.io.files import File
from overica_core.io.models import SavedModel, load_model
from overica_core.samples.cumulants import Cumulants
from overica_core.samples.rows import Rows
from overica_core.settings import (
    Components,
    RandomState,
    Settings,
    check_choice,
    check_count,
    seed_from,
)
from overica_core.step_two.fista import Trace
from overica_core.step_two.strategies import Strategy, from_saved


class OverICA(Fitted):
    """Overcomplete ICA: x = mixing·s with independent sources, even more of them than sensors.

    Parameters
    ----------
    n_components : int, "auto", None or float
        k, the number of components. The limit here is p(p+1)/2, or 3·p if that is more. "auto"
        lets the data decide, and leaves out only what cannot be told from sensor noise. None is
        the data's rank, and a k below that gives the components that hold the main variance. A
        share such as 0.99 keeps the principal directions that hold so much of the variance, and
        finds as many components in them.
    subspace : "auto", "local", "cumulant", "gencov" or "published"
        Step I's estimator. "local" uses neighbouring rows, as sound and other signals need; the
        others ignore the rows' order. "auto" takes "local" where that gives the better model, and
        otherwise the fourth cumulant, joined by the third where the data is skewed. "published"
        is the paper's own, which fails on symmetric sources.
    deflation : "semi-adaptive", "clustering", "adaptive" or callable
        How Step II goes from one atom to all k. The objects `SemiAdaptive`, `Clustering` and
        `Adaptive` have options. A function of your own takes an `AtomSolver`, and returns k solves.
    mu : float
        μ, the penalty for leaving the subspace in the relaxed program.
    refine : bool
        Whether refinement follows the semidefinite program (SDP). False gives the SDP's answer.
    verify : bool
        Whether to refit from new starts on the two halves of the data. The refits choose among the
        candidate methods and set `uncertainty_`. Without them the fit is two or three times as
        fast, but its uncertainty cannot allow for a wrong optimum.
    random_state : int, Generator, RandomState or None
    sources : "auto", "linear", "sparse" or "local"
        How `transform` estimates the sources. "auto" takes each row alone, and is sparse if they
        are heavy-tailed. "local" filters over time and frequency, and needs the rows in order.
    drop_glitches : bool
        Whether to leave out rows that lie far outside the rest. A warning counts them.
    n_resamples : int
        If positive, how many refits on random halves of the data give `stability_`.
    n_gencovs : int or None
        s, the number of generalized covariances. None is 10·k, or 4·k above rank 64.
    solver : "fista", "projected-gradient" or "exact"
        The relaxation with or without momentum, or the exact program, which needs
        `deflation="clustering"`.
    steps, rounds : int
        FISTA steps in a round, and the most rounds of majorization-minimization in a solve.

    Attributes
    ----------
    mixing_ : ndarray of shape (p, k)
        Unit columns in X's coordinates, strongest first, each with its largest entry positive.
    mean_ : ndarray of shape (p,)
    n_components_ : int
    components_ : ndarray of shape (k, p)
        The linear estimate of the sources is (X − mean_) @ components_.T.
    explained_variance_ratio_ : ndarray of shape (k,)
        Each source's share of the variance of X. With k > p it is the true source's share: its
        estimate, and so what `remove` takes out, holds less. None in some models of format 1 or 2.
    stage_ : str
        The method that gave the answer, in words, such as "maximum likelihood".
    subspace_ : str
        The Step I that was used. None in a model of format 1 or 2.
    remarks_ : list of str
        What the misfit, the cones and the count mean, in words. Not saved.
    uncertainty_ : ndarray of shape (k,)
        In degrees: the cone around each column that holds the truth nine times in ten.
    misfit_ : float
        About 1 if independent sources explain the data, and far above if they do not. Like
        `uncertainty_`, it is None without samples, and in a model saved in format 1.
    stability_ : ndarray of shape (k,), or None
        Each component's median |cos| with its match in the refits.
    spectrum_ : ndarray of shape (m,)
        Step I's singular values, descending. Not saved.
    noise_floor_ : float
        The largest that sampling noise alone would give. Not saved.
    cluster_labels_ : ndarray of shape (n_starts,)
        The cluster that each random start of the deflation fell into. Not saved.
    atom_clusters_ : ndarray of shape (k,)
        The cluster kept for each atom, in the order found, or -1 if found adaptively. Not saved.

    Examples
    --------
    Eight sources from six sensors:

    >>> from overica_core.planted.metrics import perfect_recovery
    >>> from overica_core.planted.problem import Problem
    >>> problem = Problem(p=6, k=8, n=20_000, sources=("uniform",))
    >>> model = OverICA(n_components=8, random_state=0).fit(problem.sample())
    >>> perfect_recovery(problem.mixing, model.mixing_)
    8
    """

    verify = True  # for pickles from before there was such a parameter

    def __init__(
        self,
        n_components: Components = "auto",
        *,
        subspace: str = "auto",
        deflation: str | Strategy = "semi-adaptive",
        mu: float = 5.0,
        refine: bool = True,
        random_state: RandomState = None,
        sources: str = "auto",
        drop_glitches: bool = True,
        n_resamples: int = 0,
        n_gencovs: int | None = None,
        solver: str = "fista",
        steps: int = 6,
        rounds: int = 40,
        verify: bool = True,
    ) -> None:
        self.n_components = n_components
        self.subspace = subspace
        self.deflation = deflation
        self.mu = mu
        self.refine = refine
        self.random_state = random_state
        self.sources = sources
        self.drop_glitches = drop_glitches
        self.n_resamples = n_resamples
        self.n_gencovs = n_gencovs
        self.solver = solver
        self.steps = steps
        self.rounds = rounds
        self.verify = verify

    def fit(self, X: Any, y: None = None, *, progress: Progress = silent) -> Self:
        """Find the mixing matrix of X.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_features)
            It may be memory-mapped or SciPy-sparse. These are also taken:

            - A function that yields the rows in chunks, anew on each call, or such an iterable.
            - An MNE Raw or Epochs. Its data channels are fitted, outside the bad stretches.
            - A list of runs. They are fitted as one, each about its own mean, with their channels
              matched by name.
        y : None
            Ignored. scikit-learn passes it.
        progress : callable
            Called with each stage's name and finished share. An exception from it stops the fit.

        Returns
        -------
        self

        Examples
        --------
        >>> from overica_core import OverICA
        >>> from overica_core.planted.problem import Problem
        >>> X = Problem(p=3, k=3, n=2000).sample()
        >>> OverICA(3, random_state=0).fit(X).mixing_.shape
        (3, 3)
        """
        before = dict(vars(self))
        try:
            self._fit(X, progress)
        except BaseException:  # a failed refit leaves the fitted model whole
            self.__dict__ = before
            raise
        return self

    def _fit(self, X: Any, progress: Progress) -> None:
        check_choice("sources", self.sources, METHODS)
        check_count("n_resamples", self.n_resamples, least=0)
        names = {field.name for field in fields(Settings)}
        shared = {name: value for name, value in self.get_params().items() if name in names}
        settings = Settings(**shared, seed=seed_from(self.random_state))
        runs = inputs.runs_in(X) if inputs.has_runs(X) else []
        rows = rows_to_fit(runs) if runs else self._rows(X)
        iterates = Iterates()
        result = pipeline.fit(
            rows, settings, progress, verify=bool(self.verify), watch=iterates.add
        )
        for note in result.notes:
            warnings.warn(note, OverICAWarning, stacklevel=3)
        scores = stability(result, self.n_resamples, progress) if self.n_resamples else None
        details: dict[str, Any] = {
            "sources": self.sources,
            "n_resamples": self.n_resamples,
            "verify": bool(self.verify),
        }
        if runs:
            self._adopt(saved_fit(result, runs, scores, **details))
            self._name_features()
        else:
            channels = list(getattr(self, "feature_names_in_", []))
            details["named_by_user"] = bool(channels)
            self._adopt(SavedModel.of(result, channels, scores, **details))

        subspace, deflation = result.step_one.subspace, result.deflation
        self.spectrum_, self.noise_floor_ = subspace.spectrum, subspace.noise_floor
        self.cluster_labels_, self.remarks_ = deflation.labels, result.remarks
        self.atom_clusters_ = np.array(
            [-1 if atom.cluster is None else atom.cluster for atom in deflation.atoms]
        )
        self._solves = deflation, settings
        self._record = FitRecord.of(result, iterates.kept)

    def trace(self, atom: int = 0, *, coordinates: str = "whitened") -> Trace:
        """Replay the solve behind one of Step II's atoms.

        Parameters
        ----------
        atom : int
            Counted from 0, in the order that Step II found them.
        coordinates : "whitened" or "data"
            Those of the iterates. The solver works on whitened data, so its own iterates cannot be
            compared with a mixing matrix. With "data" they are mapped back, and scaled to unit
            trace. The objective and the gaps are the solver's own in both.

        Returns
        -------
        Trace

        Examples
        --------
        >>> from overica_core.planted.problem import Problem
        >>> problem = Problem(p=6, k=8, n=None)
        >>> model = OverICA(8, random_state=0).fit(problem.population())
        >>> trace = model.trace(0, coordinates="data")
        >>> print(trace.cosines(problem.mixing)[-1].max().round(3))  # it ends on a true atom
        1.0
        """
        check_choice("coordinates", coordinates, ("whitened", "data"))
        check_is_fitted(self, "_solves", msg="A trace needs a model fitted in this process.")
        deflation, settings = self._solves
        if settings.solver == "exact":
            raise InputError("The exact program has no iterates to trace. Use solver='fista'.")
        if not 0 <= atom < len(deflation.atoms):
            raise InputError(f"atom must be from 0 to {len(deflation.atoms) - 1}, got {atom}.")
        if not deflation.atoms[atom].solved:
            raise InputError(f"The deflation computed atom {atom} itself, so it has no solve.")
        trace = deflation.replay(deflation.atoms[atom].solve, settings)
        if coordinates == "whitened":
            return trace
        check_is_fitted(self, "_record", msg="This model is from an earlier release. Fit it again.")
        return self._record.step_one.trace_in_data(trace)

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        """Read a model that `save`, the command line or the explorer wrote.

        Parameters
        ----------
        path : str or Path

        Returns
        -------
        OverICA
            It is fitted, but holds no record of its solves.

        Examples
        --------
        >>> from overica_core import OverICA
        >>> from overica_core.planted.problem import Problem
        >>> X = Problem(p=3, k=3, n=2000).sample()
        >>> model = OverICA(3, random_state=0).fit(X)
        >>> model.save("model.npz")
        >>> np.array_equal(OverICA.load("model.npz").mixing_, model.mixing_)
        True
        """
        saved = load_model(File.at(path))
        known = cls().get_params().keys() & saved.settings.keys()
        estimator = cls(**{name: saved.settings[name] for name in known})
        estimator.deflation = from_saved(saved.settings)
        estimator.random_state = saved.settings.get("seed")
        estimator._adopt(saved)
        estimator._name_features()
        return estimator

    def _rows(self, X: Any) -> algorithm_1.Data:
        if isinstance(X, Cumulants):  # a planted problem's population case
            return X
        if isinstance(X, Iterator):
            raise InputError(
                "A generator can be read only once, and the fit reads the data several times. "
                "Pass the function that makes it."
            )
        array_like = isinstance(X, Sequence) or hasattr(X, "shape") or hasattr(X, "__array__")
        if array_like or not (callable(X) or isinstance(X, Iterable)):
            return self._array(X, reset=True)
        self.__dict__.pop("feature_names_in_", None)
        source: Rows = X if callable(X) else lambda: X
        return source
