"""The entry point. Every failure that the user can mend ends as one line, not a traceback."""

import argparse
import io
import sys
from collections.abc import Collection, Sequence
from importlib import import_module
from typing import Any

from overica_core import InputError

# Each command's module in this package, and its line in `overica --help`.
COMMANDS = {
    "explore": ("explore", "open the explorer in a browser"),
    "fit": ("fit", "find the sources of a table or a recording"),
    "apply": ("apply", "use a saved model on another recording"),
    "images": ("images", "find the components of image patches"),
    "separate": ("separate", "separate mixed sounds or blended pictures"),
    "experiment": ("studies", "test a claim of the paper, or compare with other methods"),
    "sweep": ("studies", "score settings on planted mixtures"),
}


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any) -> None:
        from importlib.metadata import version  # half as slow to import as NumPy

        print(version("overica-explorer"))
        parser.exit()


def build_parser(needed: Collection[str] = COMMANDS) -> argparse.ArgumentParser:
    """The parser. Commands that are not `needed` are only listed, which imports nothing."""
    parser = argparse.ArgumentParser(
        prog="overica", description="Overcomplete ICA: more sources than sensors."
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    modules = {COMMANDS[name][0] for name in needed}
    for name, (module, summary) in COMMANDS.items():
        if module not in modules:
            commands.add_parser(name, help=summary)
        elif name not in commands.choices:
            import_module(f"explorer.cli.{module}").register(commands)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a legacy console lacks some of a user's letters
        sys.stdout.reconfigure(errors="backslashreplace")
    words = sys.argv[1:] if argv is None else argv
    args = build_parser([word for word in words if word in COMMANDS][:1]).parse_args(words)
    try:
        args.run(args)
    except (InputError, OSError, MemoryError) as error:
        print(f"overica: {str(error) or 'Out of memory. Use less data.'}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("overica: Interrupted.", file=sys.stderr)
        return 130
    return 0
