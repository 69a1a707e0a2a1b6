"""The paper's two bounds on k, for a number of sensors or an array of them."""

from typing import Any

import numpy as np


def conjectured_limit(p: Any) -> Any:
    """Where the paper's simulations suggest that the program stops finding atoms."""
    return p * p / 4


def proven_limit(p: Any) -> Any:
    """The theorem's bound, which holds as p grows."""
    return 2 * p * np.log(p)
