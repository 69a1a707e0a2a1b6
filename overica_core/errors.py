"""What the library raises and warns with."""

from collections.abc import Sequence


class InputError(ValueError):
    """Data, a file or a setting that cannot be used. The message names the cause and the remedy."""


class AmbiguousInput(InputError):
    """A file that can be read in several ways. `option` names the setting that decides."""

    def __init__(self, cause: str, option: str, choices: Sequence[str]) -> None:
        super().__init__(cause, option, choices)
        self.cause, self.option, self.choices = cause, option, choices

    def __str__(self) -> str:
        choices = " or ".join(map(repr, self.choices))
        return f"{self.cause} Set {self.option} (--{self.option}) to {choices}."


class OverICAWarning(UserWarning):
    """The fit finished, but something about the data limits how far it can be trusted."""
