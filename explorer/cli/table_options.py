"""The options that `fit` and `apply` share: the files, how to read them, and what to write."""

from pathlib import Path
from typing import Any

from explorer.cli import shared
from overica_core.io.options import CLEANED_SUFFIXES, DECIMALS, TABLE_FORMATS

RUN = "{run}"  # in the name of an output


def add_files(parser: shared.Parser) -> None:
    add = parser.add_argument
    add("table", type=Path, help=TABLE_FORMATS)
    add("more", type=Path, nargs="*", help="further runs; or of a sound, the other microphones")


def add_outputs(group: Any) -> None:
    add = group.add_argument
    add("--sources", type=Path, metavar="CSV", help="the sources, a row for each of the input's")
    add(
        "--carry",
        nargs="+",
        default=[],
        metavar="COLUMN",
        help="time or label columns to copy into --sources",
    )
    add(
        "--remove",
        nargs="+",
        default=[],
        metavar="COMPONENT",
        help="to take out of --cleaned: a number from 1, 'blinks', or a channel's name for the "
        "component that is most like it",
    )
    add(
        "--cleaned",
        type=Path,
        metavar="OUT",
        help=f"the input without those components, as {', '.join(CLEANED_SUFFIXES)}. With "
        f"several runs, {RUN} stands for each one's name",
    )


def add_reading(parser: shared.Parser, usual_columns: str) -> None:
    add = parser.add_argument_group("how to read the file").add_argument
    add("--columns", nargs="+", help=f"names, or positions from 1 (default: {usual_columns})")
    add("--transpose", action="store_true", help="each row of the file is a channel")
    add("--variable", help="the array or sheet to read, if there are several")
    add("--axis", type=int, help="of the channels in a cube, from 0 (default: the shortest)")
    add("--decimal", choices=DECIMALS, metavar="MARK", help="'.' or ',', if no cell decides")
    add("--encoding", help="of text or annotations in a legacy code page")
    add("--rate", type=float, metavar="HZ", help="samples a second, if the file does not say")
