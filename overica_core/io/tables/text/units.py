"""Tell a row of units from a row of names."""

import re

_UNIT = (
    r"([fpnuµμmcdhkMG]?(V|A|Ω|[Oo]hms?|S|T|F|W|J|N|Pa|bar|Hz|m|g|s|[lL]|mol|M|K|rad|Wh?|lx|eV)|"
    r"[°º]\s?[CF]?|deg\w*|%(RH)?|dB\w*|mmHg|psi|[br]pm|pp[mb]|min|h|m?sec\w*|\w*[Vv]olts?|"
    r"counts?|a\.?u\.?|[-1])(\^?-?\d|[²³])?"
)
UNITS = re.compile(rf"{_UNIT}([ ]?[/·*. ][ ]?{_UNIT})*")


def _is_unit(cell: str) -> bool:
    return cell.startswith(("(", "[")) or bool(UNITS.fullmatch(cell))


def count_units(cells: list[str]) -> int:
    return sum(map(_is_unit, cells))


def are_units(names: list[str]) -> bool:
    filled = [name for name in names if name]
    known = [name for name in filled if _is_unit(name)]
    # A letter such as A, or a code such as F3, is as likely a name.
    plain = any(not re.fullmatch(r"[A-Za-z]\d*", name) for name in known)
    return len(set(filled)) < len(filled) or (plain and 2 * len(known) > len(filled))
