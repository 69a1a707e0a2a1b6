"""Overcomplete independent component analysis: more sources than sensors."""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from overica_core import moved
from overica_core.errors import InputError, OverICAWarning

__all__ = [
    "Adaptive",
    "AtomSolver",
    "Clustering",
    "InputError",
    "OverICA",
    "OverICAWarning",
    "SemiAdaptive",
    "recover_mixing",
]

moved.install()

if TYPE_CHECKING:
    from overica_core.estimator import OverICA
    from overica_core.step_two.deflation import AtomSolver
    from overica_core.step_two.recover import recover_mixing
    from overica_core.step_two.strategies import Adaptive, Clustering, SemiAdaptive
else:
    # scikit-learn and SciPy take a second to import, so they wait until they are needed.
    _HOMES = {
        "OverICA": ".estimator",
        "recover_mixing": ".step_two.recover",
        "AtomSolver": ".step_two.deflation",
        "Adaptive": ".step_two.strategies",
        "Clustering": ".step_two.strategies",
        "SemiAdaptive": ".step_two.strategies",
    }

    def __getattr__(name: str) -> Any:
        if name in _HOMES:
            return getattr(import_module(_HOMES[name], __name__), name)
        if name.isidentifier() and find_spec(f"{__name__}.{name}"):
            return import_module(f"{__name__}.{name}")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
