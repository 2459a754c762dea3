"""An evaluation in plain words, and what changed since an earlier one."""

from collections import Counter
from collections.abc import Callable, Iterator

import numpy as np

from algorithms.gait.ahp import PART_NAMES, PARTS
from algorithms.gait.norm import healthy_band, healthy_phase_scores
from algorithms.gait.options import Profile, Reference
from algorithms.gait.outcome import Evaluation, Grade, Leg
from algorithms.gait.phases import HEALTHY_PERCENT, TOLERANCE_POINTS, Phase
from algorithms.gait.strides import in_use
from algorithms.recording import Floats
from algorithms.roles import Side

_NOTABLE_DEG = 5.0
_NOTABLE_FROM_NORM_DEG = 10.0
_NOTABLE_POINTS = 3.0
_NOTABLE_CADENCE = 5.0
_EVEN_STANCE = (0.93, 1.07)
_UNSTEADY_CV_PERCENT = 4.0
_LEAST_SOUND_DEG = {"hip flexion": 10, "hip extension": -5, "knee flexion": 40, "knee extension": -15}
_SWING, _STANCE = slice(55, None), slice(0, 55)


def findings(evaluation: Evaluation) -> list[str]:
    """What stands out, the affected leg first; nothing for an unusable trial."""
    if evaluation.grade is Grade.UNUSABLE:
        return []
    affected = evaluation.affected
    sentences = [
        *_joint_findings(evaluation),
        *_phase_findings(affected, evaluation.legs[affected], evaluation.profile),
        *_timing_findings(evaluation),
        *_range_findings(evaluation),
        *_phase_findings(affected.other, evaluation.legs[affected.other], evaluation.profile),
        *_cautions(evaluation),
    ]
    return sentences or (
        ["Nothing stands out in what was measured."] if evaluation.grade is Grade.USABLE else []
    )


def sound_leg_limits(evaluation: Evaluation) -> list[str]:
    """Where the leg that serves as the standard falls short of what walking needs."""
    return [
        f"{item.name} {round(item.sound_deg)}°"
        for item in evaluation.rom_items
        if item.sound_deg < _LEAST_SOUND_DEG[item.name]
    ]


def comparable(part: str, now: Evaluation, before: Evaluation) -> bool:
    """Whether a score (one of `PARTS`, or `total`) means the same in both."""
    if any(
        getattr(now, name) != getattr(before, name)
        for name in ("affected", "profile", "method_version", "simulated")
    ):
        return False
    same = {
        "rom": now.rom_from_walk == before.rom_from_walk,
        "trajectory": now.reference == before.reference,
        "phase": True,
    }
    return same[part] if part in same else all(same.values()) and now.weights == before.weights


def changes(now: Evaluation, before: Evaluation) -> list[str]:
    """No smallest real change is established for these scores, so none is claimed."""
    if not comparable("phase", now, before):
        return [
            "The last visit differs in side, profile, method version or simulation, so it is not compared."
        ]
    sentences = []
    for part in ("total", *PARTS):
        new, old = getattr(now.scores, part), getattr(before.scores, part)
        name = "total" if part == "total" else f"{PART_NAMES[part]} score"
        if new is None or old is None:
            continue
        if not comparable(part, now, before):
            sentences.append(f"The {name} was computed in another way last time, so it is not compared.")
        elif abs(new - old) >= _NOTABLE_POINTS:
            sentences.append(f"The {name} {_rose_or_fell(new, old)}.")
    leg, earlier = now.legs[now.affected], before.legs[now.affected]
    if leg.knee_range_deg and earlier.knee_range_deg:
        new, old = leg.knee_range_deg[1], earlier.knee_range_deg[1]
        if abs(new - old) >= _NOTABLE_DEG:
            sentences.append(f"The {now.affected} knee's peak bend {_rose_or_fell(new, old, '°')}.")
    new, old = now.cadence_steps_per_min, before.cadence_steps_per_min
    if new and old and abs(new - old) >= _NOTABLE_CADENCE:
        sentences.append(f"Cadence {_rose_or_fell(new, old)} steps a minute.")
    return sentences or ["Nothing that both visits measured has changed by much."]


def _rose_or_fell(new: float, old: float, unit: str = "") -> str:
    return f"{'rose' if new > old else 'fell'} from {old:.0f}{unit} to {new:.0f}{unit}"


def _reference_deg(evaluation: Evaluation, joint: str, *, norm: bool) -> tuple[Floats, str, float]:
    """A curve to compare with, its name, and the least difference worth a sentence."""
    other = evaluation.affected.other
    sound = evaluation.legs[other].curves.get(joint)
    if sound and not norm:
        return np.array(sound.mean_deg), f"the {other}", _NOTABLE_DEG
    return healthy_band(evaluation.norm_of(joint)).mean_deg, "a healthy one", _NOTABLE_FROM_NORM_DEG


