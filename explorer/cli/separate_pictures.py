"""What `overica separate` does with pictures."""

import io
from argparse import Namespace
from pathlib import Path

import numpy as np

from explorer.cli import shared
from overica_core.io.atomic import check_outputs, write_atomically
from overica_core.io.files import File
from overica_core.io.images.blends import blends_in
from overica_core.io.images.pictures import first_few
from overica_core.io.images.writing import png_bytes, stack_bytes
from overica_core.limits import check_blends
from overica_core.vision.blends import blend_settings, unmix


def separate_pictures(args: Namespace, inputs: list[Path]) -> None:
    least_k = blend_settings(args.k).k or 1
    arrays = [args.arrays] if args.arrays else []
    blends = blends_in(
        [File.at(path) for path in inputs],
        variable=args.variable,
        axis=args.axis,
        check=lambda p, values: check_blends(max(p, least_k), values),
    )
    suffix = ".tif" if blends.plane_axes else ".png"  # a PNG holds one plane
    check_outputs([*shared.source_paths(args.output, least_k, suffix), *arrays], inputs)
    shared.report(first_few(blends.notes))
    with shared.progress_bar() as progress:
        found = unmix(blends.values, args.k, args.seed, progress, light=args.light or "stored")

    outputs = shared.source_paths(args.output, len(found.sources), suffix)
    check_outputs([*outputs, *arrays], inputs)
    for output, picture in zip(outputs, found.pictures, strict=True):
        if blends.plane_axes:
            write_atomically(output, stack_bytes(picture, blends.plane_axes))
        else:
            write_atomically(output, png_bytes(picture))
    if args.arrays:
        buffer = io.BytesIO()
        np.savez(buffer, mixing=found.mixing, sources=found.sources)
        write_atomically(args.arrays, buffer.getvalue())

    shared.report(f"Warning: {note}" for note in found.notes)
    shared.warn_of_stale(args.output, len(outputs), suffix)
    print(f"Wrote {len(outputs)} pictures from {len(blends.values)} blends to {args.output}")
    for output, cone in zip(outputs, found.uncertainty, strict=True):
        print(f"  {output.name}: its weights are sure to {max(cone, 0.1):.1f}°")
