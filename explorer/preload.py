"""Load all that a page may need. Whoever imports this module waits until that is done.

Every run of a page has its own thread, and threads that import at once can see a package half
made: SciPy and scikit-learn then raise ImportError, and Plotly trips over pandas.
"""

from importlib import import_module
from pkgutil import walk_packages

import explorer
import overica_core
from explorer.views import PAGES

# Pages, which importing would run, and the commands that rebuild what is stored.
SCRIPTS = (
    "explorer.app",
    *(f"explorer.views.{page}.{page}" for page in PAGES),
    "explorer.stored.__main__",
    "explorer.stored.synthesis",
)
# Imported inside functions.
DEFERRED = ("h5py", "pyroomacoustics", "scipy.io", "scipy.signal", "sklearn.datasets", "tifffile")

for package in (overica_core, explorer):
    for module in walk_packages(package.__path__, f"{package.__name__}."):
        if module.name not in SCRIPTS:
            import_module(module.name)
for name in DEFERRED:
    import_module(name)