def _joint_findings(evaluation: Evaluation) -> Iterator[str]:
    side = evaluation.affected
    features: tuple[tuple[str, Callable[[Floats], float], str, tuple[str, str]], ...] = (
        (
            "knee",
            lambda curve: curve[_SWING].max(),
            "bends {size} {way} in swing than {other}",
            ("more", "less"),
        ),
        (
            "knee",
            lambda curve: curve[_STANCE].min(),
            "is {size} {way} in stance than {other}",
            ("more bent", "straighter"),
        ),
        ("knee", lambda curve: curve[0], "lands {size} {way} than {other}", ("more bent", "straighter")),
        ("hip", lambda curve: -curve.min(), "extends {size} {way} than {other}", ("more", "less")),
        (
            "hip",
            lambda curve: curve[_SWING].max(),
            "flexes {size} {way} in swing than {other}",
            ("more", "less"),
        ),
        (
            "ankle",
            lambda curve: curve[80:96].mean(),
            "is held {size} {way} in swing than {other}",
            ("higher", "lower"),
        ),
    )
    for joint, measure, wording, (above, below) in features:
        if (curve := evaluation.legs[side].curves.get(joint)) is None:
            continue
        # Two legs that are equally wrong look right beside each other, so the norm gets a say too.
        for norm in dict.fromkeys((evaluation.reference is Reference.NORM, True)):
            reference_deg, other, least_deg = _reference_deg(evaluation, joint, norm=norm)
            own_deg, usual_deg = round(measure(np.array(curve.mean_deg))), round(measure(reference_deg))
            if abs(own_deg - usual_deg) >= least_deg:
                what = wording.format(
                    size=f"{abs(own_deg - usual_deg)}°",
                    way=above if own_deg > usual_deg else below,
                    other=other,
                )
                yield f"The {side} {joint} {what} ({own_deg}° against {usual_deg}°)."
                break


def _phase_findings(side: Side, leg: Leg, profile: Profile) -> Iterator[str]:
    judged = [stride.phases for stride in in_use(leg.stride_details) if stride.phases]
    if leg.phase_percent is None or leg.phase_score is None:
        return
    faults = Counter(fault.partition(":")[0] for phases in judged for fault in phases.faults)
    if faults["the heel is never loaded"] > len(judged) / 2:
        yield f"The {side} heel takes no load in most strides."
    elif faults["out of order"] > len(judged) / 2 and profile is Profile.DEFAULT:
        yield f"The {side} foot does not roll from heel to toe in most strides."
    off = [
        f"{phase.words} is {'long' if actual > healthy else 'short'} ({actual:.0f} % of the stride, not "
        f"{healthy:.0f} %)"
        for phase, actual, healthy in zip(Phase, leg.phase_percent, HEALTHY_PERCENT, strict=True)
        if abs(actual - healthy) > TOLERANCE_POINTS
    ]
    if off:
        yield f"On the {side}, {'; '.join(off)}."
    elif leg.phase_score < healthy_phase_scores()[1] and faults:
        (fault, _), *_ = faults.most_common()
        how_often = f"{sum(bool(phases.faults) for phases in judged)} of {len(judged)} strides"
        yield f"{side.capitalize()} phases are healthy on average, but {how_often} are off (mostly {fault})."


def _timing_findings(evaluation: Evaluation) -> Iterator[str]:
    side, ratio = evaluation.affected, evaluation.stance_ratio
    if ratio is not None and not _EVEN_STANCE[0] <= ratio <= _EVEN_STANCE[1]:
        way = "longer" if ratio > 1 else "shorter"
        yield f"Stance is {100 * abs(ratio - 1):.0f} % {way} on the {side} than on the {side.other}."
    variability = evaluation.legs[side].stride_time_cv_percent
    if variability is not None and variability > _UNSTEADY_CV_PERCENT:
        yield f"The rhythm is unsteady: stride time varies by {variability:.1f} %."


def _range_findings(evaluation: Evaluation) -> Iterator[str]:
    limited = [
        f"{item.name} by {round(item.sound_deg) - round(item.affected_deg)}°"
        for item in evaluation.rom_items
        if item.sound_deg - item.affected_deg >= _NOTABLE_DEG
    ]
    if limited and not evaluation.rom_from_walk:
        yield f"Range of motion on the {evaluation.affected} falls short in {', '.join(limited)}."


def _cautions(evaluation: Evaluation) -> Iterator[str]:
    flattered = [
        f"the {joint} moves {100 * found.amplitude_ratio:.0f} % as far and lies "
        f"{found.rms_difference_deg:.0f}° RMS away"
        for joint, found in evaluation.similarities.items()
        if found.flatters
    ]
    if flattered:
        yield f"The trajectory score sees shape alone and flatters this walk: {'; '.join(flattered)}."
    if limited := sound_leg_limits(evaluation):
        sound, where = evaluation.affected.other, ", ".join(limited)
        yield f"The {sound} leg is limited too ({where}), so the range-of-motion score flatters."
    if evaluation.profile is Profile.PUBLISHED and evaluation.scores.phase is not None:
        yield "With the published phase rules healthy walkers also score 0."
