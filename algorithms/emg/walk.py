"""A walk's EMG, cut at the strides that the gait evaluation uses."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from algorithms.emg.channels import MuscleCycles, kinds_by_company, left_out, read_muscle
from algorithms.emg.kernels.runtime import in_parallel
from algorithms.emg.muscles import in_body_order, muscle_name, muscle_of
from algorithms.emg.outcome import ChannelState, ChannelVerdict
from algorithms.errors import BadInput, UnusableSignal
from algorithms.gait.contacts import ContactSource
from algorithms.gait.options import Options, Trials
from algorithms.gait.parts import separate_parts
from algorithms.gait.strides import LeftOut, Stride, Trial, in_use
from algorithms.gait.trial import LegTrial, segment
from algorithms.recording import Channel
from algorithms.roles import Side


@dataclass(frozen=True, eq=False)
class LegWalk:
    side: Side
    strides: list[Stride]
    """In use or not."""
    muscles: dict[str, MuscleCycles]
    """Left out or not."""
    no_muscles_reason: str
    """Empty if some muscle can be used."""

    @property
    def usable(self) -> dict[str, MuscleCycles]:
        return {muscle: each for muscle, each in self.muscles.items() if each.verdict.state.is_used}


@dataclass(frozen=True, eq=False)
class Walk:
    legs: dict[Side, LegWalk]
    simulated: bool
    warnings: list[str]


def read_walk(
    trials: Trials, options: Options, *, roles: Collection[str] | None = None, is_raw: bool | None = None
) -> Walk:
    """Of every muscle, or only of `roles`. Refuses a recording with no EMG, or with no strides under it."""
    parts = separate_parts(trials)
    recorded = {found: channel for channel in parts.walk.channels if (found := muscle_of(channel.role))}
    channels = {found: each for found, each in recorded.items() if roles is None or each.role in roles}
    if not channels:
        raise BadInput(
            f"{parts.walk.source or 'The recording'} holds no EMG. "
            "Give each muscle's channel a role, such as left_emg_vl."
        )
    legs = segment(parts.walk, Trial.WALK, parts.neutral, options)
    sides = [side for side in Side if any(side is own for own, _ in channels)]
    if not any(in_use(legs[side].strides) for side in sides):
        raise UnusableSignal(" ".join(_why_no_strides(legs[side]) for side in sides))
    start_s = min(stride.start_s for leg in legs.values() for stride in in_use(leg.strides))
    kinds = dict.fromkeys(recorded, is_raw)
    if is_raw is None:
        kinds = dict(zip(recorded, kinds_by_company(list(recorded.values()), start_s), strict=True))

    def read(item: tuple[tuple[Side, str], Channel]) -> MuscleCycles:
        (side, muscle), channel = item
        if strides := in_use(legs[side].strides):
            return read_muscle(channel, strides, is_raw=kinds[side, muscle])
        return left_out(ChannelVerdict(ChannelState.NO_STRIDES, _why_no_strides(legs[side])))

    found_cycles = dict(zip(channels, in_parallel(read, channels.items()), strict=True))
    walks = {}
    for side in Side:
        muscles = in_body_order(muscle for own, muscle in channels if own is side)
        leg = LegWalk(
            side, legs[side].strides, {muscle: found_cycles[side, muscle] for muscle in muscles}, ""
        )
        walks[side] = replace(leg, no_muscles_reason=_why_no_muscles(leg, legs[side]))
    warnings = [
        *parts.walk.notes_but_zeros,
        *(text for side in sides for text in _warnings(walks[side], legs[side])),
    ]
    return Walk(walks, parts.walk.simulated, list(dict.fromkeys(warnings)))


def _why_no_strides(leg: LegTrial) -> str:
    if leg.footfalls:
        return leg.no_strides_reason
    return (
        f"No {leg.side} stride was found. Strides need two contacts or more, from an insole with all four "
        f"sites, a foot switch ({leg.side}_contact), a force, hip and knee angles, or a file of events."
    )


def _why_no_muscles(leg: LegWalk, trial: LegTrial) -> str:
    if not leg.muscles:
        return f"No {leg.side} muscle was recorded."
    if not in_use(leg.strides):
        return _why_no_strides(trial)
    states = ", ".join(dict.fromkeys(each.verdict.state for each in leg.muscles.values()))
    return "" if leg.usable else f"Every {leg.side} channel is left out ({states})."


def _warnings(leg: LegWalk, trial: LegTrial) -> list[str]:
    if not in_use(leg.strides):
        return [leg.no_muscles_reason]
    by_verdict: dict[ChannelVerdict, list[str]] = {}
    by_loss: dict[int, list[str]] = {}
    for muscle, each in leg.muscles.items():
        name = f"{leg.side} {muscle_name(muscle)} ({leg.side.role(f'emg_{muscle}')})"
        by_verdict.setdefault(each.verdict, []).append(name)
        by_loss.setdefault(int((~each.measured).sum()), []).append(muscle_name(muscle))
    warnings = [
        f"{'Doubtful' if verdict.state.is_used else 'Left out'}, {verdict.state}: {', '.join(names)}. "
        + verdict.advice
        for verdict, names in by_verdict.items()
        if verdict.state is not ChannelState.GOOD
    ]
    warnings += [
        f"Gaps in the EMG cost {lost} of {len(in_use(leg.strides))} {leg.side} strides: {', '.join(names)}."
        for lost, names in by_loss.items()
        if lost
    ]
    if any(stride.left_out is LeftOut.GAP for stride in leg.strides):
        warnings.append(f"The recording has gaps, and the {leg.side} strides that they fall in are left out.")
    if trial.footfalls and trial.footfalls.source is ContactSource.ANGLES:
        warnings.append("Contacts come from the angles alone, so timing and stance are estimates.")
    return warnings + [each.note for each in leg.muscles.values() if each.note]
