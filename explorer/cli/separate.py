"""`overica separate`, for sounds and for pictures."""

import io
from argparse import Namespace
from pathlib import Path
from typing import Any

from explorer.cli import shared
from overica_core import InputError
from overica_core.io.atomic import check_outputs, write_atomically
from overica_core.io.options import BLEND_FORMATS, SOUND_FORMATS


def register(commands: Any) -> None:
    parser = shared.add_command(commands, "separate", run)
    add = parser.add_argument
    add("mixture", type=Path, help=f"sound as {SOUND_FORMATS}; pictures as {BLEND_FORMATS}")
    add("more", type=Path, nargs="*", help="the other microphones or blends, if each has a file")
    shared.add_count(parser, "sounds or pictures")
    shared.add_output(parser, "FOLDER", "receives source_1.wav or source_1.png, and so on")
    shared.add_seed(parser)
    add = parser.add_argument_group("pictures").add_argument
    add("--arrays", type=Path, metavar="NPZ", help="also save mixing and sources, unrounded")
    add("--variable", help="the array to read, if there are several")
    add("--axis", type=int, help="of a cube, the one that counts its bands")


def run(args: Namespace) -> None:
    """Separate sounds that were mixed without delay or echo, or pictures that were blended."""
    from overica_core.io.files import File
    from overica_core.io.images.blends import holds_pictures

    inputs = [args.mixture, *args.more]
    kinds = {holds_pictures(File.at(path)): path for path in inputs}
    if len(kinds) > 1:
        raise InputError(f"{kinds[True]} is a picture, and {kinds[False]} is not. Use one kind.")
    if True in kinds:
        _pictures(args, inputs)
    elif args.arrays or args.variable or args.axis is not None:
        raise InputError("--arrays, --variable and --axis are for pictures only.")
    else:
        _sounds(args, inputs)


def _sounds(args: Namespace, inputs: list[Path]) -> None:
    from overica_core.io.files import File
    from overica_core.io.recordings.audio import loudest_gain, read_header, read_sound, wav_bytes
    from overica_core.sound.separation import check_request, describe_pan, pans, separate

    files = [File.at(path) for path in inputs]
    headers = [read_header(file) for file in files]
    p = sum(header.channels for header in headers)
    check_request(headers[0].frames, p, headers[0].rate, args.k)
    check_outputs(_outputs(args.output, 2 if args.k == "auto" else args.k, ".wav"), inputs)
    mixture = read_sound(*files)
    with shared.progress_bar() as progress:
        separation = separate(mixture, args.k, args.seed, progress)
    sources, k = separation.sources, separation.mixing.shape[1]
    outputs = _outputs(args.output, k, ".wav")
    check_outputs(outputs, inputs)
    gain = loudest_gain(sources)  # one for all, so that they keep their relative loudness
    for output, source in zip(outputs, sources.T, strict=True):
        write_atomically(output, wav_bytes(source, mixture.rate, gain))

    shared.report([f"The directions were found from {separation.method}."])
    shared.report(f"Warning: {note}" for note in separation.notes)
    _warn_of_stale(args.output, k, ".wav")
    doubt = ", but delay or echo has left them mixed" if separation.delayed else ""
    print(f"Wrote {k} sources to {args.output}{doubt}")
    if p == 2 and not separation.delayed:
        for output, pan in zip(outputs, pans(separation.mixing), strict=True):
            print(f"  {output.name}: {describe_pan(pan)}")


def _pictures(args: Namespace, inputs: list[Path]) -> None:
    import numpy as np

    from overica_core.io.files import File
    from overica_core.io.images.blends import read_blends
    from overica_core.io.images.pictures import first_few, png_bytes
    from overica_core.limits import check_blends
    from overica_core.vision.blends import blend_settings, stretched, unmix

    least, arrays = blend_settings(args.k).k or 1, [args.arrays] if args.arrays else []
    check_outputs([*_outputs(args.output, least, ".png"), *arrays], inputs)
    blends, notes = read_blends(
        [File.at(path) for path in inputs],
        args.variable,
        args.axis,
        lambda p, values: check_blends(max(p, least), values),
    )
    shared.report(first_few(notes))
    with shared.progress_bar() as progress:
        found = unmix(blends, args.k, args.seed, progress)
    outputs = _outputs(args.output, len(found.sources), ".png")
    check_outputs([*outputs, *arrays], inputs)
    for output, source in zip(outputs, found.sources, strict=True):
        write_atomically(output, png_bytes(stretched(source)))
    if args.arrays:
        np.savez(buffer := io.BytesIO(), mixing=found.mixing, sources=found.sources)
        write_atomically(args.arrays, buffer.getvalue())

    shared.report(f"Warning: {note}" for note in found.notes)
    _warn_of_stale(args.output, len(outputs), ".png")
    print(f"Wrote {len(outputs)} pictures from {len(blends)} blends to {args.output}")
    for output, cone in zip(outputs, found.uncertainty, strict=True):
        print(f"  {output.name}: its weights are sure to {max(cone, 0.1):.1f}°")


def _outputs(folder: Path, k: int, suffix: str) -> list[Path]:
    return [folder / f"source_{i + 1}{suffix}" for i in range(k)]


def _warn_of_stale(folder: Path, k: int, suffix: str) -> None:
    if (stale := _outputs(folder, k + 1, suffix)[-1]).exists():
        shared.report([f"Warning: {stale} is from an earlier run, and was left as it is."])
