"""How far each joint moved in a range-of-motion trial."""

from algorithms.errors import UnusableSignal
from algorithms.gait.angles import SCORED_JOINTS, leg_angles, trusted_range_deg
from algorithms.gait.range_of_motion import RangeDeg
from algorithms.recording import EventKind, Recording
from algorithms.roles import Side

_LEAST_SOUND_MOVEMENT_DEG = 10.0


def trial_ranges(
    rom: Recording, neutral: Recording | None, side: Side, is_affected: bool
) -> dict[str, RangeDeg]:
    angles = leg_angles(rom, side, neutral)
    marked = {event.label: event.span_s for event in rom.events_of(EventKind.RANGE_OF_MOTION, side)}
    is_guided = any(event.side for event in rom.events_of(EventKind.RANGE_OF_MOTION))
    ranges = {}
    for joint in SCORED_JOINTS:
        if joint not in angles.joints:
            raise UnusableSignal(f"In the range-of-motion trial: {angles.missing[joint]}")
        if is_guided and joint not in marked:
            raise UnusableSignal(
                f"The {side} {joint} was skipped in the range-of-motion trial. Record all four."
            )
        found = trusted_range_deg(angles, joint, marked.get(joint, (rom.start_s, rom.end_s)))
        if found is None:
            raise UnusableSignal(
                f"The {side} {joint}'s samples were lost in the range-of-motion trial. Repeat it."
            )
        # An affected joint may truly not move. A sound one that does not was not tested.
        if not is_affected and found[1] - found[0] < _LEAST_SOUND_MOVEMENT_DEG:
            raise UnusableSignal(
                f"The sound {joint} moves only {found[1] - found[0]:.1f}° in the range-of-motion trial. "
                "Check that its angle is not in radians, and repeat the movement."
            )
        ranges[joint] = found
    return ranges
