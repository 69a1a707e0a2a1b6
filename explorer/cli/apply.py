"""`overica apply`: its options. The work is in fitting.py, which is loaded only to run."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from explorer.cli import shared
from explorer.cli.table_options import add_files, add_outputs, add_reading


def register(commands: Any) -> None:
    parser = shared.add_command(commands, "apply", run)
    parser.epilog = "For example: overica apply model.npz run2.fif --remove 1 4 --cleaned clean.fif"
    parser.add_argument("model", type=Path, help="as `overica fit -o` or the explorer saved it")
    add_files(parser)
    add_outputs(parser.add_argument_group("what to write"))
    add_reading(parser, "the model's channels, by name")
    parser.add_argument(
        "--highpass", type=float, metavar="HZ", help="for the sources (default: that of the fit)"
    )


def run(args: Namespace) -> None:
    """Use a saved model on another recording: write its sources, or clean it."""
    from explorer.cli.fitting import apply_and_write

    apply_and_write(args)
