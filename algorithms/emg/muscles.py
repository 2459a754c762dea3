"""Muscles by the last part of their role, as `vl` in `left_emg_vl`."""

from collections.abc import Iterable

from algorithms.roles import NAMED_MUSCLES, Side, split_role

KNEE_EXTENSORS = ("vl", "vm", "rf")
"""The first of these that was recorded stands for the knee extensor."""

_OTHER_KEYS = {"st": "ham", "semitendinosus": "ham", "so": "sol"} | {
    name.replace(" ", "_"): muscle for muscle, name in NAMED_MUSCLES.items()
}
_HIP_TO_ANKLE = ("gmax", "gmed", "tfl", "add", "rf", "vl", "vm", "ham", "bf", "ta", "pl", "gas", "gl", "sol")
_OPPONENTS = {"knee": (KNEE_EXTENSORS, ("ham", "bf")), "ankle": (("ta",), ("gas", "gl", "sol"))}


def muscle_of(role: str | None) -> tuple[Side, str] | None:
    """None if the role is not EMG."""
    side, part = split_role(role or "")
    return (side, part.removeprefix("emg_")) if side and part.startswith("emg_") else None


def usual_key(muscle: str) -> str:
    """The key under which references know the muscle."""
    return _OTHER_KEYS.get(muscle, muscle)


def muscle_name(muscle: str) -> str:
    return NAMED_MUSCLES.get(usual_key(muscle), muscle.replace("_", " "))


def in_body_order(muscles: Iterable[str]) -> list[str]:
    """So that no result depends on the order of a file's columns."""
    known = {muscle: position for position, muscle in enumerate(_HIP_TO_ANKLE)}
    return sorted(set(muscles), key=lambda muscle: (known.get(usual_key(muscle), len(known)), muscle))


def first_of(wanted: Iterable[str], recorded: Iterable[str]) -> str | None:
    by_key = {usual_key(muscle): muscle for muscle in recorded}
    return next((by_key[key] for key in wanted if key in by_key), None)


def opposing_pairs(recorded: Iterable[str]) -> dict[str, tuple[str, str]]:
    """By joint, where a muscle was recorded on each side of it."""
    recorded = list(recorded)
    found = {joint: [first_of(group, recorded) for group in groups] for joint, groups in _OPPONENTS.items()}
    return {joint: (one, other) for joint, (one, other) in found.items() if one and other}
