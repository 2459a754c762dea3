"""Orthostatic hypotension, by the rule of Ueba and others and by the consensus (Freeman and others 2011)."""

from dataclasses import dataclass
from enum import StrEnum
from functools import partial

from algorithms.clinical.entry_check import SIGNS
from algorithms.errors import BadInput

METHOD_VERSION = "1"
STANDING_S = 180.0

_LATEST_S = STANDING_S + 60  # A cuff started at three minutes takes a while to give its reading.
_INITIAL_S = 15.0
_SUPINE_HYPERTENSION_MMHG = (140, 90)


class Posture(StrEnum):
    LYING = "lying"
    SITTING = "sitting"
    STANDING = "standing"


@dataclass(frozen=True)
class Reading:
    posture: Posture
    after_s: float
    """Since the posture was taken."""
    systolic_mmhg: float
    diastolic_mmhg: float
    pulse_bpm: float | None = None

    def __post_init__(self) -> None:
        for key in ("systolic_mmhg", "diastolic_mmhg", "pulse_bpm"):
            if (value := getattr(self, key)) is not None:
                SIGNS[key].require(value)
        if self.diastolic_mmhg >= self.systolic_mmhg:
            raise BadInput("The diastolic pressure is not below the systolic. Check both.")


@dataclass(frozen=True)
class OrthostaticTest:
    readings: tuple[Reading, ...]
    systolic_fall_mmhg: float
    diastolic_fall_mmhg: float
    by_paper: bool
    """A systolic fall of over 20 mmHg on sitting or standing."""
    by_consensus: bool | None
    consensus_basis: str
    symptoms: bool = False
    simulated: bool = False

    @property
    def is_positive(self) -> bool:
        return self.by_paper or bool(self.by_consensus)


def orthostatic_test(readings: tuple[Reading, ...], *, symptoms: bool = False) -> OrthostaticTest:
    """Falls are from the last lying reading, and are the largest seen upright."""
    lying = [each for each in readings if each.posture is Posture.LYING]
    upright = [each for each in readings if each.posture is not Posture.LYING]
    if not lying or not upright:
        raise BadInput("The test needs a pressure lying down, and one sitting or standing. Enter both.")
    base = lying[-1]
    systolic, diastolic = map(max, zip(*(_falls_mmhg(base, each) for each in upright), strict=True))
    standing = [each for each in upright if each.posture is Posture.STANDING and each.after_s <= _LATEST_S]
    return OrthostaticTest(
        readings, systolic, diastolic, systolic > 20, *_consensus(base, standing), symptoms
    )


def _falls_mmhg(base: Reading, reading: Reading) -> tuple[float, float]:
    """Rounded, or 128.3 less 108.3 would be over 20."""
    return (
        round(base.systolic_mmhg - reading.systolic_mmhg, 6),
        round(base.diastolic_mmhg - reading.diastolic_mmhg, 6),
    )


def _consensus(base: Reading, standing: list[Reading]) -> tuple[bool | None, str]:
    falls = partial(_falls_mmhg, base)
    high_systolic, high_diastolic = _SUPINE_HYPERTENSION_MMHG
    is_high = base.systolic_mmhg >= high_systolic or base.diastolic_mmhg >= high_diastolic
    needed = 30 if is_high else 20
    rule = f"{needed} mmHg systolic{' (the lying pressure is high)' if is_high else ''} or 10 mmHg diastolic"
    later = sorted((each for each in standing if each.after_s > _INITIAL_S), key=lambda each: each.after_s)
    fallen = [falls(each)[0] >= needed or falls(each)[1] >= 10 for each in later]
    if fallen and fallen[-1]:
        return True, f"A lasting fall of at least {rule}."
    if any(falls(each)[0] > 40 or falls(each)[1] > 20 for each in standing if each.after_s <= _INITIAL_S):
        return True, "The initial form: a fall of over 40 mmHg systolic or 20 mmHg diastolic within 15 s."
    if not later or later[-1].after_s < STANDING_S - 15:
        return None, "The consensus rule needs a reading after three to four minutes of standing."
    if any(fallen):
        return False, f"A fall of at least {rule} was seen, but it did not last."
    return False, f"No fall of {rule} in three minutes of standing."
