"""Choosing who is studied: patients of the record, or a table."""

from collections.abc import Iterable
from datetime import date
from pathlib import Path
from typing import cast

from PySide6.QtCore import QDate, QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QDateEdit,
    QFileDialog,
    QListWidget,
    QListWidgetItem,
    QSpinBox,
    QStackedWidget,
    QWidget,
)

from app.pages.cohort.tab import CohortChoice
from app.services.cohort import Cohort, Criteria, choose_cohort
from app.workspace import Workspace
from widgets.cohort.choice_box import ChoiceBox
from widgets.controls import (
    PAGE_PX,
    STRETCH,
    EmptyState,
    TextTable,
    button,
    column,
    form,
    holding,
    label,
    row,
)

_FORM_WIDTH_PX = 400


class ChoosingTab(QStackedWidget):
    finished = Signal()

    def __init__(self, workspace: Workspace, choice: CohortChoice) -> None:
        super().__init__()
        self._workspace, self._choice = workspace, choice
        self.diagnoses, self.groups = _Ticks(self.tr("Diagnoses")), _Ticks(self.tr("Groups"))
        self.by_dates = QCheckBox(self.tr("Only visits between"))
        self.first_day = _day_field(self.tr("First day"), QDate.currentDate().addYears(-1))
        self.last_day = _day_field(self.tr("Last day"), QDate.currentDate())
        self.least_visits = QSpinBox(minimum=1, maximum=999)
        self.least_visits.setKeyboardTracking(False)
        self.simulated = ChoiceBox[bool]()
        self.simulated.offer(
            [(self.tr("Real"), False), (self.tr("Simulated"), True)], workspace.clinic.is_demo
        )
        self.with_archived = QCheckBox(self.tr("Include archived patients"))
        self.with_archived.setChecked(True)
        headers = [self.tr("Code"), self.tr("Diagnosis"), self.tr("Group"), self.tr("Visits")]
        self.included = TextTable(self.tr("Included"), headers)
        self.included.horizontalHeader().setMaximumSectionSize(200)
        self.left_out = TextTable(self.tr("Left out"), [self.tr("Code"), self.tr("Why")])
        self.left_out.hint = self.tr("No one is left out.")
        for table in (self.included, self.left_out):
            table.setWordWrap(True)
        self._included_title, self._left_out_title = label(kind="heading"), label(kind="heading")
        self._go_on = button(self.tr("Analyse this cohort"), self.finished.emit, primary=True)
        self._table_state = EmptyState(
            "",
            self.tr("The cohort is whoever this table holds. Its rows are not added to the record."),
            button(self.tr("Analyse this table"), self.finished.emit, primary=True),
            button(self.tr("Open another"), self._open_table),
            button(self.tr("Use the record"), self._choose),
        )
        self.addWidget(self._record_page())
        self.addWidget(self._table_state)
        for signal in (
            self.diagnoses.itemChanged,
            self.groups.itemChanged,
            self.by_dates.toggled,
            self.first_day.dateChanged,
            self.last_day.dateChanged,
            self.least_visits.valueChanged,
            self.simulated.currentIndexChanged,
            self.with_archived.toggled,
        ):
            signal.connect(self._choose)

    def refresh(self) -> None:
        """Patients and visits may have been added, changed or erased."""
        if not self._choice.cohort.table:
            self._choose()

    def use_table(self, path: Path) -> None:
        self._workspace.tasks.cancel(self)
        self._table_state.title.setText(path.name)
        self.setCurrentWidget(self._table_state)
        self._choice.choose(Cohort(table=path))

    def _record_page(self) -> QWidget:
        lists = (
            column(label(each.accessibleName()), each, spacing=4) for each in (self.diagnoses, self.groups)
        )
        ticks = row(*lists)
        ticks.setStretch(0, 3)
        ticks.setStretch(1, 2)
        numbers = form(
            (self.tr("Least number of visits"), self.least_visits), (self.tr("Patients"), self.simulated)
        )
        numbers.setVerticalSpacing(4)
        hint = label(self.tr("With nothing ticked, all are included."), "muted")
        dates = row(self.first_day, self.last_day)
        side = holding(column(ticks, hint, self.by_dates, dates, numbers, self.with_archived, spacing=4))
        side.setFixedWidth(_FORM_WIDTH_PX)
        tables = row(
            column(self._included_title, self.included),
            column(self._left_out_title, self.left_out),
            spacing=12,
        )
        tables.setStretch(0, 5)
        tables.setStretch(1, 3)
        actions = row(
            button(self.tr("Open a table instead"), self._open_table, "table"), STRETCH, self._go_on
        )
        return holding(row(side, column(tables, actions), spacing=16, margin=PAGE_PX))

    def _open_table(self) -> None:
        kinds = self.tr("Tables (*.csv *.tsv *.txt *.xlsx *.xls *.ods);;All files (*)")
        name, _ = QFileDialog.getOpenFileName(self, self.tr("Open a table"), "", kinds)
        if name:
            self.use_table(Path(name))

    def _choose(self) -> None:
        by_dates = self.by_dates.isChecked()
        for field in (self.first_day, self.last_day):
            field.setEnabled(by_dates)
        first_day, last_day = (
            cast(date, field.date().toPython()) if by_dates else None
            for field in (self.first_day, self.last_day)
        )
        criteria = Criteria(
            self.diagnoses.ticked,
            self.groups.ticked,
            first_day,
            last_day,
            self.least_visits.value(),
            bool(self.simulated.value),
            self.with_archived.isChecked(),
        )

        def refuse(message: str) -> None:
            self._show(Cohort(criteria))
            self._workspace.warn(message)

        clinic = self._workspace.clinic
        self._workspace.tasks.run(
            lambda: choose_cohort(clinic, criteria), self._show, on_failure=refuse, key=self
        )

    def _show(self, cohort: Cohort) -> None:
        everyone = [each.patient for each in cohort.members] + [each.patient for each in cohort.left_out]
        self.diagnoses.offer(patient.diagnosis for patient in everyone)
        self.groups.offer(patient.group for patient in everyone)
        self.included.show_rows(
            [
                (each.patient.code, each.patient.diagnosis, each.patient.group, str(len(each.visits)))
                for each in cohort.members
            ]
        )
        self.left_out.show_rows([(each.patient.code, each.reason) for each in cohort.left_out])
        included = (
            self.tr("Included: {count}") if everyone else self.tr("No patients: add some, or open a table")
        )
        self._included_title.setText(included.format(count=len(cohort.members)))
        self._left_out_title.setText(self.tr("Left out: {count}").format(count=len(cohort.left_out)))
        self._go_on.setEnabled(bool(cohort.members))
        self.setCurrentIndex(0)
        self._choice.choose(cohort)


