"""Options and terminal output that the subcommands share."""

import argparse
import sys
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal

from overica_core.common import Progress
from overica_core.errors import InputError
from overica_core.io.files import File
from overica_core.settings import DEFLATIONS, Settings

Parser = argparse.ArgumentParser


def add_command(commands: Any, name: str, run: Callable[[argparse.Namespace], None]) -> Parser:
    """A subcommand, described by the docstring of the function that runs it."""
    parser: Parser = commands.add_parser(name, help=run.__doc__, description=run.__doc__)
    parser.set_defaults(run=run)
    return parser


def add_output(parser: Parser, example: str, description: str) -> None:
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar=example, help=description
    )


def add_count(parser: Parser, things: str) -> None:
    def components(text: str) -> int | Literal["auto"]:
        return "auto" if text == "auto" else int(text)

    description = f"the number of {things} (default: auto)"
    parser.add_argument("-k", type=components, default="auto", help=description)


def add_seed(parser: Parser) -> None:
    parser.add_argument("--seed", type=int, default=0, help="of all random choices (default: 0)")


def add_solver_options(parser: Parser) -> None:
    parser.add_argument(
        "--mu",
        type=float,
        default=Settings.mu,
        help="the penalty for leaving the subspace (default: %(default)s)",
    )
    parser.add_argument("--deflation", choices=DEFLATIONS, default=Settings.deflation)
    add_seed(parser)


def report(notes: Iterable[str]) -> None:
    for note in notes:
        print(note, file=sys.stderr)


def check_flags_apply(
    args: argparse.Namespace, files: Sequence[File], **suffixes_of: Collection[str]
) -> None:
    """Refuse each flag that was given although no input has one of the suffixes that it is for."""
    for flag, wanted in suffixes_of.items():
        if getattr(args, flag) is not None and not any(f.inner_suffix in wanted for f in files):
            raise InputError(f"--{flag} is for {', '.join(wanted)} files only. Leave it out.")


def source_paths(folder: Path, k: int, suffix: str) -> list[Path]:
    return [folder / f"source_{i + 1}{suffix}" for i in range(k)]


def warn_of_stale(folder: Path, k: int, suffix: str) -> None:
    """An earlier run with more than k sources has left files that could pass for this run's."""
    stale = source_paths(folder, k + 1, suffix)[-1]
    if stale.exists():
        report([f"Warning: {stale} is from an earlier run, and was left as it is."])


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """One bar on standard error, which starts again at each stage. A quick job shows none."""
    from tqdm import tqdm

    layout = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
    interval = 0.2 if sys.stderr.isatty() else 5.0  # a log needs fewer lines than a terminal
    bars: dict[str, Any] = {}

    def close() -> None:
        while bars:
            bars.popitem()[1].close()

    def progress(stage: str, share: float) -> None:
        if stage not in bars:
            close()
            bars[stage] = tqdm(
                desc=stage,
                total=1000,
                bar_format=layout,
                delay=0.5,
                mininterval=interval,
                leave=False,
            )
        bars[stage].update(round(1000 * share) - bars[stage].n)

    try:
        yield progress
    finally:
        close()
