"""A table as an MNE recording, so that it can be written as FIF, which holds only SI units."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from overica_core.io.original import Changes
from overica_core.io.recordings.electrodes import is_cap
from overica_core.io.recordings.mne_objects import OriginalRecording, using_mne
from overica_core.io.tables.table import Table
from overica_core.io.wording import listed

FACTORS = {"f": 1e-15, "p": 1e-12, "n": 1e-9, "u": 1e-6, "m": 1e-3, "": 1.0, "k": 1e3}
FACTORS |= {"µ": 1e-6, "μ": 1e-6, "nano": 1e-9, "micro": 1e-6, "milli": 1e-3}
FIF_UNITS = {"V": 107, "T": 112, "S": 110}  # FIF's codes for volts, teslas and siemens
SI_UNIT = re.compile(rf"({'|'.join(FACTORS)})([VTS])")
VOLTS_IN_ANY_CASE = re.compile(r"(?:([uµμn])v|(m)v|(nano|micro|milli|) ?volts?)", re.IGNORECASE)
# As in "Fp1 (uV)", "Fp1 [uV]", "Fp1/uV" and "Fp1_uV".
UNIT_IN_NAME = re.compile(r"[(\[]([^()\[\]]+)[)\]]$|[ _/]([fpnuµμm][VTS])$")


class TableAsRecording(OriginalRecording):
    """`columns` are those of the table's file that the recording holds."""

    def __init__(self, table: Table, columns: Sequence[int]) -> None:
        whole = table.whole
        names = [whole.names[j] for j in columns]
        stated = dict(enumerate(whole.grid.units_row or ()))
        words = [stated.get(j) or _unit_in_name(whole.names[j]) for j in columns]
        units = [_si_unit(word) for word in words]
        self._factors = np.array([unit[0] if unit else 1.0 for unit in units])
        is_fitted = [j in whole.columns for j in columns]
        self._unitless = [
            name
            for name, unit, fitted in zip(names, units, is_fitted, strict=True)
            if fitted and not unit
        ]
        self._converted = [word for word, x in zip(words, self._factors, strict=True) if x != 1]
        has_electrodes = table.positions is not None
        types = []
        for unit, fitted in zip(units, is_fitted, strict=True):
            is_eeg = (unit[1] == "V" and is_cap(table.names)) if unit else has_electrodes
            types.append("eeg" if fitted and is_eeg else "misc")
        with using_mne("A .fif file") as (mne, _):
            info = mne.create_info(names, table.rate, types)
            for channel, unit in zip(info["chs"], units, strict=True):
                if unit:
                    channel["unit"] = FIF_UNITS[unit[1]]
            samples = (whole.grid.values[:, list(columns)] * self._factors).T
            super().__init__(mne.io.RawArray(samples, info))

    def lost(self, suffix: str) -> list[str]:
        lost = super().lost(suffix)
        if self._converted:
            spelled = listed(list(dict.fromkeys(self._converted)))
            lost.append(f"the prefix of {spelled}, as the values are converted to plain SI units")
        if self._unitless:
            lost.append(
                f"any units of {listed(self._unitless)}: their numbers are written as they are, "
                "and MNE may take them for volts. A row of units under the names, such as uV, "
                "has them converted"
            )
        return lost

    def rewritten(self, changes: Changes, suffix: str) -> Iterator[bytes]:
        in_si_units = changes.values * self._factors[list(changes.columns)]
        return super().rewritten(Changes(changes.columns, in_si_units), suffix)


def _unit_in_name(name: str) -> str:
    found = UNIT_IN_NAME.search(name)
    return (found[1] or found[2]) if found else ""


def _si_unit(word: str) -> tuple[float, str] | None:
    """The factor and the symbol, as (1e-6, "V") for "[µV]". None for any other kind of unit."""
    word = word.strip("()[] ")
    if found := SI_UNIT.fullmatch(word):
        return FACTORS[found[1]], found[2]
    if found := VOLTS_IN_ANY_CASE.fullmatch(word):
        return FACTORS[(found[1] or found[2] or found[3]).lower()], "V"
    return None
