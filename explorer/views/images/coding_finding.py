"""What the errors of building a photograph from each set of components say."""

from collections.abc import Mapping

import numpy as np

from overica_core.common import Array

COMPARED_AT = 4  # components a patch
LEVEL, SMALL = 0.02, 0.2  # shares of the error: no difference, and one that the eye barely sees


def finding(errors: Mapping[str, Array], counts: Mapping[str, int], ours: str) -> str:
    """`errors` holds each set's error with 0, 1, 2, … components a patch."""
    error = errors[ours][COMPARED_AT]
    gains = {name: 1 - error / each[COMPARED_AT] for name, each in errors.items() if name != ours}
    lines = [
        f"- {_share(gain)} **{name}**{_catching_up(errors[name], error) if gain >= LEVEL else ''}"
        for name, gain in gains.items()
    ]
    least = min(gains.values())
    verdict = (
        "**There is no gain here** over the best of the others."
        if least < LEVEL
        else "**The gain is small** over the best of the others, and hard to see by eye."
        if least < SMALL
        else "**The gain is clear.**"
    )
    for name in gains:
        if level := [
            str(n) for n in range(1, len(errors[name])) if errors[name][n] <= errors[ours][n]
        ]:
            verdict += f" {name}: as good or better with {', '.join(level)} a patch."
    if counts[ours] > (fewest := min(counts.values())):
        verdict += (
            f" Naming one of {counts[ours]} takes {np.log2(counts[ours]):.1f} bits, and one of "
            f"{fewest} only {np.log2(fewest):.1f}, so this says nothing about compression."
        )
    opening = f"With {COMPARED_AT} components a patch, {ours}'s {counts[ours]} leave:"
    return "\n\n".join([opening, "\n".join(lines), verdict])


def _share(gain: float) -> str:
    if abs(gain) < LEVEL:
        return "the same error as"
    return f"{abs(gain):.0%} {'less' if gain > 0 else 'more'} error than"


def _catching_up(errors: Array, goal: float) -> str:
    if errors[-1] > goal:
        return f" (not even {len(errors) - 1} match it)"
    return f" (it takes {np.interp(-goal, -errors, np.arange(len(errors))):.1f} to match)"
