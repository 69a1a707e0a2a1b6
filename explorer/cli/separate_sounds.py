"""What `overica separate` does with sound."""

from argparse import Namespace
from pathlib import Path
from typing import Literal

from explorer.cli import shared
from overica_core.io.atomic import check_outputs, write_atomically
from overica_core.io.files import File
from overica_core.io.recordings.audio import loudest_gain, read_header, read_sound, wav_bytes
from overica_core.sound.separation import check_request, separate
from overica_core.sound.stereo import describe_places


def separate_sounds(args: Namespace, inputs: list[Path]) -> None:
    files = [File.at(path) for path in inputs]
    headers = [read_header(file) for file in files]
    p = sum(header.channels for header in headers)
    check_request(headers[0].frames, p, headers[0].rate, args.k)
    check_outputs(
        shared.source_paths(args.output, 2 if args.k == "auto" else args.k, ".wav"), inputs
    )
    mixture = read_sound(*files)
    room: Literal["auto"] | bool = "auto" if args.room is None else args.room
    with shared.progress_bar() as progress:
        separation = separate(mixture, args.k, args.seed, progress, room)
    sources, k = separation.sources, separation.mixing.shape[1]
    outputs = shared.source_paths(args.output, k, ".wav")
    check_outputs(outputs, inputs)
    gain = loudest_gain(sources)  # one for all, so that they keep their relative loudness
    for output, source in zip(outputs, sources.T, strict=True):
        write_atomically(output, wav_bytes(source, mixture.rate, gain))

    shared.report([f"The directions were found from {separation.method}."])
    if separation.in_room and args.k == "auto":
        shared.report([f"{k} voices were counted. If there are more or fewer, say so with -k."])
    shared.report(f"Warning: {note}" for note in separation.notes)
    shared.warn_of_stale(args.output, k, ".wav")
    doubt = ", but they are probably still mixed" if separation.still_mixed else ""
    print(f"Wrote {k} sources to {args.output}{doubt}")
    if p == 2 and (separation.in_room or not separation.delayed):
        for output, place in zip(
            outputs, describe_places(separation.mixing, separation.delays), strict=True
        ):
            print(f"  {output.name}: {place}")
