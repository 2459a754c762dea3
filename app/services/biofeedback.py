"""Biofeedback sessions in the record: the goal, each stride, and the share that met it."""

from dataclasses import asdict, dataclass
from datetime import date, datetime
from uuid import UUID

from algorithms.errors import UnusableSignal
from algorithms.gait.feedback import METHOD_VERSION, Attempt, Goal, Measure, Tally
from algorithms.roles import Side
from app.records.clinic import Clinic
from app.records.results import Result, ResultEntry

BIOFEEDBACK_RESULT = "biofeedback"

_GOAL_WORDS = {
    Measure.STANCE_SYMMETRY: "stance symmetry of at least {target:g} % ({side} strides)",
    Measure.KNEE_FLEXION: "{side} knee flexion of at least {target:g}°",
    Measure.HEEL_FIRST: "at least {target:g} % of the {side} foot's landing load on the heel",
}


@dataclass(frozen=True)
class FeedbackSession:
    visit_id: UUID
    finished_at: datetime
    goal: Goal
    tally: Tally
    simulated: bool

    @property
    def sentence(self) -> str:
        tally = self.tally
        goal = _GOAL_WORDS[self.goal.measure].format(target=self.goal.target, side=self.goal.side)
        unjudged = f"; {tally.unjudged} more could not be judged" if tally.unjudged else ""
        return (
            f"Biofeedback{' (simulated)' if self.simulated else ''}: {tally.met} of {tally.judged} strides "
            f"({tally.met_percent:.0f} %) met the goal of {goal}{unjudged}."
        )


def store_session(
    clinic: Clinic, patient_id: UUID, goal: Goal, attempts: list[Attempt], *, simulated: bool
) -> FeedbackSession:
    """Add the session to the patient's visit of today."""
    tally = Tally.of(attempts)
    if not tally.judged:
        cause = attempts[-1].reason if attempts else "Let the patient walk a few strides, then finish."
        raise UnusableSignal(f"No stride could be judged, so no session was stored. {cause}")
    result = Result(
        clinic.patients.visit_on(patient_id, date.today()).id,
        BIOFEEDBACK_RESULT,
        METHOD_VERSION,
        inputs={"strides": [asdict(attempt) for attempt in attempts]},
        parameters=asdict(goal),
        outcome={**asdict(tally), "met_percent": tally.met_percent, "simulated": simulated},
    )
    return _session(clinic.results.add(result))


def sessions_of(clinic: Clinic, patient_id: UUID) -> list[FeedbackSession]:
    """Newest first."""
    return [_session(entry) for entry in clinic.results.of_patient(patient_id, BIOFEEDBACK_RESULT)]


def visit_sentences(clinic: Clinic, patient_id: UUID, visit_id: UUID) -> list[str]:
    """One plain sentence for each session of the visit, in the order that they took place."""
    return [each.sentence for each in reversed(sessions_of(clinic, patient_id)) if each.visit_id == visit_id]


def _session(entry: ResultEntry) -> FeedbackSession:
    goal, outcome = entry.result.parameters, entry.result.outcome
    return FeedbackSession(
        entry.result.visit_id,
        entry.created_at,
        Goal(Measure(goal["measure"]), Side(goal["side"]), goal["target"]),
        Tally(outcome["met"], outcome["judged"], outcome["unjudged"]),
        outcome["simulated"],
    )
