"""The preview of a table of scores: its questions, its faults, and what each row would do."""

from pathlib import Path

from PySide6.QtWidgets import QComboBox, QWidget

from algorithms.clinical.measures import Value
from app.pages.asking import outcome_or_question
from app.pages.saving_dialog import SavingDialog
from app.services.exchange.score_table import value_text
from app.services.exchange.table_import import Fate, OnDifference, TablePlan, import_table, preview_table
from app.services.measures import Catalog, load_catalog
from app.workspace import Workspace
from devices.files.questions import Ambiguous
from widgets.charts.words import tr
from widgets.controls import STRETCH, TextTable, button, column, label, restyle, row

_MOST_SHOWN = 1000
_MOST_NAMED = 10
_ORDER = (Fate.DIFFERS, Fate.NEW, Fate.SUPERSEDED, Fate.PRESENT)


class TableDialog(SavingDialog):
    def __init__(self, workspace: Workspace, path: Path, parent: QWidget) -> None:
        super().__init__(workspace, tr("Import {name}").format(name=path.name), parent)
        self._path = path
        self._answers: dict[str, str] = {}
        self._topic = ""
        self._plan: TablePlan | None = None

        self._headline = label(kind="title", wrap=True)
        self._summary = label(wrap=True)
        self._warnings = label(kind="warning", wrap=True)
        self.answer = QComboBox(placeholderText=self.tr("Choose"))
        self.answer.setAccessibleName(self.tr("Your answer"))
        headers = ("Line", "Patient", "Date", "Measure", "Value", "What happens")
        self.rows = TextTable(self.tr("Preview"), [self.tr(each) for each in headers])
        self.problems = TextTable(self.tr("Lines to correct"), [self.tr("Line"), self.tr("What is wrong")])
        self.on_difference = QComboBox(placeholderText=self.tr("Where values differ…"))
        self.on_difference.setAccessibleName(self.tr("Where values differ"))
        self.on_difference.addItem(self.tr("Keep the record's values"), OnDifference.KEEP)
        self.on_difference.addItem(self.tr("Correct them to the table's"), OnDifference.REPLACE)
        self.import_button = button(self.tr("Import"), self._import, primary=True)
        buttons = row(
            button(self.tr("Read again"), self._start_over, "refresh"),
            STRETCH,
            self.on_difference,
            button(self.tr("Close"), self.reject),
            self.import_button,
        )
        layout = column(self._headline, self._summary, self._warnings, self.answer, margin=16, spacing=10)
        for table in (self.rows, self.problems):
            layout.addWidget(table, 1000)
        layout.addStretch(1)
        layout.addLayout(buttons)
        self.setLayout(layout)
        self.resize(1100, 620)

        self.answer.activated.connect(self._take_answer)
        self.on_difference.currentIndexChanged.connect(self._allow_import)
        self._read()

    def _start_over(self) -> None:
        self._answers.clear()
        self._read()

    def _take_answer(self) -> None:
        self._answers[self._topic] = self.answer.currentData()
        self._read()

    def _read(self) -> None:
        clinic, path, answers = self._workspace.clinic, self._path, dict(self._answers)
        read = outcome_or_question(lambda: (preview_table(clinic, path, answers), load_catalog(clinic)))
        self._say(self.tr("Reading {name}…").format(name=path.name))
        self._workspace.tasks.run(read, self._show, on_failure=self._refuse, key=self)

    def _say(self, headline: str, summary: str = "", *, is_bad: bool = False) -> None:
        """Clears all that the last state showed."""
        self._plan = None
        self._headline.setText(headline)
        self._summary.setText(summary)
        restyle(self._summary, kind="bad" if is_bad else "")
        for part in (self._warnings, self.answer, self.rows, self.problems, self.on_difference):
            part.hide()
        self.on_difference.setCurrentIndex(-1)
        self.import_button.setEnabled(False)

    def _refuse(self, message: str) -> None:
        self._say(self.tr("Nothing was imported"), message, is_bad=True)

    def _show(self, found: tuple[TablePlan, Catalog] | Ambiguous) -> None:
        if isinstance(found, Ambiguous):
            self._ask(found)
            return
        plan, catalog = found
        if plan.problems:
            self._show_problems(plan)
        else:
            self._show_rows(plan, catalog)
        self._warnings.setText("\n".join(plan.warnings))
        self._warnings.setVisible(bool(plan.warnings))

    def _ask(self, question: Ambiguous) -> None:
        self._say(question.question, self.tr("The file leaves this open. Your answer holds for all of it."))
        self._topic = question.topic
        self.answer.clear()
        for key, wording in question.choices.items():
            self.answer.addItem(wording, key)
        self.answer.show()
        self.answer.setFocus()

    def _show_problems(self, plan: TablePlan) -> None:
        self._say(
            self.tr("Lines to correct: {n}").format(n=len({each.line for each in plan.problems})),
            self.tr(
                "Nothing is imported until every line is right. "
                "Correct and save the file, then read it again."
            )
            + self._cut_note(len(plan.problems)),
        )
        self.problems.show_rows([(str(each.line), each.message) for each in plan.problems[:_MOST_SHOWN]])
        self.problems.show()

    def _show_rows(self, plan: TablePlan, catalog: Catalog) -> None:
        def worded(key: str, value: Value | None) -> str:
            return "" if value is None else f"{value_text(value)} {catalog[key].unit}".strip()

        new, differing = plan.count(Fate.NEW), plan.count(Fate.DIFFERS)
        headline = self.tr("New values: {n}").format(n=new) if new or differing else self.tr("Nothing new")
        self._say(headline, self._describe(plan) + self._cut_note(len(plan.rows)))
        fates = {
            Fate.NEW: self.tr("To be added"),
            Fate.PRESENT: self.tr("Already there"),
            Fate.SUPERSEDED: self.tr("Left out: corrected or withdrawn since"),
            Fate.DIFFERS: self.tr("Differs: the record has {value}"),
        }
        strangers, lines = set(plan.new_patients), []
        for each in sorted(plan.rows, key=lambda each: _ORDER.index(each.fate))[:_MOST_SHOWN]:
            given = each.row
            fate = fates[each.fate].format(
                value=worded(given.measure, each.recorded.value if each.recorded else None)
            )
            if each.fate is Fate.NEW and given.patient in strangers:
                fate = self.tr("To be added, for a new patient")
            title, value = catalog[given.measure].title, worded(given.measure, given.value)
            lines.append((str(given.line), given.patient, str(given.day), title, value, fate))
        self.rows.show_rows(lines)
        self.rows.show()
        self.on_difference.setVisible(bool(differing))
        self._plan = plan
        self._allow_import()

    def _describe(self, plan: TablePlan) -> str:
        codes = ", ".join(plan.new_patients[:_MOST_NAMED]) + (" …" * (len(plan.new_patients) > _MOST_NAMED))
        counts = (
            (len(plan.new_patients), self.tr("New patients, named by their codes: {n} ({codes}).")),
            (plan.count(Fate.DIFFERS), self.tr("Different from the record: {n}. Choose below which count.")),
            (plan.count(Fate.PRESENT), self.tr("Already there: {n}.")),
            (plan.count(Fate.SUPERSEDED), self.tr("Corrected or withdrawn since: {n}.")),
        )
        return " ".join(sentence.format(n=count, codes=codes) for count, sentence in counts if count)

    def _cut_note(self, count: int) -> str:
        return " " + self.tr("The first {n} are shown.").format(n=_MOST_SHOWN) if count > _MOST_SHOWN else ""

    def _allow_import(self) -> None:
        if plan := self._plan:
            is_chosen = self.on_difference.currentIndex() >= 0
            self.import_button.setEnabled(
                is_chosen if plan.count(Fate.DIFFERS) else bool(plan.count(Fate.NEW))
            )

    def _import(self) -> None:
        workspace, plan, chosen = self._workspace, self._plan, self.on_difference.currentData()
        if plan is None:
            return
        choice = OnDifference(chosen) if chosen else None

        def finish(_nothing: None) -> None:
            corrected = plan.count(Fate.DIFFERS) if choice is OnDifference.REPLACE else 0
            workspace.record_changed.emit()
            workspace.tell(
                self.tr("Values added: {new}. Corrected: {corrected}. New patients: {patients}.").format(
                    new=plan.count(Fate.NEW), corrected=corrected, patients=len(plan.new_patients)
                )
            )
            self.accept()

        self._say(self.tr("Importing…"))
        self._wait_for(lambda: import_table(workspace.clinic, plan, choice), finish, self._refuse)
