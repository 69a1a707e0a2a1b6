"""What `overica separate` does with pictures."""

import io
from argparse import Namespace
from pathlib import Path

import numpy as np

from explorer.cli import shared
from overica_core.io.atomic import check_outputs, write_atomically
from overica_core.io.files import File
from overica_core.io.images.blends import read_blends
from overica_core.io.images.pictures import first_few, png_bytes
from overica_core.limits import check_blends
from overica_core.vision.blends import blend_settings, stretched, unmix


def separate_pictures(args: Namespace, inputs: list[Path]) -> None:
    least, arrays = blend_settings(args.k).k or 1, [args.arrays] if args.arrays else []
    check_outputs([*shared.source_paths(args.output, least, ".png"), *arrays], inputs)
    blends, notes = read_blends(
        [File.at(path) for path in inputs],
        args.variable,
        args.axis,
        lambda p, values: check_blends(max(p, least), values),
    )
    shared.report(first_few(notes))
    with shared.progress_bar() as progress:
        found = unmix(blends, args.k, args.seed, progress)
    outputs = shared.source_paths(args.output, len(found.sources), ".png")
    check_outputs([*outputs, *arrays], inputs)
    for output, source in zip(outputs, found.sources, strict=True):
        write_atomically(output, png_bytes(stretched(source)))
    if args.arrays:
        np.savez(buffer := io.BytesIO(), mixing=found.mixing, sources=found.sources)
        write_atomically(args.arrays, buffer.getvalue())

    shared.report(f"Warning: {note}" for note in found.notes)
    shared.warn_of_stale(args.output, len(outputs), ".png")
    print(f"Wrote {len(outputs)} pictures from {len(blends)} blends to {args.output}")
    for output, cone in zip(outputs, found.uncertainty, strict=True):
        print(f"  {output.name}: its weights are sure to {max(cone, 0.1):.1f}°")
