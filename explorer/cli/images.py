"""`overica images`."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from explorer.cli import shared
from overica_core import InputError
from overica_core.io.atomic import check_outputs, write_atomically
from overica_core.io.options import IMAGE_FORMATS
from overica_core.settings import check_components, check_count


def register(commands: Any) -> None:
    parser = shared.add_command(commands, "images", run)
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("path", type=Path, nargs="?", help=f"a folder, or {IMAGE_FORMATS}")
    source.add_argument("--download", action="store_true", help="fetch CIFAR-10 (170 MB) once")
    parser.add_argument("-k", type=int, default=150, help="components (default: 150)")
    parser.add_argument("--patch", type=int, default=7, help="side in pixels (default: 7)")
    parser.add_argument("--limit", type=int, metavar="N_IMAGES", help="use only the first images")
    parser.add_argument("--variable", help="the array to read, if there are several")
    parser.add_argument("--axis", type=int, help="of an array, the one that counts its images")
    shared.add_output(parser, "components.npz", "the model; a PNG is written beside it")
    shared.add_solver_options(parser)


def run(args: Namespace) -> None:
    """Find the components of greyscale image patches."""
    from overica_core import pipeline
    from overica_core.io.arrays import ARRAY_SUFFIXES
    from overica_core.io.images.download import CIFAR_10, download
    from overica_core.io.images.pictures import files_at, first_few, grey_images
    from overica_core.io.images.writing import png_bytes
    from overica_core.io.models import SavedModel, model_bytes
    from overica_core.vision.patches import contact_sheet, patch_rows, patch_settings

    settings = patch_settings(args.k, args.mu, args.deflation, args.seed, args.patch)
    notes: list[str] = []
    reading = {"variable": args.variable, "axis": args.axis, "notes": notes}
    rows = patch_rows(lambda: grey_images(files, args.limit, **reading), args.patch)
    check_components(args.k, args.patch**2)
    if args.limit is not None:
        check_count("--limit", args.limit)
    if not args.output.name:
        raise InputError(f"The output {args.output} is a folder. Name a file.")
    picture = args.output.with_suffix(".png")
    with shared.progress_bar() as progress:
        files = files_at(download(CIFAR_10, progress) if args.download else args.path)
        shared.check_flags_apply(args, files, variable=(".npz", ".mat"), axis=ARRAY_SUFFIXES)
        inputs = [file.content for file in files if isinstance(file.content, Path)]
        check_outputs([args.output, picture], inputs)
        result = pipeline.fit(rows, settings, progress, verify=False)  # no cones are shown
    write_atomically(args.output, model_bytes(SavedModel.of(result, patch=args.patch)))
    write_atomically(picture, png_bytes(contact_sheet(result.mixing), zoom=8))
    shared.report(first_few(notes))
    shared.report(f"Warning: {note}" for note in result.notes)
    n = result.step_one.cumulants.n_samples
    print(f"Fitted {args.k} components to {n:,} patches: {args.output}, {picture}")
