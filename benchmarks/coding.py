"""What the stored 150 components are good for: PSNR on photographs that no fit saw, in dB.

python -m benchmarks.coding
"""

import numpy as np

from benchmarks.costs import spread
from benchmarks.report import header, row
from explorer import stored
from explorer.views.images.pursuit import OURS, code_photograph
from overica_core.planted.photographs import CREDITS


def main() -> None:
    mixing, fastica = stored.cifar_components().model.mixing, stored.cifar_fastica()
    codes = [code_photograph(name, mixing, fastica).codes for name in CREDITS]
    decibels = {
        name: 20 * np.log10(255 / np.array([each[name].errors for each in codes]))
        for name in codes[0]
    }
    ours = decibels.pop(OURS)
    header("Components a patch", OURS, *(f"Gain over {name}" for name in decibels))
    for steps in (1, 2, 4, 8, 12):
        gains = ((ours - rival)[:, steps] for rival in decibels.values())
        row(steps, f"{np.median(ours[:, steps]):.1f}", *(spread(gain, 1) for gain in gains))


if __name__ == "__main__":
    main()