class _Ticks(QListWidget):
    """Texts to tick; a touch anywhere on a line does."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setWordWrap(True)
        self.setStyleSheet("QListWidget::indicator:unchecked { border: 1px solid gray; border-radius: 2px; }")
        self.setSelectionMode(QListWidget.SelectionMode.MultiSelection)
        self.itemSelectionChanged.connect(self._tick_selected)
        self._texts: list[str] = []

    @property
    def ticked(self) -> tuple[str, ...]:
        return tuple(text for at, text in enumerate(self._texts) if self.item(at).isSelected())

    def offer(self, texts: Iterable[str]) -> None:
        """What is ticked stays, even if no patient has it any more."""
        ticked = self.ticked
        spellings = {text.strip().casefold(): text.strip() for text in (*texts, *ticked)}
        offered = [spellings[key] for key in sorted(spellings, key=lambda key: (not key, key))]
        if offered == self._texts:
            return
        with QSignalBlocker(self):
            self.clear()
            self._texts = offered
            for text in offered:
                item = QListWidgetItem(text or self.tr("Not given"), self)
                item.setFlags(Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable)
                item.setSelected(text in ticked)
            self._tick_selected()

    def _tick_selected(self) -> None:
        for item in map(self.item, range(self.count())):
            item.setCheckState(Qt.CheckState.Checked if item.isSelected() else Qt.CheckState.Unchecked)


def _day_field(name: str, day: QDate) -> QDateEdit:
    field = QDateEdit(day)
    field.setCalendarPopup(True)
    field.setDisplayFormat("yyyy-MM-dd")
    field.setKeyboardTracking(False)
    field.setAccessibleName(name)
    return field
