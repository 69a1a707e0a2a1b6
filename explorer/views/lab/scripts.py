"""Python that repeats a run of the Lab."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from overica_core.experiments.sweep import Setup
from overica_core.planted.sdp_stage import is_uninformative
from overica_core.settings import Settings

RACE = """
settings = Settings(problem.k, seed={seed}, {options})
fista, plain = race(observe(problem, settings), settings).steps_to_tolerance
print(f"Steps to the tolerance: {{fista}} with momentum, {{plain}} without")
"""
RACE_IMPORTS = """from overica_core.experiments.sweep import observe
from overica_core.planted.sdp_stage import race
from overica_core.settings import Settings
"""


def lab_script(setup: Setup) -> str:
    stages = {"the SDP": False, "refinement": True}
    if is_uninformative(setup.problem):
        del stages["the SDP"]
    return f"""{_opening([setup])}
options = dict({_arguments(_options(setup.settings))})
for stage, refine in {list(stages.items())}:
    model = OverICA(problem.k, refine=refine, verify=False, **options)
{_scoring("After {stage}")}"""


def comparison_script(parameter: str, setups: Sequence[Setup]) -> str:
    """The SDP of each setup. They differ only in `parameter`."""
    settings = setups[0].settings
    options = _options(settings)
    options.pop(parameter, None)
    choices = [getattr(setup.settings, parameter) for setup in setups]
    racing = parameter == "solver"
    script = f"""{_opening(setups, RACE_IMPORTS if racing else "")}
options = dict({_arguments(options)})
for {parameter} in {choices}:
    model = OverICA(problem.k, refine=False, verify=False, {parameter}={parameter}, **options)
{_scoring(f"{parameter} = {{{parameter}}}")}"""
    if racing:
        shared = {name: getattr(settings, name) for name in ("subspace", "n_gencovs", "mu")}
        script += RACE.format(seed=settings.seed, options=_arguments(shared))
    return script


def _opening(setups: Sequence[Setup], imports: str = "") -> str:
    problem, deflations = setups[0].problem, [setup.settings.deflation for setup in setups]
    classes = {type(each).__name__ for each in deflations if not isinstance(each, str)}
    return f'''"""Repeats a run of the OverICA Explorer's Lab."""

from overica_core import {", ".join(sorted({"OverICA", *classes}))}
from overica_core.planted.metrics import a_error, perfect_recovery
from overica_core.planted.problem import Problem
{imports}
problem = Problem({_arguments(asdict(problem))})
data = problem.{"population" if problem.n is None else "sample"}()'''


def _options(settings: Settings) -> dict[str, Any]:
    options = {name: getattr(settings, name) for name in ("subspace", "deflation", "mu")}
    if settings != Settings(settings.n_components, seed=settings.seed, **options):
        options |= {n: getattr(settings, n) for n in ("n_gencovs", "solver", "steps", "rounds")}
    return options | {"random_state": settings.seed}


def _scoring(label: str) -> str:
    return f"""    mixing = model.fit(data).mixing_
    recovered = perfect_recovery(problem.mixing, mixing)
    error = a_error(problem.mixing, mixing)
    print(f"{label}: {{recovered}} recovered, a-error {{error:.3f}}")
"""


def _arguments(values: dict[str, Any]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in values.items())
