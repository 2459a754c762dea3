"""Roles say what a channel measures, and so fix its unit and sign."""

from difflib import get_close_matches
from enum import StrEnum
from re import fullmatch

from algorithms.errors import BadInput


class Side(StrEnum):
    LEFT = "left"
    RIGHT = "right"

    @property
    def other(self) -> "Side":
        return Side.RIGHT if self is Side.LEFT else Side.LEFT

    def role(self, part: str) -> str:
        return f"{self}_{part}"


DEGREES = "deg"
ARBITRARY_UNIT = "a.u."

JOINTS = ("hip", "knee", "ankle")
SEGMENTS = ("thigh", "shank")
INSOLE_SITES = ("heel", "meta5", "meta1", "toe")
MUSCLES = {
    "vm": "vastus medialis",
    "vl": "vastus lateralis",
    "rf": "rectus femoris",
    "ham": "hamstrings",
    "ta": "tibialis anterior",
    "gas": "gastrocnemius",
    "add": "adductors",
    "gmax": "gluteus maximus",
}
"""The usual eight of each leg, which fill a 16-channel amplifier."""
NAMED_MUSCLES = MUSCLES | {
    "gmed": "gluteus medius",
    "tfl": "tensor fasciae latae",
    "bf": "biceps femoris",
    "pl": "peroneus longus",
    "gl": "lateral gastrocnemius",
    "sol": "soleus",
}

_PART_UNITS = {
    **dict.fromkeys(JOINTS + SEGMENTS, DEGREES),
    **dict.fromkeys(INSOLE_SITES, ARBITRARY_UNIT),
    "force": "N",
    "contact": ARBITRARY_UNIT,
    "hip_torque": "N·m",
    "knee_torque": "N·m",
    **{f"emg_{muscle}": "mV" for muscle in NAMED_MUSCLES},
}
_UNITS = {
    **{side.role(part): unit for side in Side for part, unit in _PART_UNITS.items()},
    "trunk_pitch": DEGREES,
    "trunk_roll": DEGREES,
    "ecg": "mV",
    "ppg": ARBITRARY_UNIT,
    "eeg_cp3": "µV",
    "eeg_cp4": "µV",
    "stimulus": ARBITRARY_UNIT,
    **{f"cuff_strain_{gauge}": ARBITRARY_UNIT for gauge in range(1, 9)},
}
_OPEN_ENDED_UNITS = {r"(left|right)_emg_\w+": "mV", r"cuff_strain_\d+": ARBITRARY_UNIT}
_WORDS = {
    "meta5": "lateral forefoot",
    "meta1": "medial forefoot",
    "contact": "foot switch",
    **{f"emg_{muscle}": f"{name} EMG" for muscle, name in NAMED_MUSCLES.items()},
    **{signal: signal.upper().replace("_", " ") for signal in ("ecg", "ppg", "eeg_cp3", "eeg_cp4")},
}

COMMON_ROLES = tuple(_UNITS)


def unit_of(role: str) -> str | None:
    """The role's usual unit, or None if there is no such role."""
    patterns = _OPEN_ENDED_UNITS.items()
    return _UNITS.get(role) or next((unit for pattern, unit in patterns if fullmatch(pattern, role)), None)


def is_role(name: str) -> bool:
    return unit_of(name) is not None


def is_emg(role: str | None) -> bool:
    return "_emg_" in (role or "")


def require_role(name: str) -> str:
    if is_role(name):
        return name
    nearest = get_close_matches(name, COMMON_ROLES, n=3) or ["left_hip", "right_knee", "left_heel"]
    raise BadInput(f"{name!r} is not a role. Try one like {', '.join(nearest)}.")


def split_role(role: str) -> tuple[Side | None, str]:
    """`left_knee` gives (Side.LEFT, 'knee'); a role with no side gives (None, role)."""
    prefix, _, part = role.partition("_")
    return (Side(prefix), part) if prefix in tuple(Side) else (None, role)


def describe_role(role: str) -> str:
    """The role in a therapist's words, such as 'left lateral forefoot'."""
    side, part = split_role(role)
    words = _WORDS.get(part, part.replace("_", " "))
    return f"{side} {words}" if side else words
