"""Timing and printing."""

import argparse
import os
from collections.abc import Callable
from pathlib import Path
from time import perf_counter


def seconds(work: Callable[[], object]) -> float:
    started = perf_counter()
    work()
    return perf_counter() - started


def row(*cells: object) -> None:
    print(
        "|",
        " | ".join(f"{c:.3g}" if isinstance(c, float) else str(c) for c in cells),
        "|",
        flush=True,
    )


def header(*names: str) -> None:
    print()
    row(*names)
    row(*["---"] * len(names))


def run_parts(description: str | None, *parts: Callable[[], None]) -> None:
    """Those that the command line names, or all."""
    known = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(known)} (default: all)")
    for name in parser.parse_args().parts or known:
        known[name]()


def real_data() -> Path:
    if "OVERICA_DATA" not in os.environ:
        raise SystemExit("Set OVERICA_DATA to the folder of real data; see docs/architecture.md.")
    return Path(os.environ["OVERICA_DATA"])
