"""What the library raises and warns with."""

from collections.abc import Sequence


class InputError(ValueError):
    """Data, a file or a setting that cannot be used. The message names the cause and the remedy.

    Examples
    --------
    >>> from overica_core.io.tables import read_table
    >>> try:
    ...     read_table("missing.csv")
    ... except InputError as error:
    ...     print(error)
    missing.csv is not there.
    """


class AmbiguousInput(InputError):
    """A file that can be read in several ways. `option` names the setting that decides."""

    def __init__(self, cause: str, option: str, choices: Sequence[str]) -> None:
        super().__init__(cause, option, choices)
        self.cause, self.option, self.choices = cause, option, choices

    def __str__(self) -> str:
        choices = " or ".join(map(repr, self.choices))
        return f"{self.cause} Set {self.option} (--{self.option}) to {choices}."


class OverICAWarning(UserWarning):
    """The fit finished, but something about the data limits how far it can be trusted.

    Examples
    --------
    Here the third channel is a copy of the first, and the warning is turned into an error.

    >>> import warnings
    >>> from overica_core import OverICA
    >>> from overica_core.planted.problem import Problem
    >>> X = Problem(p=2, k=2, n=5000).sample()[:, [0, 1, 0]]
    >>> warnings.simplefilter("error", OverICAWarning)
    >>> OverICA(2, random_state=0).fit(X)
    Traceback (most recent call last):
    overica_core.errors.OverICAWarning: ...
    """
