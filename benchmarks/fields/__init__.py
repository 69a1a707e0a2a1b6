"""Small mixtures shaped like the data of other fields, each with its true sources."""

from benchmarks.fields.developed_on import DEVELOPED_ON
from benchmarks.fields.held_out import HELD_OUT
from benchmarks.fields.parts import Planted, mean_correlation

__all__ = ["DEVELOPED_ON", "HELD_OUT", "Planted", "mean_correlation"]
