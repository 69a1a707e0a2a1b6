"""What a recording's channels measure, and in which units."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

# By MNE's types of channel.
NOT_SIGNALS = {"stim", "syst", "chpi", "ias", "exci", "gof", "dipole"}
DATA = re.compile(r"eeg|mag|grad|csd|seeg|ecog|dbs|hb[or]|fnirs.*")
MISCELLANEOUS = "miscellaneous"
KINDS = {"misc": MISCELLANEOUS, "ref_meg": "reference", "resp": "breathing"}
KINDS |= {kind: kind.upper() for kind in ("ecg", "eog", "emg", "gsr")}

TRIGGER = re.compile(r"(status|trig(ger)?|markers?|events?|sti|.*annotations?)[ _]?\d*", re.I)
# Only FIF records types. In the other formats every channel is EEG to MNE, and its name tells.
WORD = r"(?<![a-z])({})(?![a-z])"  # which digits and underscores may touch, as in GSR1
NAMED = {
    "ECG": r"e[ck]g",
    "EOG": r"eog",
    "EMG": r"emg",
    "temperature": r"(?<![a-z])temp(?!or)|" + WORD.format("skt"),
    "breathing": r"(?<![a-z])resp(?!onse)|airflow|snor|" + WORD.format("flow|thor(ax)?|abd[a-z]*"),
    "oxygen or pulse": r"s[ap]o2|pleth|" + WORD.format("plet|ppg|bvp|puls[a-z]*|hr|heart ?rate"),
    "GSR": r"skin.?cond|electrodermal|" + WORD.format("gsr|eda|sc[lr]"),
    "movement": r"accel|gyro|" + WORD.format("acc[xyz]?|position"),
    "auxiliary": WORD.format("aux|erg|photic|battery"),
    "reference": r"^ref(erence)?$",
}
NO_UNIT = "the file's own units"
UNITS = {6: "moles a litre", 107: "volts", 112: "teslas", 114: "°C", 110: "siemens"}  # FIF's codes
UNITS |= {117: "volts a square metre", 201: "teslas a metre"}
VOLTS = "V", "mV", "µV", "uV"  # which MNE converts to volts


def not_data(names: Sequence[str], types: Sequence[str] | None = None) -> dict[int, str]:
    """The channels that go with an EEG or MEG and are no part of it, and what each is."""
    kinds = {}
    for j, (name, kind) in enumerate(zip(names, types or ["eeg"] * len(names), strict=True)):
        named = [what for what, pattern in NAMED.items() if re.search(pattern, name, re.I)]
        if named and kind == "eeg":
            kinds[j] = named[0]
        elif not DATA.fullmatch(kind):
            kinds[j] = KINDS.get(kind, kind)
    return kinds


def in_other_units(types: Sequence[str], units: Sequence[str]) -> dict[int, str]:
    """Channels that MNE types as EEG for want of a type, but that are not in volts."""
    eeg = [j for j, kind in enumerate(types) if kind == "eeg"]
    if sum(units[j] == "volts" for j in eeg) < 2:
        return {}
    return {j: "not in volts" for j in eeg if units[j] != "volts"}


def not_for_fitting(kinds: Mapping[int, str], columns: Sequence[int]) -> dict[int, str]:
    """Those of `columns` that are not data. Without two of data, the commonest kind is the data."""
    others = {j: kinds[j] for j in columns if j in kinds}
    if others and len(columns) - len(others) < 2:
        counts = Counter(others.values())
        commonest = max(counts, key=lambda kind: (counts[kind], kind == MISCELLANEOUS))
        others = {j: kind for j, kind in others.items() if kind != commonest}
    return others if len(columns) - len(others) >= 2 else {}


def units_of(recording: Any) -> list[str]:
    """Of an MNE object. MNE calls any channel of an EDF file volts, but keeps the file's word."""
    stated, units = getattr(recording, "_orig_units", None) or {}, []
    for channel in recording.info["chs"]:
        word = stated.get(channel["ch_name"], "V")
        if word not in VOLTS and channel["range"] == 1:  # and so it was not converted
            units.append(NO_UNIT if word in ("", "n/a") else word)
        else:
            units.append(UNITS.get(channel["unit"], NO_UNIT))
    return units
