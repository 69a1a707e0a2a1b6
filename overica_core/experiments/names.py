"""What can be run and swept. The command line lists these without loading a solver."""

EXPERIMENT_NAMES = (
    "phase-transition",
    "theorem",
    "population",
    "sample-size",
    "runtime",
    "memory",
    "coherence",
    "beside-fastica",
    "real-sources",
)
# The kinds of source in each experiment that has several.
COMPARED_SOURCES = {
    "sample-size": ("uniform", "skewed", "sparse"),
    "runtime": ("uniform", "skewed"),
    "beside-fastica": ("laplace", "sparse", "student-t", "mixed", "exponential", "uniform"),
}
# What can be swept, by its name in the app and on the command line.
AXES = {"mu": "mu", "n": "n", "k": "k", "s": "n_gencovs", "noise": "snr_db"}
