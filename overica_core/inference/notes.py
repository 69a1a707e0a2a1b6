"""What a person should know about a fit, in plain sentences."""

import numpy as np

from overica_core.algorithm_1 import StepOne
from overica_core.common import Array
from overica_core.samples.whitening import Whitening

# Planted mixtures of the right k stay below the first. Past the second, what is left over is
# several times the noise.
NEAR_ONE, FAR_ABOVE = 2.0, 5.0
VAGUE = 20.0  # degrees: a wider cone usually holds a neighbouring component too
MOST_NAMED = 10  # components in a sentence; more are counted


def warnings_for(step_one: StepOne, share: float | None) -> list[str]:
    """Where the data was not what it seemed, or cannot give an answer."""
    cumulants = step_one.cumulants
    rank, p = cumulants.whitening.forward.shape
    notes = []
    if cumulants.n_glitches and not step_one.cells:  # at unit power, a cell of them does no harm
        notes.append(
            f"{cumulants.n_glitches:,} of {cumulants.n_samples + cumulants.n_glitches:,} rows "
            "lie far outside the rest and were left out as glitches."
        )
    if rank < p and not share:
        notes.append(_fewer_directions(cumulants.whitening, cumulants.n_glitches))
    if step_one.looks_gaussian:
        notes.append(
            "The data cannot be told from Gaussian, and Gaussian sources cannot be "
            "identified: the components are arbitrary. If the sources are not Gaussian, "
            "more samples will show it."
        )
    return notes


def _fewer_directions(whitening: Whitening, n_glitches: int) -> str:
    rank, p = whitening.forward.shape
    leading = f"The {p:,} channels were fitted in their {rank} leading directions."
    if whitening.noise is not None:
        return f"{leading} The others vary no more than each channel's own noise would make them."
    if whitening.truncated:
        return leading
    said = (
        f"The {p:,} channels have rank {rank}: some are flat, duplicated or combinations of "
        f"others. They were fitted in {rank} dimensions."
    )
    if n_glitches:
        said += " That is without the glitches: if they are a rare source, keep them in the fit."
    return said


def unsupported(k: int, n_unsupported: int) -> str:
    last = "component is" if n_unsupported == 1 else f"{n_unsupported} components are"
    return (
        f"The data supports {k - n_unsupported} components, not {k}: a fit of all {k} collapsed. "
        f"The first {k - n_unsupported} are those of a fit with one for each independent channel. "
        f"The last {last} not supported, and should not be used."
    )


COLLAPSED = (
    "The components crowd into too few directions to make up the data, so they and their sources "
    "should not be used. Refine a fit of the samples, or lower k."
)


NEIGHBOURS = (
    "Neighbouring rows were used to find the components. They sharpen the sources too: the command "
    "line and the app use sources='local', and transform does if you set it."
)


def endless(k: int, rank: int) -> str:
    return (
        f"The count cannot be trusted: it ran up to {k} for {rank} channels, and still leaves some "
        "of the data unexplained. Noise that follows the signal, as in counts, or sources that "
        f"depend on each other take any number of components. Give k yourself, from {rank} down."
    )


def count_remarks(counts: tuple[int, int], rank: int, uncertainty: Array) -> list[str]:
    """How far a k that the data chose is settled."""
    least, most = counts
    said = []
    if least < most:
        said.append(f"The data cannot settle the number of sources: it allows {least} to {most}.")
    if len(uncertainty) >= rank > 1:
        apart = resolution(uncertainty)
        said.append(f"Two sources within about {apart:.0f}° of each other may count as one.")
    return said


def resolution(uncertainty: Array) -> float:
    """Degrees. Parting a source by θ changes the data about as turning it by θ²/8 would."""
    return float(min(np.degrees(np.sqrt(8 * np.radians(np.median(uncertainty)))), 90))


def misfit_remark(misfit: float) -> str:
    if misfit < NEAR_ONE:
        meaning = "independent sources explain the data about as well as its noise allows."
    elif misfit < FAR_ABOVE:
        meaning = (
            "a little is left unexplained, as in most real recordings. There may be more sources, "
            "or some may not be quite independent."
        )
    else:
        meaning = (
            "much is left unexplained. There are more sources than components, or they depend on "
            "each other. Clear components can still be useful, but the uncertainties count "
            "sampling error alone."
        )
    return f"Misfit {misfit:.3g}, where 1 is ideal: {meaning}"


def vague_remarks(uncertainty: Array) -> list[str]:
    vague = np.flatnonzero(uncertainty > VAGUE) + 1
    which = f"{len(vague)} of {len(uncertainty)} components"
    if len(vague) <= MOST_NAMED:
        which = f"{'Components' if len(vague) > 1 else 'Component'} {', '.join(map(str, vague))}"
    said = (
        f"{which} may be more than {VAGUE:g}° off. Either k is too large, or a source is too near "
        "Gaussian, too weak or too close to another for this many samples."
    )
    if len(vague) > len(uncertainty) / 2:
        said += " In a recording, slow drift makes the samples count for few: try a high-pass."
    return [said] if len(vague) else []
