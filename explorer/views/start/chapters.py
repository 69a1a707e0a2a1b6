"""Start here: the method as a story. Only the open chapter's figures are computed."""

from explorer.views.start import mixtures, patches, refinement, solver, subspace, windows
from explorer.views.start.frame import Chapter

CHAPTERS = {
    "sounds": Chapter("Sounds", "Two sounds, mixed and unmixed", mixtures.sounds),
    "arms": Chapter("Arms", "PCA sees an ellipse, and ICA sees arms", mixtures.arms),
    "third": Chapter("A third source", "A third source defeats any unmixing", mixtures.third),
    "lift": Chapter("The lift", "Squaring the arrows makes room", subspace.lift),
    "subspace": Chapter("Finding W", "The data gives W away", subspace.finding),
    "corners": Chapter("Corners", "The atoms are the corners of a convex set", solver.corners),
    "fista": Chapter("FISTA and μ", "From noise to a letter, step by step", solver.fista),
    "deflation": Chapter("Deflation", "From one atom to all of them", solver.deflation),
    "refinement": Chapter("Refinement", "Then adjust them all together", refinement.refinement),
    "windows": Chapter("Real signals", "Real signals are easier than dice", windows.dice),
    "patches": Chapter("Images", "What photographs are made of", patches.patches),
}
CONTROLS = tuple(
    control
    for part in (mixtures, subspace, solver, refinement, windows, patches)
    for control in part.CONTROLS
)
