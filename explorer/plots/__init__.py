"""The explorer's figures and film for a fitted `OverICA`, in a notebook or a script.

They need no network and no Streamlit.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__all__ = ["Animation", "film", "plot_atoms", "plot_convergence", "plot_spectrum"]

if TYPE_CHECKING:
    from explorer.plots.model_figures import plot_atoms, plot_convergence, plot_spectrum
    from explorer.plots.model_film import Animation, film
else:
    # The pages import this package's other modules, and need not wait for scikit-learn.
    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        home = ".model_figures" if name.startswith("plot_") else ".model_film"
        return getattr(import_module(home, __name__), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
