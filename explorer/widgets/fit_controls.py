"""The Lab's main controls, for a page that mixes sources of its own."""

from dataclasses import dataclass, replace
from typing import Any

from explorer.widgets import lab_controls as lab
from explorer.widgets import lab_setup, lab_sidebar
from explorer.widgets.controls import Control
from explorer.widgets.links import Values
from overica_core.settings import most_components

LAB: dict[str, Control] = {
    c.key: c for c in (lab.P, lab.K, lab.MU, lab.DEFLATION, lab.NOISE, lab.SEED)
}


@dataclass(frozen=True)
class Chosen:
    p: int
    k: int
    mu: float
    deflation: str
    noise: float | None  # signal to noise, in dB
    seed: int


class FitControls:
    """`FitControls("party", p={"label": "Microphones p", "default": 4, "high": 8})`.

    A keyword is a field of `Chosen`, with the fields of the Lab's control that are to differ.
    Links name the controls as the Lab's do, unless `linked_as` says otherwise, but a page's values
    are its own.
    """

    def __init__(self, page: str, **changes: dict[str, Any]) -> None:
        self.named = {
            name: replace(c, key=f"{page}-{name}", linked_as=name) for name, c in LAB.items()
        }
        self.named |= {name: replace(self.named[name], **own) for name, own in changes.items()}
        self.controls = tuple(self.named.values())  # for `bind`

    def chosen(self, values: Values) -> Chosen:
        return Chosen(**{name: values[control.key] for name, control in self.named.items()})

    def settle(self, values: Values) -> None:
        """For `bind`."""
        p, k = self.named["p"].key, self.named["k"].key
        values[k] = lab_setup.lowered(values[k], most_components(values[p]), values[p])

    def show(self, values: Values) -> None:
        p, k, mu, deflation, noise, seed = self.controls
        p.show()
        k.show(max_value=min(getattr(k, "high", lab.K.high), most_components(values[p.key])))
        for control in (mu, deflation, noise):
            control.show()
        lab_sidebar.new_mixture_button(seed.key)
