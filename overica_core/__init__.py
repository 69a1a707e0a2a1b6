"""Overcomplete independent component analysis: more sources than sensors."""

from overica_core.errors import InputError, OverICAWarning
from overica_core.estimator import OverICA
from overica_core.recover import recover_mixing

__all__ = ["InputError", "OverICA", "OverICAWarning", "recover_mixing"]
