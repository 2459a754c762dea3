"""The safe-to-train tab: the entry check, the orthostatic test and adverse events."""

from collections.abc import Callable
from datetime import date
from functools import partial

from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from algorithms.clinical.entry_check import Limits, Risks, Status
from app.pages.vitals.dialog import SaveDialog
from app.pages.vitals.tab import Entry, TaskTab
from app.records.patients import Patient
from app.reports.safety_sheet import event_words, safety_sheet
from app.services.safety import SafetyDay, SafetyService, known_risks
from app.workspace import Workspace
from widgets.charts.words import tr
from widgets.controls import STRETCH, EmptyState, button, column, holding, label
from widgets.vitals.entry_form import EntryForm, LimitsForm
from widgets.vitals.fields import Choice
from widgets.vitals.orthostatic_form import OrthostaticForm


class SafetyTab(TaskTab):
    def __init__(self, workspace: Workspace) -> None:
        advice = tr("Before training, press Entry check and enter today's vital signs.")
        super().__init__(workspace, tr("Safe to train"), EmptyState(tr("No check yet"), advice))
        self._service = SafetyService(workspace.clinic)
        self._override = button(self.tr("Train anyway"), self._ask_override, "alert-outline")
        self._amend = button(self.tr("Amend an event"), self._ask_amendment, "pencil-outline")
        self.lay_out(
            [
                button(self.tr("Entry check"), self._prepare_check, "clipboard-check-outline", primary=True),
                button(self.tr("Orthostatic test"), self._ask_orthostatic, "timer-outline"),
                STRETCH,
                button(self.tr("Clinic's limits"), self._prepare_limits, "tune"),
            ],
            [self._override, self._amend],
        )
        self.entry_shown.connect(self._offer_revisions)

    def entries_of(self, patient: Patient) -> list[Entry]:
        days, limits = self._service.days(patient.id), self._service.limits()
        return [
            Entry(
                day.day,
                str(day.day),
                day,
                partial(
                    safety_sheet, days[index:], self._service.risks(patient, days[index:], day.day), limits
                ),
            )
            for index, day in enumerate(days)
        ]

    def _offer_revisions(self, day: SafetyDay) -> None:
        check = day.checks[0].outcome if day.checks and day.day == date.today() else None
        self._override.setVisible(
            check is not None and check.status is not Status.MET and not check.override_reason
        )
        self._amend.setVisible(bool(day.events))

    def _ask(self, title: str, form: QWidget, prepare: Callable[[], Callable[[], object]]) -> None:
        SaveDialog(self.workspace, self, title, form, prepare).open()

    def _prepare_check(self) -> None:
        if (patient := self.workspace.patient) is None:
            return

        def ask(known: tuple[Limits, Risks]) -> None:
            if patient != self.workspace.patient:
                return
            sizes = {"height_cm": patient.height_cm, "weight_kg": patient.weight_kg}
            form = EntryForm(known[0], {key: value for key, value in sizes.items() if value}, known[1])
            self._ask(
                self.tr("Entry check"), form, lambda: partial(self._service.save_check, patient, form.check())
            )

        # A stage from Progress is not filled in: once saved with the check, it would hide later ones.
        service = self._service
        self.workspace.tasks.run(
            lambda: (service.limits(), known_risks(patient, service.days(patient.id))), ask, key=EntryForm
        )

    def _prepare_limits(self) -> None:
        def ask(limits: Limits) -> None:
            form = LimitsForm(limits)
            self._ask(
                self.tr("Clinic's limits"), form, lambda: partial(self._service.set_limits, form.limits())
            )

        self.workspace.tasks.run(self._service.limits, ask, key=LimitsForm)

    def _ask_orthostatic(self) -> None:
        if patient := self.workspace.patient:
            form, save = OrthostaticForm(), partial(self._service.save_test, patient)
            title = self.tr("Orthostatic test")
            SaveDialog(
                self.workspace,
                self,
                title,
                form,
                lambda: partial(save, form.test()),
                lambda: bool(form.readings),
            ).open()

    def _ask_override(self) -> None:
        if self.shown:
            stored, reason = self.shown.subject.checks[0], QLineEdit()
            reason.setAccessibleName(self.tr("Why training goes ahead although not every limit is met"))
            form = holding(column(label(reason.accessibleName()), reason))
            self._ask(
                self.tr("Train anyway"), form, lambda: partial(self._service.override, stored, reason.text())
            )

    def _ask_amendment(self) -> None:
        if self.shown is None:
            return
        events = self.shown.subject.events
        which = Choice(self.tr("Event"), {index: event_words(each)[:70] for index, each in enumerate(events)})
        note, withdrawn = (
            QLineEdit(placeholderText=self.tr("What happened")),
            QCheckBox(self.tr("Logged by mistake")),
        )
        note.setAccessibleName(note.placeholderText())

        def show_event() -> None:
            note.setText(events[which.value()].outcome.note)
            withdrawn.setChecked(events[which.value()].outcome.withdrawn)

        which.activated.connect(show_event)
        show_event()
        self._ask(
            self.tr("Amend an event"),
            holding(column(which, note, withdrawn)),
            lambda: partial(
                self._service.amend, events[which.value()], note.text(), withdrawn=withdrawn.isChecked()
            ),
        )
