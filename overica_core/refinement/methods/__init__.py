"""The candidate methods. Each fits all the data, and fits again from new starts on half of it."""

from typing import Protocol

from overica_core.common import Array
from overica_core.refinement.answer import Answer
from overica_core.refinement.inputs import FitInputs


class Method(Protocol):
    @property
    def name(self) -> str:
        """What a person would call it."""

    @property
    def stages(self) -> tuple[str, ...]:
        """The names under which it shows its iterates."""

    def fit(self, inputs: FitInputs) -> Answer | None:
        """None if the method turns out not to apply."""

    def refit(self, inputs: FitInputs, answer: Answer, half: Array) -> Array:
        """Whitened directions from this half alone. Of `answer` it uses only the model's size."""
