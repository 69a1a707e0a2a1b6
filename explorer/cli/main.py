"""The entry point. Every failure that the user can mend ends as one line, not a traceback."""

import argparse
import io
import sys
from collections.abc import Sequence
from importlib.metadata import version

from explorer.cli import explore, fit, images, separate, studies
from overica_core import InputError


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="overica", description="Overcomplete ICA: more sources than sensors."
    )
    parser.add_argument("--version", action="version", version=version("overica-explorer"))
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in (explore, fit, images, separate, studies):
        module.register(commands)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a legacy terminal has no μ
        sys.stdout.reconfigure(errors="backslashreplace")
    args = build_parser().parse_args(argv)
    try:
        args.run(args)
    except (InputError, OSError, MemoryError) as error:
        print(f"overica: {str(error) or 'Out of memory. Use less data.'}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("overica: Interrupted.", file=sys.stderr)
        return 130
    return 0
