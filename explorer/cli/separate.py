"""`overica separate`: its options. The halves for sounds and pictures are loaded only to run."""

from argparse import BooleanOptionalAction, Namespace
from pathlib import Path
from typing import Any

from explorer.cli import shared
from overica_core import InputError
from overica_core.io.options import BLEND_FORMATS, LIGHTS, SOUND_FORMATS

# The flags that apply to one kind of input only. Each is None unless it is given.
PICTURE_FLAGS = ("arrays", "variable", "axis", "light")
SOUND_FLAGS = ("room",)


def register(commands: Any) -> None:
    parser = shared.add_command(commands, "separate", run)
    add = parser.add_argument
    add("mixture", type=Path, help=f"sound as {SOUND_FORMATS}; pictures as {BLEND_FORMATS}")
    add("more", type=Path, nargs="*", help="the other microphones or blends, if each has a file")
    shared.add_count(parser, "sounds or pictures")
    shared.add_output(parser, "FOLDER", "receives source_1.wav or source_1.png, and so on")
    shared.add_seed(parser)
    parser.add_argument_group("sound").add_argument(
        "--room",
        action=BooleanOptionalAction,
        help="model delays and echoes, or do not (default: if the recording has them)",
    )
    add = parser.add_argument_group("pictures").add_argument
    add("--arrays", type=Path, metavar="NPZ", help="also save mixing and sources, unrounded")
    add("--variable", help="the array to read, if there are several")
    add("--axis", type=int, help="of a cube or a TIFF, the one that counts the blends")
    add(
        "--light",
        choices=LIGHTS,
        help="what adds: the values as stored (default), light before a camera's gamma curve, or "
        "the optical densities of stains",
    )


def run(args: Namespace) -> None:
    """Separate sounds that were mixed or recorded in a room, or pictures that were blended."""
    from overica_core.io.files import File
    from overica_core.io.images.blends import holds_pictures

    inputs = [args.mixture, *args.more]
    kinds = {holds_pictures(File.at(path)): path for path in inputs}
    if len(kinds) > 1:
        raise InputError(f"{kinds[True]} is a picture, and {kinds[False]} is not. Use one kind.")
    if True in kinds:
        from explorer.cli.separate_pictures import separate_pictures

        _refuse_flags(args, SOUND_FLAGS, only_for="sound")
        separate_pictures(args, inputs)
    else:
        from explorer.cli.separate_sounds import separate_sounds

        _refuse_flags(args, PICTURE_FLAGS, only_for="pictures")
        separate_sounds(args, inputs)


def _refuse_flags(args: Namespace, flags: tuple[str, ...], only_for: str) -> None:
    for flag in flags:
        if getattr(args, flag) is not None:
            raise InputError(f"--{flag} is for {only_for} only. Leave it out.")
