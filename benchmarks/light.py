"""How often the advice on light is right, on photographs that were blended in each light."""

from itertools import product

import numpy as np

from overica_core.common import Array
from overica_core.io.options import LIGHTS
from overica_core.planted.photographs import photographs
from overica_core.vision.light import better_light

SIZES = (2, 2), (3, 2), (3, 3), (4, 4), (6, 3), (3, 4), (6, 9)  # p and k
SIDES, SEEDS = (128, 384), range(20, 25)  # the threshold was chosen on seeds 0 to 9


def blended(light: str, p: int, k: int, side: int, seed: int) -> Array:
    """In 8 bits. Odd seeds add noise of one level."""
    rng = np.random.default_rng([seed, p, k])
    pictures = np.array(list(photographs(side).values()))[rng.permutation(12)[:k]]
    weights = rng.random((p, k)) + 0.05
    weights /= weights.sum(axis=1).max()
    if light == "camera":
        blends = np.tensordot(weights, pictures**2.2, 1) ** (1 / 2.2)
    else:
        blends = np.tensordot(weights, pictures, 1)
    if light == "stain":
        blends = np.exp(-2.5 * blends)
    noise = (seed % 2) * rng.standard_normal(blends.shape)
    return np.asarray(np.round(255 * blends + noise).clip(0, 255) / 255)


def main() -> None:
    false_alarms: list[bool] = []
    noticed: dict[str, list[bool]] = {"k ≤ p": [], "k > p": []}
    for light, (p, k), side, seed in product(LIGHTS, SIZES, SIDES, SEEDS):
        planes = blended(light, p, k, side, seed)[:, None]
        false_alarms.append(better_light(planes, light) is not None)
        if light != "stored":
            noticed["k ≤ p" if k <= p else "k > p"].append(better_light(planes, "stored") == light)
    print(f"Advised against the right light: {sum(false_alarms)} of {len(false_alarms)}")
    for case, hits in noticed.items():
        print(f"Named the right light in place of 'stored', {case}: {sum(hits)} of {len(hits)}")


if __name__ == "__main__":
    main()
