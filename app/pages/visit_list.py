"""The open patient's visits: what each holds, and its report."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from threading import Event
from uuid import UUID

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QHeaderView

from app.records.clinic import Clinic
from app.records.patients import Patient
from app.services.demo_folder import is_full_demo_patient
from app.services.visits import Topic, VisitSummary, visit_summaries
from app.workspace import Workspace
from widgets.controls import TOUCH_PX, TextTable, is_enter
from widgets.icons import icon

_HOLDS, _REPORT = 1, 3
_PADDING_PX = 24


class VisitList(TextTable):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("", [""] * 4)
        self.setAccessibleName(self.tr("Visits. Press Enter for the chosen visit's report"))
        self.setHorizontalHeaderLabels([self.tr("Visit"), self.tr("Holds"), self.tr("Gait score"), ""])
        self.setWordWrap(True)
        self.setIconSize(QSize(22, 18))
        self.horizontalHeader().setStretchLastSection(False)
        self.horizontalHeader().setMaximumSectionSize(-1)
        self.horizontalHeader().setSectionResizeMode(_HOLDS, QHeaderView.ResizeMode.Stretch)
        self.verticalHeader().setMinimumSectionSize(TOUCH_PX)
        self._workspace = workspace
        self._visits: list[VisitSummary] = []
        self._patient_id: UUID | None = None
        self._demo_was_asked, self._closing = False, Event()
        self.cellClicked.connect(self._take_click)
        # Queued, since a stretched column tells of its new width before it has it.
        self.horizontalHeader().sectionResized.connect(self._fit_rows, Qt.ConnectionType.QueuedConnection)
        workspace.closing.connect(lambda: self._closing.set())

    def load(self, patient: Patient) -> None:
        if patient.id != self._patient_id:
            self._patient_id = patient.id
            self._list([])
            self.hint = ""
        clinic, tasks = self._workspace.clinic, self._workspace.tasks
        tasks.run(partial(visit_summaries, clinic, patient.id), self._list, key=self)
        if is_full_demo_patient(patient) and not self._demo_was_asked:
            self._demo_was_asked = True
            tasks.run(
                partial(_complete_demo, clinic, patient, self._closing.is_set),
                lambda added: self._workspace.record_changed.emit() if added else None,
                description=self.tr("Simulating the rest of this demo visit, once…"),
            )

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if is_enter(event) and self._visits:
            self._report(self._visits[max(self.currentRow(), 0)])
        else:
            super().keyPressEvent(event)

    def _list(self, visits: list[VisitSummary]) -> None:
        self._visits = visits
        self.hint = self.tr(
            "No visit yet. Whatever you measure today becomes today's visit, with its report."
        )
        report, picture = self.tr("Report"), icon("file-pdf-box")
        self.show_rows(
            [
                (str(each.day), self._holds(each), self._total(each), report if each.topics else "")
                for each in visits
            ]
        )
        for index, visit in enumerate(visits):
            if visit.topics and (cell := self.item(index, _REPORT)):
                cell.setIcon(picture)
                cell.setForeground(self.palette().link())
        self._fit_rows()

    def _fit_rows(self) -> None:
        """Qt's own fitting leaves out the style sheet's padding, and so cuts the last line off."""
        room, metrics = QRect(0, 0, self.columnWidth(_HOLDS) - _PADDING_PX, 0), self.fontMetrics()
        for index, visit in enumerate(self._visits):
            text_px = metrics.boundingRect(room, Qt.TextFlag.TextWordWrap, self._holds(visit)).height()
            self.setRowHeight(index, max(text_px, 2 * metrics.lineSpacing()) + _PADDING_PX * 2 // 3)

    def _holds(self, visit: VisitSummary) -> str:
        names = {
            Topic.SAFETY: self.tr("safety"),
            Topic.GAIT: self.tr("gait"),
            Topic.MUSCLES: self.tr("muscles"),
            Topic.TRANSIT: self.tr("transit time"),
            Topic.CUFF: self.tr("cuff"),
            Topic.EVOKED: self.tr("paired pulses"),
            Topic.BIOFEEDBACK: self.tr("biofeedback"),
            Topic.POINTING: self.tr("pointing"),
            Topic.MEASURES: self.tr("scales or training"),
        }
        held = [names[topic] for topic in visit.topics]
        if visit.recordings:
            pattern = self.tr("{} recording") if visit.recordings == 1 else self.tr("{} recordings")
            held.append(pattern.format(visit.recordings))
        return ", ".join(held).capitalize() or self.tr("Nothing")

    def _total(self, visit: VisitSummary) -> str:
        if visit.gait_total is None:
            return self.tr("missing") if visit.evaluated else "–"
        score = f"{visit.gait_total:.0f} / 100"
        return self.tr("{score}\n(simulated)").format(score=score) if visit.simulated else score

    def _take_click(self, index: int, column: int) -> None:
        if column == _REPORT:
            self._report(self._visits[index])

    def _report(self, visit: VisitSummary) -> None:
        from app.pages.saving import save_as

        workspace, patient = self._workspace, self._workspace.patient
        if patient is None or not visit.topics:
            return

        def write(path: Path) -> None:
            from app.reports.visit import write_visit_report

            if is_full_demo_patient(patient):
                _complete_demo(workspace.clinic, patient, self._closing.is_set)
            write_visit_report(workspace.clinic, patient, visit.day, path)

        save_as(workspace, self, f"visit-{patient.code}-{visit.day}", ".pdf", write)


def _complete_demo(clinic: Clinic, patient: Patient, should_stop: Callable[[], bool]) -> bool:
    from app.services.demo_visit import complete_demo_visits  # It loads every analysis.

    return complete_demo_visits(clinic, patient, should_stop)
