"""`overica fit`: its options. The work is in fitting.py, which is loaded only to run."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from explorer.cli import shared
from explorer.cli.table_options import add_files, add_outputs, add_reading
from overica_core.settings import SUBSPACES, Settings


def register(commands: Any) -> None:
    parser = shared.add_command(commands, "fit", run)
    parser.epilog = (
        "To take the blinks out of an EEG recording: "
        "overica fit FILE --highpass 1 --remove blinks --cleaned clean_raw.fif"
    )
    add_files(parser)
    shared.add_count(parser, "sources")

    outputs = parser.add_argument_group("what to write")
    add = outputs.add_argument
    add("-o", "--output", type=Path, metavar="model.npz", help="the fitted model")
    add("--mixing", type=Path, metavar="CSV", help="the mixing matrix")
    add_outputs(outputs)
    add_reading(parser, "all that are signals")

    method: Any = parser.add_argument_group("how to fit")
    add = method.add_argument
    add("--highpass", type=float, metavar="HZ", help="fit without slower drift (try 1 for EEG)")
    add("--resamples", type=int, default=0, help="refits for a stability score (try 8)")
    add("--subspace", choices=SUBSPACES, default=Settings.subspace)
    add("--no-refine", action="store_true", help="stop after the semidefinite stage")
    add("--no-verify", action="store_true", help="skip the refits that check the fit")
    add("--keep-glitches", action="store_true", help="fit rows far outside the rest too")
    shared.add_solver_options(method)


def run(args: Namespace) -> None:
    """Fit a table or recording, or several runs together. A row is a sample."""
    from explorer.cli.fitting import fit_and_write

    fit_and_write(args)
