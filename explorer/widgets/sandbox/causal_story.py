"""x affects y, and an unseen h affects both: three sources in two sensors.

With x = h + e₁ and y = b·x + c·h + e₂, the arrows of e₁, h and e₂ have the slopes b, b + c and ∞
(Hoyer, Shimizu, Kerminen and Palviainen, 2008).
"""

from collections.abc import Sequence

import numpy as np

from explorer.fits.planar import Arrow
from overica_core.common import Array

NAME, TITLE = "hidden-cause", "A hidden cause"
QUESTION = (
    "Patients who take more of a medicine have more pain. Does the medicine hurt, or do the sicker "
    "ones take more of it?"
)
SETTING = (
    "Each dot is a simulated patient: the dose **x** across, the pain **y** up. Three independent "
    "things move a dot. **Arrow 1** is a dose that differs by chance, so its slope is the "
    "medicine's true effect. **Arrow 2** is how ill the patient is, which nobody recorded. "
    "**Arrow 3** is pain from other causes. That is three sources in two sensors."
)
WHY_NOT_WHICH = (
    "**Why it cannot tell which.** ICA finds the arrows, but not their names. The chance in the "
    "dose and the hidden cause both push x, and y along with it. Swap their names, and the other "
    "slope is the effect, while every dot stays where it is. So more samples would not help. "
    "Only knowledge from outside can choose, such as that illness does not lessen pain, or a "
    "trial in which a coin sets the dose. All this assumes straight-line effects, one hidden "
    "cause, and sources that are not Gaussian."
)
ARROWS = (
    Arrow(338, 0.8, "exponential"),
    Arrow(50, 1.25, "exponential"),
    Arrow(90, 0.6, "exponential"),
)
SAMPLES = 30_000
UPRIGHT, STEEP = 1, 8  # degrees from the vertical: as good as on it, and too near it to tell apart


def holds(arrows: Sequence[Arrow]) -> bool:
    """Whether the arrows can be read so: the third, and no other, leaves x alone."""
    leans = [abs(arrow.degrees % 180 - 90) for arrow in arrows]
    return len(leans) == 3 and leans[2] <= UPRIGHT and min(leans[:2]) >= STEEP


def slopes(directions: Array) -> Array:
    return np.asarray(np.tan(np.arctan2(directions[1], directions[0])))


def candidates(directions: Array) -> Array:
    """The two effects that three found directions allow. The steepest is y's own noise."""
    found = slopes(directions)
    return np.sort(np.delete(found, np.abs(found).argmax()))


def signed(value: float) -> str:
    return f"{value:+.2f}".replace("-", "−")
