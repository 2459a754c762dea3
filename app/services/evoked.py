"""Paired-pulse inhibition in the record."""

from dataclasses import dataclass, replace
from enum import StrEnum
from uuid import UUID

from algorithms.errors import BadInput
from algorithms.evoked.paired_pulse import (
    ELECTRODES,
    METHOD_VERSION,
    Inhibition,
    Marks,
    Responses,
    inhibition,
)
from algorithms.gait.options import Profile
from algorithms.recording import Recording
from algorithms.roles import Side
from app.records.clinic import Clinic
from app.services.ledger import Ledger, Stored

_DOUBTFUL_SD = 0.1


class Stage(StrEnum):
    BEFORE = "before"
    AFTER = "after"


@dataclass(frozen=True)
class EvokedOptions:
    stage: Stage = Stage.BEFORE
    hand: Side | None = None
    """The one that was stimulated, or None for both."""
    profile: Profile = Profile.DEFAULT


@dataclass(frozen=True)
class EvokedMeasurement:
    """By hemisphere."""

    options: EvokedOptions
    responses: dict[Side, Responses]
    inhibitions: dict[Side, Inhibition]
    source: str
    notes: tuple[str, ...] = ()
    simulated: bool = False

    @property
    def warnings(self) -> list[str]:
        found = list(self.notes)
        for side, each in self.inhibitions.items():
            if each.reason:
                found.append(f"{ELECTRODES[side].upper()}: {each.reason}")
            elif each.ratio_sd and each.ratio_sd > _DOUBTFUL_SD:
                found.append(
                    f"{ELECTRODES[side].upper()}: noise leaves the ratio uncertain by {each.ratio_sd:.2f}. "
                    "Average more stimuli."
                )
        return found


def measure_responses(
    responses: dict[Side, Responses], options: EvokedOptions, source: str
) -> EvokedMeasurement:
    kept = {side: each for side, each in responses.items() if side is not options.hand}
    if not kept and options.hand:
        needed = ELECTRODES[options.hand.other].upper()
        raise BadInput(
            f"The {options.hand} hand answers at {needed}, which was not recorded. Check the hand."
        )
    return EvokedMeasurement(options, kept, {side: inhibition(each) for side, each in kept.items()}, source)


def measure_eeg(recording: Recording, options: EvokedOptions) -> EvokedMeasurement:
    from algorithms.evoked.averaging import average_responses  # SciPy is slow to load.

    measurement = measure_responses(average_responses(recording, options.profile), options, recording.source)
    return replace(measurement, notes=recording.notes_but_zeros, simulated=recording.simulated)


class EvokedService:
    def __init__(self, clinic: Clinic) -> None:
        self.ledger = Ledger(clinic, "paired_pulse", EvokedMeasurement, METHOD_VERSION)
        self._recordings = clinic.recordings

    def measure(self, recording_id: UUID, options: EvokedOptions) -> Stored[EvokedMeasurement]:
        return self.ledger.add_for(
            recording_id, measure_eeg(self._recordings.load(recording_id), options), options
        )

    def move_marks(
        self, stored: Stored[EvokedMeasurement], moved: dict[Side, tuple[Marks, Marks | None] | None]
    ) -> Stored[EvokedMeasurement]:
        """None puts a hemisphere's marks back where they were found. The earlier result is kept."""
        before = stored.outcome
        changed = {side: inhibition(before.responses[side], marks) for side, marks in moved.items()}
        after = replace(before, inhibitions=before.inhibitions | changed)
        return self.ledger.add(
            stored.visit_id, after, after.options, recording_id=stored.recording_id, replaces_id=stored.id
        )


def comparable(
    shown: Stored[EvokedMeasurement], history: list[Stored[EvokedMeasurement]], side: Side
) -> list[Stored[EvokedMeasurement]]:
    """Those that measured this hemisphere by the same method, and are as real or as simulated."""
    like = shown.outcome.options.profile, shown.outcome.simulated
    return [
        each
        for each in history
        if side in each.outcome.inhibitions and (each.outcome.options.profile, each.outcome.simulated) == like
    ]


def at_stage(
    shown: Stored[EvokedMeasurement], history: list[Stored[EvokedMeasurement]], side: Side, stage: Stage
) -> Stored[EvokedMeasurement] | None:
    """The shown measurement, or else the latest of that stage whose date fits it."""
    for each in comparable(shown, [shown, *history], side):
        in_order = each.day <= shown.day if stage is Stage.BEFORE else each.day >= shown.day
        if each.outcome.options.stage is stage and in_order:
            return each
    return None
