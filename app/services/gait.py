"""Gait evaluations in the record: making, revising and reading them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date, datetime
from threading import Lock
from uuid import UUID

from algorithms.gait.ahp import PUBLISHED_MATRIX, Matrix, weigh
from algorithms.gait.evaluation import evaluate
from algorithms.gait.options import Options, Trials
from algorithms.gait.outcome import Evaluation, Grade
from algorithms.plain_data import from_plain, to_plain
from algorithms.recording import Event, EventKind, Recording, Span
from algorithms.roles import Side
from app.records.clinic import Clinic
from app.records.results import Result, ResultEntry
from app.services.visits import GAIT_RESULT


@dataclass(frozen=True)
class Part:
    recording_id: UUID
    span_s: Span | None = None
    """None for the part as the recording's events mark it, or else for all of the recording."""


@dataclass(frozen=True)
class Inputs:
    walk: Part
    neutral: Part | None = None
    rom: Part | None = None
    pressure: Part | None = None


@dataclass(frozen=True)
class StoredEvaluation:
    id: UUID
    visit_id: UUID
    day: date
    created_at: datetime
    inputs: Inputs
    options: Options
    evaluation: Evaluation
    note: str


class GaitService:
    """Every method waits on the disk, and some on an analysis."""

    def __init__(self, clinic: Clinic) -> None:
        self._clinic = clinic
        self._revising = Lock()
        self._successors: dict[UUID, StoredEvaluation] = {}

    def evaluate(self, inputs: Inputs, affected: Side) -> StoredEvaluation:
        return self.keep(inputs, *self.compute(inputs, affected))

    def compute(self, inputs: Inputs, affected: Side) -> tuple[Options, Evaluation]:
        """With the clinic's usual weights. Nothing is stored, so this can be abandoned."""
        usual = self._clinic.settings.get("gait").get("matrix", PUBLISHED_MATRIX)
        options = Options(affected, matrix=tuple(map(tuple, usual)))
        return options, evaluate(self.trials(inputs), options)

    def keep(self, inputs: Inputs, options: Options, evaluation: Evaluation) -> StoredEvaluation:
        """The result belongs to the visit at which the patient walked."""
        visit_id = self._clinic.recordings.entry(inputs.walk.recording_id).visit_id
        return self._store(visit_id, inputs, options, evaluation)

    def revise(self, stored: StoredEvaluation, change: Callable[[Options], Options]) -> StoredEvaluation:
        """Compute again with changed options. The earlier result stays in the record."""
        with self._revising:
            stored = self._latest(stored)
            options = change(stored.options)
            evaluation = evaluate(self.trials(stored.inputs), options)
            return self._replace(replace(stored, options=options, evaluation=evaluation))

    def annotate(self, stored: StoredEvaluation, note: str) -> StoredEvaluation:
        with self._revising:
            stored = self._latest(stored)
            return stored if note == stored.note else self._replace(replace(stored, note=note))

    def set_usual_matrix(self, matrix: Matrix) -> None:
        weigh(matrix)
        self._clinic.settings.put("gait", {"matrix": to_plain(matrix)})

    def history(self, patient_id: UUID) -> list[StoredEvaluation]:
        """Newest first."""
        return [_stored(entry) for entry in self._clinic.results.of_patient(patient_id, GAIT_RESULT)]

    def trials(self, inputs: Inputs) -> Trials:
        loaded: dict[UUID, Recording] = {}

        def marked(part: Part, kind: EventKind) -> Recording:
            if part.recording_id not in loaded:
                loaded[part.recording_id] = self._clinic.recordings.load(part.recording_id)
            recording = loaded[part.recording_id]
            if part.span_s is None:
                return recording
            start_s, end_s = part.span_s
            others = tuple(event for event in recording.events if event.kind is not kind)
            return replace(recording, events=(*others, Event(start_s, kind, duration_s=end_s - start_s)))

        return Trials(
            walk=marked(inputs.walk, EventKind.WALK),
            neutral=marked(inputs.neutral, EventKind.NEUTRAL) if inputs.neutral else None,
            rom=marked(inputs.rom, EventKind.RANGE_OF_MOTION) if inputs.rom else None,
            pressure=marked(inputs.pressure, EventKind.WALK) if inputs.pressure else None,
        )

    def _latest(self, stored: StoredEvaluation) -> StoredEvaluation:
        """Two quick edits may start from one result; the second must build on the first."""
        while stored.id in self._successors:
            stored = self._successors[stored.id]
        return stored

    def _replace(self, changed: StoredEvaluation) -> StoredEvaluation:
        successor = self._store(
            changed.visit_id, changed.inputs, changed.options, changed.evaluation, changed.note, changed.id
        )
        self._successors[changed.id] = successor
        return successor

    def _store(
        self,
        visit_id: UUID,
        inputs: Inputs,
        options: Options,
        evaluation: Evaluation,
        note: str = "",
        replaces_id: UUID | None = None,
    ) -> StoredEvaluation:
        result = Result(
            visit_id=visit_id,
            kind=GAIT_RESULT,
            method_version=evaluation.method_version,
            inputs=to_plain(inputs),
            parameters=to_plain(options),
            outcome=to_plain(evaluation),
            note=note,
            replaces_id=replaces_id,
        )
        return _stored(self._clinic.results.add(result))


def last_visit(stored: StoredEvaluation, history: list[StoredEvaluation]) -> StoredEvaluation | None:
    """The latest evaluation from an earlier day that could be used."""
    earlier = (
        each for each in history if each.day < stored.day and each.evaluation.grade is not Grade.UNUSABLE
    )
    return max(earlier, key=lambda each: (each.day, each.created_at), default=None)


def _stored(entry: ResultEntry) -> StoredEvaluation:
    result = entry.result
    return StoredEvaluation(
        id=result.id,
        visit_id=result.visit_id,
        day=entry.day,
        created_at=entry.created_at,
        inputs=from_plain(Inputs, result.inputs),
        options=from_plain(Options, result.parameters),
        evaluation=from_plain(Evaluation, result.outcome),
        note=result.note,
    )
