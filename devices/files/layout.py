"""Where a table of numbers begins, what separates its cells, and what its columns are called."""

import re

DELIMITERS = ("\t", ";", ",", "|", " ")

_UNIT = r"s|sec|ms|[uµμ]s|deg|degrees?|°|rad|radians?|n|kpa|[muµμ]?v|a\.u\.|%"
_UNIT_IN_A_ROW = (
    rf"[(\[].*[)\]]|{_UNIT}|-?|(milli|micro)?seconds?|msec|min|hz|frames?|samples?|#|h?h?:?mm:ss[.,\w]*"
    r"|[mck]?m|k?g|kn|n[ .·*]?m?m(/kg)?|pa|mmhg|bpm|px|pixels?|bits?|points?|years?|days?|volts?|newtons?"
    r"|(deg|°|rad|[mc]?m|bits?)/s(\^?2|²)?|n/cm[2²]|au|[dmy]{2,4}[-/.][dmy]{2}[-/.][dmy]{2,4}|units?"
)


def split_unit(name: str) -> tuple[str, str]:
    """`Knee (deg)` and `knee_deg` both give the name and `deg`."""
    found = re.fullmatch(r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]", name) or re.fullmatch(
        rf"(.+)[_ /]({_UNIT})", name, re.I
    )
    return (found[1], found[2].strip()) if found else (name, "")


def filled_width(cells: list[str]) -> int:
    return max((position for position, cell in enumerate(cells, 1) if cell), default=0)


def is_row_of_units(cells: list[str]) -> bool:
    return all(re.fullmatch(_UNIT_IN_A_ROW, cell, re.I) for cell in cells)
