"""The steps of a guided evaluation, and the events that they leave in its recording."""

from dataclasses import dataclass

from algorithms.recording import Event, EventKind
from algorithms.roles import Side
from devices.simulators.patient import STAND, WALK, Activity

ENOUGH_STRIDES = 20
"""For each leg; the walk can end by itself after these."""

_SETTLING_S = 0.8
"""The start of a step still holds the end of the last movement, so it is not marked."""


@dataclass(frozen=True)
class Step:
    kind: EventKind
    activity: Activity
    """What the patient is asked to do."""
    duration_s: float | None
    """After which it can end by itself; None for the walk."""

    def event(self, start_s: float, end_s: float) -> Event | None:
        """None if the step was left at once, which skips it."""
        duration_s = end_s - start_s - _SETTLING_S
        if duration_s <= 0:
            return None
        is_joint = self.kind is EventKind.RANGE_OF_MOTION
        side, joint = (self.activity.side, self.activity.joint) if is_joint else (None, "")
        return Event(start_s + _SETTLING_S, self.kind, side, joint, duration_s)


def guided_steps(affected: Side, *, with_range_of_motion: bool = True) -> list[Step]:
    """The sound leg moves first, which shows the patient what is wanted."""
    joints = [
        Step(EventKind.RANGE_OF_MOTION, Activity("move_joint", side, joint), 10.0)
        for side in (affected.other, affected)
        for joint in ("hip", "knee")
    ]
    return [
        Step(EventKind.NEUTRAL, STAND, 4.0),
        *(joints if with_range_of_motion else ()),
        Step(EventKind.WALK, WALK, None),
    ]
