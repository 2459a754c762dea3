"""What drives them: the regression of the patterns on disease type and the 2-minute walk."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QPushButton

from algorithms.cohort.regression.outcome import DiseaseType, Drivers, Sampling
from app.pages.cohort.found_patterns import Found, FoundPatterns, ItemBox
from app.pages.cohort.long_work import LongWork
from app.pages.cohort.tab import CohortChoice, CohortTab, ExportButton
from app.services.pattern_models import PatternModels
from app.services.patterns import Study, study_drivers
from app.workspace import Workspace
from widgets.charts.words import tr
from widgets.cohort.choice_box import ChoiceBox
from widgets.cohort.driver_sections import driver_section
from widgets.cohort.exhibits import Section
from widgets.cohort.split_section import SplitSection
from widgets.controls import PAGE_PX, STRETCH, button, column, restyle, row

_TYPE_TEXT_PX = 260


class DriversTab(CohortTab):
    def __init__(self, workspace: Workspace, choice: CohortChoice, found: FoundPatterns) -> None:
        super().__init__(workspace, choice, tr("What drives them"))
        self._found = found
        self._of_cohort: Found | None = None
        self.disease_type = _TypeButton()
        self.sampling: ChoiceBox[Sampling] = ChoiceBox()
        self.sampling.setAccessibleName(self.tr("Length of each of the four chains"))
        self.sampling.offer(
            [
                (self.tr("{0:,} draws").format(draws), Sampling(warm_up=min(draws, 2000), draws=draws))
                for draws in (500, 2000, 10_000)
            ],
            Sampling(),
        )
        self.run = button(self.tr("Run the regression"), self._run, primary=True)
        self.export = ExportButton(self, self._in_view)
        self.item, self.work, self.view = ItemBox(found), LongWork(workspace), SplitSection()
        actions = row(self.item, STRETCH, self.disease_type, self.sampling, self.run, self.export)
        self.setLayout(column(actions, self.work, self.view, margin=PAGE_PX))
        found.changed.connect(self._follow)
        self.work.changed.connect(self._show)
        self._show()

    def sections(self) -> list[Section]:
        return self._found.of_cohort.driver_sections() if self._found.of_cohort else []

    def _in_view(self) -> list[Section]:
        shown, item = self._found.shown, self._found.item
        return (
            [driver_section(shown.patterns, shown.drivers, item)] if shown and shown.drivers and item else []
        )

    def _follow(self) -> None:
        if self._of_cohort is not self._found.of_cohort:
            self._of_cohort = self._found.of_cohort
            self.work.cancel()
            if self._of_cohort and self._of_cohort.study:
                self.disease_type.offer(self._of_cohort.study)
        self._show()

    def _show(self) -> None:
        shown, sections = self._found.shown, self._in_view()
        can_run = bool(shown and shown.study and shown.patterns.items)
        self.disease_type.setVisible(can_run)
        for control in (self.disease_type, self.sampling, self.run):
            control.setEnabled(can_run and not self.work.is_running)
        restyle(self.run, primary=not sections)
        self.export.setEnabled(any(each.figures for each in sections))
        if sections:
            self.view.show_section(sections[0])
        elif self.work.is_running:
            self.view.show_advice(self.tr("Sampling"), self.tr("You can work on other pages meanwhile."))
        elif can_run:
            advice = self.tr(
                "The regression asks whether disease type and the 2-minute walk go with each cluster. "
                "Choose which patients to set against the rest, then run it."
            )
            self.view.show_advice(self.tr("Who shows which pattern?"), advice)
        elif shown and shown.saved:
            advice = self.tr("Under Patterns, choose This cohort and find its patterns to run one.")
            self.view.show_advice(self.tr("This model was saved with no regression"), advice)
        else:
            self.view.show_advice(self.tr("No patterns yet"), self.tr("Find them first, under Patterns."))

    def _run(self) -> None:
        found, disease_type, sampling = self._of_cohort, self.disease_type.value, self.sampling.value
        if not (found and (study := found.study) and sampling):
            return

        def finish(drivers: Drivers) -> None:
            found.drivers = drivers
            if entry := found.saved:
                self.workspace.tasks.run(
                    lambda: PatternModels(self.workspace.clinic).add_drivers(entry, drivers)
                )
            self._show()

        self.work.start(
            lambda stage: study_drivers(study, disease_type, sampling, stage(tr("Sampling each item"))),
            finish,
        )


class _TypeButton(QPushButton):
    """Its menu ticks the diagnoses, or else the groups, that are set against the rest."""

    def __init__(self) -> None:
        super().__init__()
        self.value = DiseaseType()
        self._menu = QMenu(self)
        self._menu.setStyleSheet("QMenu::item { padding: 13px 20px; }")
        self.setMenu(self._menu)

    def offer(self, study: Study) -> None:
        self._menu.clear()
        for by_group, pattern in ((False, self.tr("{0} ({1})")), (True, self.tr("Group {0} ({1})"))):
            for name, patients in study.types(by_group=by_group).items():
                action = self._menu.addAction(pattern.format(name, patients).replace("&", "&&"))
                action.setCheckable(True)
                action.setData((name, by_group))
                action.triggered.connect(lambda _, each=(name, by_group): self._tick(*each))
            self._menu.addSeparator()
        self._take(study.usual_type())

    def _tick(self, name: str, by_group: bool) -> None:
        kept = set(self.value.values) if by_group == self.value.by_group else set()
        self._take(DiseaseType(tuple(sorted(kept ^ {name})), by_group))

    def _take(self, value: DiseaseType) -> None:
        self.value = value
        for action in self._menu.actions():
            name, by_group = action.data() or ("", None)
            action.setChecked(by_group == value.by_group and name in value.values)
        words = self.fontMetrics().elidedText(value.words, Qt.TextElideMode.ElideRight, _TYPE_TEXT_PX)
        text = self.tr("{0} against the rest").format(words) if words else self.tr("No disease type")
        self.setText(text.replace("&", "&&"))
