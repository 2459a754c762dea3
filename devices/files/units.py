"""The units of time and voltage, as files spell them."""

import re

SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0}
VOLTS = {"v": 1.0, "volt": 1.0, "volts": 1.0, "mv": 1e-3, "uv": 1e-6, "μv": 1e-6, "nv": 1e-9}
"""By the spelling in folded case."""

_TIME_SPELLINGS = {
    "s": r"s|secs?|seconds?|秒",
    "ms": r"ms|msecs?|millis|milli ?sec(ond)?s?",
    "us": r"[uμ]s|[uμ]secs?|micros|micro ?sec(ond)?s?",
    "ns": r"ns|nanos|nano ?sec(ond)?s?",
    "min": r"min|minutes?",
}


def time_unit(word: str) -> str | None:
    """The key of `SECONDS` that the word spells."""
    folded = word.casefold()
    return next((unit for unit, spelling in _TIME_SPELLINGS.items() if re.fullmatch(spelling, folded)), None)


def voltage_factors(target: str) -> dict[str, float]:
    """What a value in each of `VOLTS` is multiplied by to give the target, such as `mV`."""
    return {unit: round(volts / VOLTS[target.casefold()], 9) for unit, volts in VOLTS.items()}
