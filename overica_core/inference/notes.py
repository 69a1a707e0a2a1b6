"""What a person should know about a fit, in plain sentences."""

from typing import TYPE_CHECKING

import numpy as np

from overica_core.common import Array

if TYPE_CHECKING:
    from overica_core.result import Result

# Planted mixtures of the right k stay below the first. Past the second, what is left over is
# several times the noise.
NEAR_ONE, FAR_ABOVE = 2.0, 5.0
VAGUE = 20.0  # degrees: a wider cone usually holds a neighbouring component too
MOST_NAMED = 10  # components in a sentence; more are counted
MUCH_VARIANCE = 1 / 20

GAUSSIAN = (
    "The data cannot be told from Gaussian, and Gaussian sources cannot be identified: the "
    "components are arbitrary. If the sources are not Gaussian, more samples will show it."
)
COLLAPSED = (
    "The components crowd into too few directions to make up the data, so they and their sources "
    "should not be used. Refine a fit of the samples, or lower k."
)
NEIGHBOURS = (
    "Neighbouring rows were used to find the components. They sharpen the sources too: the command "
    "line and the app use sources='local', and transform does if you set it."
)


def warnings_for(result: "Result") -> list[str]:
    """Where the data was not what it seemed, or the answer cannot be trusted."""
    about_the_data = [_glitches(result), _fewer_directions(result)]
    if result.step_one.looks_gaussian:  # that says it all
        about_the_fit: list[str | None] = [GAUSSIAN]
    else:
        about_the_fit = [
            _unsupported(result),
            _variance_left_out(result),
            _unexplained(result),
            _not_repeated(result),
            COLLAPSED if result.collapsed else None,
        ]
    return [note for note in (*about_the_data, *about_the_fit) if note]


def remarks_on(result: "Result") -> list[str]:
    if result.misfit is None or result.uncertainty is None:
        return []
    supported = result.uncertainty[: result.k - result.n_unsupported]
    said = [misfit_remark(result.misfit), *vague_remarks(supported)]
    if result.counts:
        said += count_remarks(result.counts, result.rank, supported)
    if _only_noise_is_left_out(result) and not _variance_left_out(result):
        said.append(_noise_left_out(result))
    if result.step_one.cells and result.k > result.rank:
        said.append(NEIGHBOURS)
    return said


def _glitches(result: "Result") -> str | None:
    cumulants = result.step_one.cumulants
    if not cumulants.n_glitches or result.step_one.cells:  # cells are brought to unit power
        return None
    return (
        f"{cumulants.n_glitches:,} of {cumulants.n_samples + cumulants.n_glitches:,} rows "
        "lie far outside the rest and were left out as glitches."
    )


def _fewer_directions(result: "Result") -> str | None:
    cumulants = result.step_one.cumulants
    whitening = cumulants.whitening
    rank, p = whitening.forward.shape
    if rank == p or result.settings.share or whitening.noise is not None:
        return None
    if whitening.truncated:
        return f"The {p:,} channels were fitted in their {rank} leading directions."
    said = (
        f"The {p:,} channels have rank {rank}: some are flat, duplicated or combinations of "
        f"others. They were fitted in {rank} dimensions."
    )
    if cumulants.n_glitches:
        said += " That is without the glitches: if they are a rare source, keep them in the fit."
    return said


def _unsupported(result: "Result") -> str | None:
    k, extra = result.k, result.n_unsupported
    if not extra:
        return None
    last = "component is" if extra == 1 else f"{extra} components are"
    return (
        f"The data supports {k - extra} components, not {k}: a fit of all {k} did not hold up. "
        f"The first {k - extra} are those of a fit with one for each independent channel. "
        f"The last {last} not supported, and should not be used."
    )


def _only_noise_is_left_out(result: "Result") -> bool:
    if result.k < result.rank:
        return result.settings.n_components == "auto" and result.settings.refine
    return result.step_one.cumulants.whitening.noise is not None


def _noise_left_out(result: "Result") -> str:
    p = len(result.mixing)
    return (
        f"The {p:,} channels were fitted in their {min(result.k, result.rank)} leading directions. "
        "The others vary no more than each channel's own noise would make them."
    )


def _variance_left_out(result: "Result") -> str | None:
    verdict = result.verdict
    if verdict is None or result.settings.share or verdict.left_out_share <= MUCH_VARIANCE:
        return None
    said = f"The components leave out {verdict.left_out_share:.0%} of the variance."
    if _only_noise_is_left_out(result):
        return f"{said} {_noise_left_out(result)}"
    return f"{said} More components would hold more of it."


def _unexplained(result: "Result") -> str | None:
    misfit, k = result.misfit or 0, result.k
    n_sources = result.verdict.n_sources if result.verdict else 0
    more_than_asked = result.counts is None and n_sources > k
    # The count of local covariances runs high even where the fit is right.
    two_signs = more_than_asked and result.step_one.cells is None
    if misfit < (NEAR_ONE if two_signs else FAR_ABOVE):
        return None
    much = "Much" if misfit >= FAR_ABOVE else "Some"
    said = f"{much} of the data is left unexplained (misfit {_rounded(misfit)}, where 1 is ideal)."
    if more_than_asked:
        return (
            f"{said} It shows about {n_sources} sources, and the fit has {k}. Sources that depend "
            "on each other count as several."
        )
    if result.counts:
        said += " So the count cannot be trusted."
    return (
        f"{said} The sources depend on each other, or there are more of them, or the noise "
        "follows the signal, as it does in counts."
    )


def _not_repeated(result: "Result") -> str | None:
    repeats = result.verdict.repeats if result.verdict else None
    if repeats is None or repeats.mean() >= 1 / 2:
        return None
    return (
        f"The fit mostly does not repeat: refits on the two halves of the data find only "
        f"{repeats.sum()} of its {result.k} components again. Use only those with a small "
        "uncertainty. More rows or fewer components may help."
    )


def count_remarks(counts: tuple[int, int], rank: int, uncertainty: Array) -> list[str]:
    """How far a k that the data chose is settled."""
    least, most = counts
    said = []
    if most > 2 * max(
        rank, len(uncertainty)
    ):  # no model fitted, so the most is only what could be asked for
        said.append(f"The data cannot settle the number of sources: there are at least {least}.")
    elif least < most:
        said.append(f"The data cannot settle the number of sources: it allows {least} to {most}.")
    apart = resolution(uncertainty)
    if len(uncertainty) >= rank > 1 and apart < 90:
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
            "each other. Clear components can still be useful."
        )
    return f"Misfit {_rounded(misfit)}, where 1 is ideal: {meaning}"


def _rounded(misfit: float) -> str:
    return f"{misfit:.3g}" if misfit < 999 else f"{misfit:,.0f}"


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
