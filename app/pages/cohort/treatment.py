"""Does treatment work: put a question to the cohort, and see the answer."""

from collections.abc import Sequence

from PySide6.QtGui import QShowEvent

from app.pages.cohort.question_form import QuestionForm
from app.pages.cohort.tab import CohortChoice, CohortTab, ExportButton
from app.pages.cohort.table_layout import Layout, LayoutForm, Reading, read_table
from app.reports.treatment import treatment_section
from app.services.treatment.answering import answer
from app.services.treatment.dataset import Dataset
from app.services.treatment.from_record import dataset_of_record
from app.services.treatment.gathering import gather
from app.services.treatment.kept import keep
from app.services.treatment.question import Question
from app.workspace import Workspace
from widgets.charts.words import tr
from widgets.cohort.exhibits import Section
from widgets.cohort.section_view import SectionView
from widgets.controls import PAGE_PX, STRETCH, button, column, holding, label, row, scrolling

_FORM_WIDTH_PX = 350
_NOTHING = Dataset("", {}, ())


class TreatmentTab(CohortTab):
    def __init__(self, workspace: Workspace, choice: CohortChoice) -> None:
        super().__init__(workspace, choice, tr("Does treatment work"))
        self._dataset = _NOTHING
        self._problem = ""
        self._answered: dict[Question, Section] = {}
        self._is_running = False
        self.table_layout, self.form, self.view = LayoutForm(), QuestionForm(), SectionView()
        self.run = button(self.tr("Run the analysis"), self._run, primary=True)
        self.export = ExportButton(self, lambda: [self.view.section] if self.view.section else [])
        self._tally = label(kind="muted", wrap=True)
        fields = scrolling(holding(column(self.table_layout, self.form, STRETCH, spacing=4)))
        side = holding(column(fields, self._tally, row(self.run, self.export)))
        side.setFixedWidth(_FORM_WIDTH_PX)
        self.setLayout(row(side, self.view, spacing=12, margin=PAGE_PX))
        self.form.changed.connect(self._show)
        self.table_layout.changed.connect(self._start_anew)
        choice.changed.connect(self._follow_cohort)
        self._follow_cohort()

    def sections(self) -> Sequence[Section]:
        return list(self._answered.values())

    def showEvent(self, _event: QShowEvent) -> None:
        self._load()  # Scores may have been entered meanwhile.

    def _follow_cohort(self) -> None:
        self.table_layout.chosen = Layout()
        self.table_layout.hide()
        self._start_anew()

    def _start_anew(self) -> None:
        self.workspace.tasks.cancel(self)
        self._dataset, self._problem, self._answered = _NOTHING, "", {}
        self._show()
        if self.isVisible():
            self._load()

    def _load(self) -> None:
        clinic, cohort, layout = self.workspace.clinic, self.choice.cohort, self.table_layout.chosen
        run, description = self.workspace.tasks.run, self.tr("Reading the scores…")
        if table := cohort.table:
            run(lambda: read_table(table, layout), self._take_reading, description=description, key=self)
        else:
            run(lambda: dataset_of_record(clinic, cohort), self._take, description=description, key=self)

    def _take_reading(self, reading: Reading) -> None:
        self.table_layout.show_reading(reading)
        self.table_layout.show()
        if isinstance(reading.result, Dataset):
            self._take(reading.result)
        else:
            self._take(_NOTHING, str(reading.result))

    def _take(self, dataset: Dataset, problem: str = "") -> None:
        if dataset != self._dataset:
            self._dataset, self._answered = dataset, {}
        self._problem = problem
        self.form.show_dataset(dataset)

    def _show(self) -> None:
        """An answer is only ever shown beside the question that it answers."""
        question = self.form.question if self._dataset.rows else None
        section = self._answered.get(question) if question else None
        self.form.setEnabled(bool(self._dataset.rows))
        self.run.setEnabled(question is not None and section is None and not self._is_running)
        self.export.setEnabled(section is not None)
        self._tally.setText(self.tr("Analyses for the report: {count}").format(count=len(self._answered)))
        if section is None:
            self.view.show_advice(*self._advice(question))
        elif section is not self.view.section:
            self.view.show_section(section)

    def _advice(self, question: Question | None) -> tuple[str, str]:
        if self._problem:
            return self.tr("The table cannot be used yet"), self._problem
        if not self._dataset.rows:
            return self.tr("No patients yet"), self.tr("Choose a cohort, or open a table, in the first tab.")
        if question is None:
            advice = self.tr(
                "Enter scores on the Progress page, give patients a group, or ask another question."
            )
            return self.tr("Nothing to test for this question"), advice
        return self.tr("Ready"), self.tr(
            "Run the analysis. It is kept in the record and added to the report."
        )

    def _run(self) -> None:
        clinic, cohort, dataset = self.workspace.clinic, self.choice.cohort, self._dataset
        if (question := self.form.question) is None:
            return

        def work() -> Section:
            answered = answer(gather(dataset, question))
            if answered.outcome:
                keep(clinic, cohort, answered)
            return treatment_section(answered)

        def finish(section: Section) -> None:
            if dataset == self._dataset:
                self._answered[question] = section
            self._set_running(False)

        def fail(message: str) -> None:
            self._set_running(False)
            self.workspace.warn(message)

        self._set_running(True)
        self.workspace.tasks.run(work, finish, on_failure=fail, description=self.tr("Running the analysis…"))

    def _set_running(self, is_running: bool) -> None:
        self._is_running = is_running
        self._show()
