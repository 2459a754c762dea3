"""The mean curves of two visits, to lay over each other."""

from dataclasses import dataclass
from datetime import date

from algorithms.emg.muscles import in_body_order
from algorithms.emg.outcome import MuscleAnalysis
from algorithms.gait.outcome import Evaluation
from algorithms.plain_data import from_plain
from algorithms.roles import Side
from app.records.clinic import Clinic
from app.services.progress import Progress
from app.services.visits import GAIT_RESULT

_JOINTS = ("hip", "knee", "ankle")


@dataclass(frozen=True)
class VisitCurve:
    day: date
    values: tuple[float, ...]
    """From contact to contact: degrees for a joint, percent of its peak for a muscle."""
    simulated: bool


@dataclass(frozen=True)
class Overlay:
    side: Side
    part: str
    """A joint or a muscle."""
    norm: str | None
    """The name of a joint's healthy band; None for a muscle."""
    curves: list[VisitCurve]
    """Of the visits that have one."""


def overlays(clinic: Clinic, progress: Progress, days: tuple[date, date]) -> list[Overlay]:
    """From the very results that gave these visits their scores. Joints come first."""
    scores = (score for series in progress.series.values() for score in series.scores)
    sources = {score.source_id for score in scores if score.day in days}
    entries = clinic.results.of_kinds([GAIT_RESULT, "muscles"], progress.patient.id)
    latest = {
        (each.day, each.result.kind): each.result
        for _, each in reversed(list(entries))
        if each.result.id in sources
    }
    found: dict[tuple[str, Side], Overlay] = {}

    def add(side: Side, part: str, norm: str | None, curve: VisitCurve) -> None:
        found.setdefault((part, side), Overlay(side, part, norm, [])).curves.append(curve)

    for (day, kind), result in latest.items():
        if kind == GAIT_RESULT:
            gait = from_plain(Evaluation, result.outcome)
            for side, leg in gait.legs.items():
                for joint, curve in leg.curves.items():
                    add(side, joint, gait.norm_of(joint), VisitCurve(day, curve.mean_deg, gait.simulated))
        else:
            analysis = from_plain(MuscleAnalysis, result.outcome)
            for side, muscles in analysis.legs.items():
                for muscle, activity in muscles.activity.items():
                    add(side, muscle, None, VisitCurve(day, activity.mean_percent, analysis.simulated))
    parts = (*_JOINTS, *in_body_order(part for part, _ in found if part not in _JOINTS))
    return [found[part, side] for part in parts for side in Side if (part, side) in found]
