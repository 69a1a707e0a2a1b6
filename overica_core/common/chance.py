"""The one test of whether a gain is more than chance."""

from scipy.special import chdtri

FALSE_ALARM = 1e-3  # how often noise alone passes
ALLOWANCE = 1.1  # for the χ² law, which holds only as the rows grow many


def significance(gain: float, freedom: float, noise: float = 1.0) -> float:
    """A gain over the most that chance would give. Above 1, it is real.

    By chance alone, the gain is `noise` times a χ² in `freedom` degrees of freedom.
    """
    return float(gain / (ALLOWANCE * max(noise, 1e-30) * chdtri(freedom, FALSE_ALARM)))
