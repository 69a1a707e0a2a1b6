"""What `overica fit` and `overica apply` do: check, read, fit, write and report."""

from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from explorer.cli import shared
from explorer.cli.outputs import Outputs, check_request, write_all
from overica_core import InputError, pipeline
from overica_core.estimator.runs import Run, notes_of, read_runs, rows_to_fit, saved_fit
from overica_core.estimator.stability import stability
from overica_core.io.arrays import ARRAY_SUFFIXES
from overica_core.io.atomic import check_outputs
from overica_core.io.files import File
from overica_core.io.grouping import files_behind
from overica_core.io.models import SavedModel, load_model, model_bytes
from overica_core.io.options import HEADERS, RECORDING_FORMATS, SOUND_SUFFIXES
from overica_core.io.tables.csv_export import mixing_csv
from overica_core.io.tables.matching import doubts
from overica_core.pipeline import Result
from overica_core.settings import Settings, check_count


def fit_and_write(args: Namespace) -> None:
    check_count("--resamples", args.resamples, least=0)
    settings = Settings(
        args.k,
        subspace=args.subspace,
        deflation=args.deflation,
        mu=args.mu,
        refine=not args.no_refine,
        drop_glitches=not args.keep_glitches,
        seed=args.seed,
    )
    runs, outputs = _prepare(args, [args.output, args.mixing], settings.k)
    rows, scores = rows_to_fit(runs), None
    with shared.progress_bar() as progress:
        result = pipeline.fit(rows, settings, progress, verify=not args.no_verify)
        try:
            scores = stability(result, args.resamples, progress) if args.resamples else None
        except (InputError, MemoryError) as error:  # the fit itself is still worth writing
            shared.report([f"Warning: stability was not measured. {error}"])
    saved = saved_fit(result, runs, scores, n_resamples=args.resamples, verify=not args.no_verify)
    jobs = [
        (args.output, lambda: [model_bytes(saved)]),
        (args.mixing, lambda: [mixing_csv(result.mixing, saved.channels)]),
    ]
    try:
        write_all([*jobs, *outputs.jobs(saved)])
    finally:
        _report(args, runs, result, saved)
        outputs.report()


def apply_and_write(args: Namespace) -> None:
    if not (args.sources or args.cleaned or args.remove):
        raise InputError("Say what to write: --sources, or --remove with --cleaned.")
    saved = load_model(File.at(args.model))
    if args.highpass is None and (args.sources or not all(map(str.isdecimal, args.remove))):
        args.highpass = saved.cutoff  # cleaning by number needs no filter
    runs, outputs = _prepare(args, [], saved.model.mixing.shape[1], saved)
    shared.report(f"Warning: {note}" for run in runs for note in doubts(run.table, run.name))
    try:
        write_all(outputs.jobs(saved))
    finally:
        outputs.report()


def _prepare(
    args: Namespace, others: Sequence[Path | None], k: int | None, saved: SavedModel | None = None
) -> tuple[list[Run], Outputs]:
    """Read the runs, and refuse now whatever would fail after the fit."""
    names = [args.table, *args.more]
    files = [File.at(name) for name in names]
    _check_reading_flags(args, files)
    inputs = [path for file in files for path in files_behind(file)]
    inputs += [args.model] if saved else []
    check_request(args, k)
    check_outputs(filter(None, others), inputs)
    if args.rate is not None and not 0 < args.rate < np.inf:
        raise InputError(f"--rate must be a positive number of Hz, got {args.rate:g}.")
    reading = "columns", "transpose", "variable", "decimal", "encoding", "axis", "rate", "highpass"
    runs = read_runs(names, saved=saved, **{name: getattr(args, name) for name in reading})
    shared.report(notes_of(runs))
    inputs += [path for run in runs for path in run.table.whole.grid.original.paths]
    outputs = Outputs(args, runs)
    check_outputs([*filter(None, others), *outputs.paths], inputs)
    outputs.check()
    return runs, outputs


def _check_reading_flags(args: Namespace, files: Sequence[File]) -> None:
    """A text table may have any suffix, so it is told by not being anything else."""
    workbooks = ".xlsx", ".xlsm"
    shared.check_flags_apply(
        args, files, variable=(".npz", ".mat", *workbooks), axis=ARRAY_SUFFIXES
    )
    if args.decimal is None and args.encoding is None:
        return
    binary = (*ARRAY_SUFFIXES, *SOUND_SUFFIXES, *RECORDING_FORMATS, *HEADERS, ".parquet", ".pq")
    suffixes = {file.inner_suffix for file in files}
    if args.decimal is not None and suffixes <= {*binary}:
        raise InputError("--decimal is for text tables and workbooks only. Leave it out.")
    if args.encoding is not None and suffixes <= {*binary, *workbooks} - {".edf", ".bdf"}:
        raise InputError("--encoding is for text tables, EDF and BDF only. Leave it out.")


def _report(args: Namespace, runs: Sequence[Run], result: Result, saved: SavedModel) -> None:
    shared.report(f"Warning: {note}" for note in result.notes)
    n = sum(int(run.table.good_rows.sum()) for run in runs)
    what = f"{result.k} components" if result.k > 1 else "1 component"
    among = f" in {len(runs)} runs" if len(runs) > 1 else ""
    where = f": {args.output}" if args.output else "."
    print(f"Fitted {what} to {n:,} rows of {len(saved.channels)} channels{among}{where}")
    print(f"The answer comes from {result.stage}.")
    if saved.shares is not None:
        print("Share of the variance:", *(f"{share:.1%}" for share in saved.shares))
    if result.uncertainty is not None:
        print("Uncertainty in degrees:", *(f"{cone:.2g}" for cone in result.uncertainty))
    for remark in result.remarks:
        print(remark)
    if saved.stability is not None:
        print("Stability:", *(f"{score:.3f}" for score in saved.stability))
