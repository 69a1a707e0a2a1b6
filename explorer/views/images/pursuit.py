"""One photograph, built from four sets of components."""

from dataclasses import dataclass
from math import isqrt

from overica_core.common import Array
from overica_core.common.threads import single_threaded
from overica_core.planted.photographs import photographs
from overica_core.vision import sparse_coding
from overica_core.vision.sparse_coding import Code

SIDE = 196  # five fit side by side on a projector, pixel for pixel
MOST_STEPS = 12
OURS = "OverICA"


@dataclass(frozen=True)
class Coded:
    patches: Array  # (count, p) of a square photograph, in grey levels from 0 to 255
    dictionaries: dict[str, Array]
    codes: dict[str, Code]


@single_threaded()
def code_photograph(name: str, mixing: Array, fastica: Array) -> Coded:
    """The random patches are as many as OverICA's components, and from the other photographs."""
    (p, k), size = mixing.shape, isqrt(len(mixing))
    others = dict(photographs(SIDE))
    patches = (255 * sparse_coding.tiled(others.pop(name), size)).round()
    dictionaries = {
        OURS: sparse_coding.as_dictionary(mixing),
        "FastICA": sparse_coding.as_dictionary(fastica),
        "DCT": sparse_coding.cosine_dictionary(size),
        "Random patches": sparse_coding.random_dictionary(others.values(), size, k),
    }
    steps = min(MOST_STEPS, p - 2)  # with one more, any complete set is exact
    codes = {
        name: sparse_coding.matching_pursuit(each, patches, steps)
        for name, each in dictionaries.items()
    }
    return Coded(patches, dictionaries, codes)
