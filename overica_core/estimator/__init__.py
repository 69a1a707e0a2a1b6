"""`OverICA`, and what it takes and gives: arrays, runs of a recording, sources and scores."""

from typing import TYPE_CHECKING, Any

__all__ = ["OverICA"]

if TYPE_CHECKING:
    from overica_core.estimator.overica import OverICA
else:
    # The command line uses the other modules here, and should not wait for scikit-learn.
    def __getattr__(name: str) -> Any:
        if name != "OverICA":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from overica_core.estimator.overica import OverICA

        return OverICA
