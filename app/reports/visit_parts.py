"""The parts of a visit's report, each read from the record and printed by the report that it belongs to.

Later visits are left out of every trend, so that a report printed again says what it said on the day.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import Protocol, TypeVar

from algorithms.emg.findings import findings as muscle_findings
from algorithms.gait.findings import findings as gait_findings
from algorithms.gait.outcome import Grade
from algorithms.pointing.targets import Task
from app.records.clinic import Clinic
from app.records.patients import Patient
from app.reports.bedside import stage_name, stored_cuff_sheet, stored_evoked_sheet, stored_transit_sheet
from app.reports.document import Document
from app.reports.gait import print_gait
from app.reports.muscles import print_muscles
from app.reports.pointing import print_check, print_pointing
from app.reports.progress import print_visit
from app.reports.safety_sheet import event_words, safety_sheet
from app.reports.sheet import print_sheet
from app.services.biofeedback import sessions_of
from app.services.cuff import CuffService
from app.services.evoked import EvokedService
from app.services.gait import GaitService
from app.services.gait_report import gather_report
from app.services.muscles import MuscleService
from app.services.pointing import PointingRecord
from app.services.progress import TRAINING_GROUP, load_progress
from app.services.safety import NOTED_EVENT, SafetyService, incident_in
from app.services.transit import TransitService
from app.services.visits import Topic
from widgets.charts.words import tr
from widgets.pointing.words import block_sentence, input_name, task_name
from widgets.vitals.sheet import Sheet, Tone
from widgets.vitals.transit_sheet import site_name

_PAGE_PX, _HALF_PAGE_PX = 900, 520


@dataclass(frozen=True)
class Part:
    answer: str
    """For the first page."""
    print_body: Callable[[Document], None]
    simulated: bool = False
    tone: Tone = ""
    detail: str = ""
    """Tells it from others of its topic."""
    room_px: float = _HALF_PAGE_PX
    """It starts a new page rather than begin in less."""


class _Dated(Protocol):
    @property
    def day(self) -> date: ...


T = TypeVar("T", bound=_Dated)


def topic_title(topic: Topic) -> str:
    return {
        Topic.SAFETY: tr("Safety and adverse events"),
        Topic.GAIT: tr("Gait evaluation"),
        Topic.MUSCLES: tr("Muscle analysis"),
        Topic.TRANSIT: tr("Pulse transit time"),
        Topic.CUFF: tr("Cuff force"),
        Topic.EVOKED: tr("Paired-pulse inhibition"),
        Topic.BIOFEEDBACK: tr("Biofeedback"),
        Topic.POINTING: tr("Pointing test"),
        Topic.MEASURES: tr("Scales and training"),
    }[topic]


@dataclass(frozen=True)
class VisitParts:
    clinic: Clinic
    patient: Patient
    day: date

    def of(self, topic: Topic) -> Iterator[Part]:
        """In the order that they were measured. Waits on the disk."""
        return {
            Topic.SAFETY: self._safety,
            Topic.GAIT: self._gait,
            Topic.MUSCLES: self._muscles,
            Topic.TRANSIT: self._transit,
            Topic.CUFF: self._cuff,
            Topic.EVOKED: self._evoked,
            Topic.BIOFEEDBACK: self._biofeedback,
            Topic.POINTING: self._pointing,
            Topic.MEASURES: self._measures,
        }[topic]()

    def _safety(self) -> Iterator[Part]:
        safety = SafetyService(self.clinic)
        days = self._so_far(safety.days(self.patient.id))
        risks, limits = safety.risks(self.patient, days, self.day), safety.limits()
        part = _sheet_part(safety_sheet(days, risks, limits, as_of=self.day))
        events = [event_words(each) for each in reversed(days[0].events) if not each.outcome.withdrawn]
        yield replace(part, answer="\n".join([part.answer, *events]))

    def _gait(self) -> Iterator[Part]:
        for stored in self._of_the_day(GaitService(self.clinic).history(self.patient.id)):
            report = replace(gather_report(self.clinic, self.patient, stored), training=())
            found = stored.evaluation
            answer, tone = _trial_answer(found.grade, found.grade_reason, gait_findings(found))
            yield Part(answer, partial(print_gait, report=report), found.simulated, tone, room_px=_PAGE_PX)

    def _muscles(self) -> Iterator[Part]:
        service = MuscleService(self.clinic)
        for stored in self._of_the_day(service.history(self.patient.id)):
            report, found = service.report(self.patient, stored), stored.analysis
            answer, tone = _trial_answer(found.grade, found.grade_reason, muscle_findings(found))
            yield Part(answer, partial(print_muscles, report=report), found.simulated, tone)

    def _transit(self) -> Iterator[Part]:
        """A sheet gives the mean of all its repeats, so the last good one stands for them."""
        history = self._so_far(TransitService(self.clinic).ledger.history(self.patient.id))
        windows = [
            (each, window) for each in self._of_the_day(history) for window in each.outcome.transit.windows
        ]
        last = {
            (stored.outcome.options.site, stored.outcome.options.profile, stored.outcome.simulated): (
                stored,
                window,
            )
            for stored, window in sorted(windows, key=lambda each: each[1].ptt_ms is not None)
        }
        for stored, window in last.values():
            sheet = stored_transit_sheet(self.clinic, stored, window, history)
            yield _sheet_part(sheet, site_name(stored.outcome.options.site))

    def _cuff(self) -> Iterator[Part]:
        history = self._so_far(CuffService(self.clinic).ledger.history(self.patient.id))
        for stored in self._of_the_day(history):
            yield _sheet_part(stored_cuff_sheet(self.clinic, stored, history))

    def _evoked(self) -> Iterator[Part]:
        history = self._so_far(EvokedService(self.clinic).ledger.history(self.patient.id))
        for stored in self._of_the_day(history):
            yield _sheet_part(stored_evoked_sheet(stored, history), stage_name(stored.outcome.options.stage))

    def _biofeedback(self) -> Iterator[Part]:
        visit_id = next(
            each.id for each in self.clinic.patients.visits(self.patient.id) if each.day == self.day
        )
        for session in reversed(sessions_of(self.clinic, self.patient.id)):
            if session.visit_id == visit_id:
                body = partial(Document.paragraph, text=session.sentence)
                yield Part(session.sentence, body, session.simulated, room_px=40)

    def _pointing(self) -> Iterator[Part]:
        """Practice is printed only if there was no test, and the check alone if there was no block."""
        record = PointingRecord(self.clinic, self.patient.id)
        history, check = self._so_far(record.blocks()), record.check_on(self.day)
        blocks = self._of_the_day(history)
        for block in [each for each in blocks if each.plan.task is not Task.PRACTICE] or blocks:
            body = partial(print_pointing, block=block, history=history, check=check)
            detail = f"{task_name(block.plan.task)}; {input_name(block.plan)}"
            yield Part(block_sentence(block), body, block.plan.simulated, detail=detail)
        if check and not blocks:
            answer = tr("The calibration was checked, and no test was run.")
            yield Part(answer, partial(print_check, check=check), check.simulated, room_px=150)

    def _measures(self) -> Iterator[Part]:
        progress = load_progress(self.clinic, self.patient)
        standing = progress.standing(self.day)
        entered = [progress.catalog[key] for key in standing]
        count = sum(each.group != TRAINING_GROUP for each in entered)
        sentences = [tr("Measures entered: {count}.").format(count=count)] if count else []
        if count < len(entered):
            sentences.append(tr("Training was logged."))
        noted = standing.get(NOTED_EVENT)
        if harm := noted if noted and incident_in(str(noted.current.value)) else None:
            sentences.append(tr("Adverse event: {text}").format(text=harm.current.value))
        body = partial(print_visit, progress=progress, day=self.day)
        yield Part(" ".join(sentences), body, tone="bad" if harm else "", room_px=250)

    def _so_far(self, newest_first: Sequence[T]) -> list[T]:
        return [each for each in newest_first if each.day <= self.day]

    def _of_the_day(self, newest_first: Sequence[T]) -> list[T]:
        return [each for each in reversed(newest_first) if each.day == self.day]


def _sheet_part(sheet: Sheet, detail: str = "") -> Part:
    return Part(sheet.sentence, partial(print_sheet, sheet=sheet), sheet.simulated, sheet.tone, detail)


def _trial_answer(grade: Grade, reason: str, findings: Sequence[str]) -> tuple[str, Tone]:
    if grade is Grade.USABLE:
        return " ".join(findings[:2]) or reason, ""
    doubt = tr("Trial {grade}. {reason}").format(grade=grade, reason=reason)
    return " ".join([doubt, *findings[:1]]), "warning"
