"""`overica experiment` and `overica sweep`."""

from argparse import Namespace
from typing import TYPE_CHECKING, Any

from explorer.cli import shared
from overica_core import InputError
from overica_core.experiments.names import AXES, EXPERIMENT_NAMES
from overica_core.io.atomic import check_outputs
from overica_core.planted.distributions import DISTRIBUTIONS
from overica_core.planted.mixing import PLANTED_KINDS
from overica_core.settings import DEFLATIONS, SOLVERS, SUBSPACES, Settings, check_count

if TYPE_CHECKING:
    from overica_core.experiments.runner import Study


def register(commands: Any) -> None:
    paper = shared.add_command(commands, "experiment", run_experiment)
    paper.add_argument("name", choices=EXPERIMENT_NAMES)
    paper.add_argument("--quick", action="store_true", help="a tiny version, in seconds")

    own = shared.add_command(commands, "sweep", run_sweep)
    add = own.add_argument
    add(
        "--vary",
        nargs="+",
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help=f"one of {', '.join(AXES)}, then its values; may be repeated",
    )
    add("--seeds", type=int, default=3, help="mixtures at each setting (default: 3)")
    add("--deflation", nargs="+", choices=DEFLATIONS, default=[Settings.deflation])
    add("-p", type=int, help="sensors")
    add("-k", type=int, help="sources")
    add("-n", help="samples, or inf")
    add("-s", default="auto", help="generalized covariances")
    add("--sources", nargs="+", choices=DISTRIBUTIONS)
    add("--mixing", dest="mixing_kind", choices=PLANTED_KINDS)
    add("--noise", default="none", help="signal-to-noise ratio at the sensors, in dB")
    add("--subspace", choices=SUBSPACES, default=Settings.subspace)
    add("--solver", choices=SOLVERS, default=Settings.solver)
    add("--mu", default=str(Settings.mu), help="the penalty for leaving the subspace")
    add("--steps", type=int, default=Settings.steps, help="of FISTA in a round")
    add("--rounds", type=int, default=Settings.rounds, help="at most")
    shared.add_seed(own)

    for parser in (paper, own):
        shared.add_output(parser, "rows.csv", "one row a trial; an unfinished file is resumed")
        parser.add_argument("--jobs", type=int, default=1, help="processes to run trials in")


def run_experiment(args: Namespace) -> None:
    """Test a claim of the paper, or compare OverICA with other methods."""
    from overica_core.experiments.paper import experiment

    _run(experiment(args.name, "quick" if args.quick else "full"), args)


def run_sweep(args: Namespace) -> None:
    """Score settings on planted mixtures, at any size."""
    from overica_core.experiments.sweep import Setup, parse_values, sweep

    axes = {name: parse_values(name, values) for name, *values in args.vary}
    if len(axes) < len(args.vary):
        raise InputError("Each parameter can be varied only once.")
    options = {name: value for name, value in vars(args).items() if value is not None}
    if args.sources:
        options["sources"] = tuple(args.sources)
    same = "p", "sources", "mixing_kind", "subspace", "solver", "steps", "rounds", "seed"
    # What was not given is left to the defaults of `Problem`.
    fixed = {name: options[name] for name in same if name in options}
    for flag, field in AXES.items():
        if flag in options:
            (fixed[field],) = parse_values(flag, [str(options[flag])])
    base = Setup.of(**fixed, deflation=args.deflation[0])
    _run(sweep(base, axes, args.deflation, args.seeds), args)


def _run(study: "Study", args: Namespace) -> None:
    from overica_core.experiments import runner

    check_count("--jobs", args.jobs)
    check_outputs([args.output], [])
    try:
        with shared.progress_bar() as progress:
            for done, _ in enumerate(runner.run(study, args.output, args.jobs), start=1):
                progress("Trials", done / len(study.trials))
    except KeyboardInterrupt:
        shared.report([f"Finished trials are in {args.output}. Run the command again to resume."])
        raise
    print(f"{len(study.trials):,} trials are in {args.output}")
