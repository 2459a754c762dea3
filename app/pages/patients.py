"""The Patients page: find, add, edit and archive patients, and see their visits."""

from dataclasses import replace

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QLineEdit, QStackedWidget, QWidget

from algorithms.clinical.measures import shown_measures
from app.pages.explaining import GAIT, explain_button
from app.pages.patient_dialog import PatientDialog
from app.pages.patient_list import PatientList
from app.pages.visit_list import VisitList
from app.records.patients import Patient
from app.workspace import Workspace
from widgets.controls import PAGE_PX, STRETCH, Card, EmptyState, button, column, label, row


class PatientsPage(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        layout = row(self._build_list(), self._build_details(), margin=PAGE_PX)
        layout.setStretch(0, 1)
        layout.setStretch(1, 1)
        self.setLayout(layout)

        self.search.textChanged.connect(self._search)
        self.show_archived.toggled.connect(self._search)
        self.search.returnPressed.connect(lambda: self.table.refresh(then_open_first=True))
        self.table.listed.connect(self._show_count)
        self.table.confirmed.connect(self._evaluate)
        workspace.patient_changed.connect(self._show_patient)
        workspace.record_changed.connect(self._show_patient)

    def showEvent(self, _event: QShowEvent) -> None:
        self.search.setFocus()
        self._show_patient()  # Not every page tells when it saves.

    def _build_list(self) -> Card:
        self.search = QLineEdit(
            placeholderText=self.tr("Search name, code or diagnosis"), clearButtonEnabled=True
        )
        self.search.setAccessibleName(self.tr("Search patients"))
        self.show_archived = QCheckBox(self.tr("Archived"))
        self.add_button = button(self.tr("New patient"), lambda: self._edit(None), "account-plus")
        self.table = PatientList(self._workspace)
        self._count = label(kind="muted", wrap=True)
        return Card(row(self.search, self.show_archived, self.add_button), self.table, self._count, spacing=8)

    def _build_details(self) -> QStackedWidget:
        self._name = label(kind="title", wrap=True)
        self._facts = label(wrap=True)
        self.evaluate_button = button(self.tr("Evaluate gait"), self._evaluate, "walk", primary=True)
        self.edit_button = button(self.tr("Edit"), lambda: self._edit(self._workspace.patient), "pencil")
        self.archive_button = button("", self._toggle_archived, "archive")
        self.visits = VisitList(self._workspace)
        actions = row(self.evaluate_button, STRETCH, self.edit_button, self.archive_button)
        rare = row(
            button(self.tr("History"), self._show_history, "history"),
            button(self.tr("Erase"), self._ask_to_erase, "delete"),
            STRETCH,
            explain_button(self, lambda: [shown_measures()[key] for key in GAIT[:4]]),
        )
        self._details = QStackedWidget()
        add_first = button(self.tr("New patient"), lambda: self._edit(None), "account-plus", primary=True)
        self._details.addWidget(
            EmptyState(
                self.tr("Who is here today?"), self.tr("Choose a patient in the list, or add one."), add_first
            )
        )
        self._details.addWidget(Card(column(self._name, self._facts), actions, self.visits, rare, spacing=12))
        return self._details

    def _search(self) -> None:
        self.table.search(self.search.text(), archived=self.show_archived.isChecked())

    def _show_count(self) -> None:
        count = self.table.rowCount()
        if self.table.has_more:
            text = self.tr("Patients listed: {n}. Scroll for more, or search.").format(n=count)
        elif count:
            text = self.tr("Patients listed: {n}").format(n=count)
        elif self.search.text() or self.show_archived.isChecked():
            text = self.tr("No one matches. Try fewer words, or switch Archived on or off.")
        else:
            text = self.tr("The record is empty. Start with New patient.")
        self._count.setText(text)

    def _show_patient(self) -> None:
        patient = self._workspace.patient
        self._details.setCurrentIndex(int(patient is not None))
        if patient is None:
            return
        self._name.setText(patient.name)
        self._facts.setText(self._describe(patient))
        self._facts.setVisible(bool(self._facts.text()))
        self.archive_button.setText(self.tr("Unarchive") if patient.archived else self.tr("Archive"))
        self.visits.load(patient)

    def _describe(self, patient: Patient) -> str:
        sexes = {"female": self.tr("Female"), "male": self.tr("Male"), "other": self.tr("Other sex")}
        body = (
            sexes.get(patient.sex or ""),
            patient.birth_date and self.tr("born {day}").format(day=patient.birth_date),
            patient.height_cm and f"{patient.height_cm:g} cm",
            patient.weight_kg and f"{patient.weight_kg:g} kg",
        )
        illness = (
            patient.diagnosis,
            patient.onset and self.tr("onset {day}").format(day=patient.onset),
            patient.group and self.tr("group {name}").format(name=patient.group),
        )
        lines = (" · ".join(str(fact) for fact in facts if fact) for facts in (body, illness))
        return "\n".join(filter(None, lines))

    def _evaluate(self) -> None:
        self._workspace.page_requested.emit("evaluation")

    def _edit(self, patient: Patient | None) -> None:
        dialog = PatientDialog(self._workspace, patient, self)
        dialog.saved.connect(self._show_saved)
        dialog.open()

    def _show_saved(self, patient: Patient) -> None:
        self._workspace.open_patient(patient)
        self.table.refresh()

    def _toggle_archived(self) -> None:
        if patient := self._workspace.patient:
            changed, patients = (
                replace(patient, archived=not patient.archived),
                self._workspace.clinic.patients,
            )
            self._workspace.tasks.run(lambda: patients.save(changed), self._show_saved)

    def _reopen(self, patient: Patient) -> None:
        """Unless erasing failed only after the patient had gone."""
        patients = self._workspace.clinic.patients
        self._workspace.tasks.run(
            lambda: patient in patients.search(patient.code, archived=patient.archived),
            lambda is_there: is_there and self._workspace.open_patient(patient),
        )

    def _show_history(self) -> None:
        from app.pages.administration.trail import HistoryDialog

        if patient := self._workspace.patient:
            HistoryDialog(self._workspace, patient, self).open()

    def _ask_to_erase(self) -> None:
        from app.pages.administration.erase import EraseDialog

        def ask(_nothing: None) -> None:
            # Closed first, so that no page is left showing the patient or saving to them.
            if patient and self._workspace.open_patient(None):
                dialog = EraseDialog(self._workspace, patient, self)
                dialog.accepted.connect(lambda: self._workspace.tell(self.tr("The patient has been erased.")))
                dialog.finished.connect(lambda: self.table.refresh())
                dialog.rejected.connect(lambda: self._reopen(patient))
                dialog.open()

        patient = self._workspace.patient
        self._workspace.tasks.run(self._workspace.clinic.require_administrator, ask)
