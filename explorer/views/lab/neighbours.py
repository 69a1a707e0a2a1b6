"""One step of μ or of the deflation is the likeliest next request, so it is computed ahead."""

from explorer.fits import planted
from explorer.views.lab import ahead
from explorer.widgets import lab_controls, lab_setup, player
from explorer.widgets.links import Values
from overica_core.common import Progress
from overica_core.experiments.sweep import Setup
from overica_core.planted.sdp_stage import is_uninformative


def neighbours(values: Values) -> list[Setup]:
    if values["solver"] == "exact":  # which has neither control
        return []
    rungs, mu = lab_controls.MU.rungs, values["mu"]
    mus = [*[rung for rung in rungs if rung > mu][:1], *[rung for rung in rungs if rung < mu][-1:]]
    others = [name for name in lab_controls.DEFLATION.options if name != values["deflation"]]
    changes: list[Values] = [{"mu": each} for each in mus]
    changes += [{"deflation": name} for name in others]
    return [lab_setup.to_setup(values | change) for change in changes]


def prepare(values: Values) -> None:
    """First all that their first pictures need, and then what follows those."""

    def work(setup: Setup, progress: Progress) -> None:
        if setup in pictured or is_uninformative(setup.problem):
            planted.watched_fit(setup, progress)
            planted.advice(setup, progress)
        else:
            planted.sdp(setup, progress)
        player.scene(setup, atoms)
        pictured.add(setup)

    atoms, pictured = values["atoms"], set[Setup]()
    ahead.compute(2 * neighbours(values), work)
