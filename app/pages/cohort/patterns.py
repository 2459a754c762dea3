"""Patterns: cluster the cohort's gait cycles, and save the clusters as a model."""

from dataclasses import replace
from datetime import date

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QInputDialog

from algorithms.cohort.patterns.outcome import MOST_CLUSTERS, PatternOptions
from algorithms.gait.options import Profile
from app.pages.cohort.found_patterns import Found, FoundPatterns, ItemBox
from app.pages.cohort.long_work import LongWork, Stages
from app.pages.cohort.tab import CohortChoice, CohortTab, ExportButton, save_report
from app.services.pattern_models import ModelEntry, PatternModels
from app.services.patterns import Study, cycles_of_cohort, study_patterns, study_stability
from app.workspace import Workspace
from widgets.charts.words import tr
from widgets.cohort.choice_box import ChoiceBox
from widgets.cohort.exhibits import Section
from widgets.cohort.split_section import SplitSection
from widgets.controls import PAGE_PX, STRETCH, button, column, confirm, restyle, row


class PatternsTab(CohortTab):
    def __init__(self, workspace: Workspace, choice: CohortChoice, found: FoundPatterns) -> None:
        super().__init__(workspace, choice, tr("Patterns"))
        self._found, self._models = found, PatternModels(workspace.clinic)
        self._is_saving = False
        self.source: ChoiceBox[ModelEntry | None] = ChoiceBox()
        self.source.setAccessibleName(self.tr("This cohort, or a saved model"))
        self.source.hide()
        self.source.currentIndexChanged.connect(self._open_source)
        self.count: ChoiceBox[int | None] = ChoiceBox()
        self.count.setAccessibleName(self.tr("Number of clusters"))
        counts = [(self.tr("{0} clusters").format(each), each) for each in range(2, MOST_CLUSTERS + 1)]
        self.count.offer([(self.tr("Best count"), None), *counts])
        self.published = QCheckBox(self.tr("As published"))
        self.run = button(self.tr("Find patterns"), self._run, primary=True)
        self.save = button(self.tr("Save model"), self._save)
        self.print = button(self.tr("Report this model"), self._print)
        self.retire = button(self.tr("Retire"), self._retire)
        self.export = ExportButton(self, self._in_view)
        self.item, self.work, self.view = ItemBox(found), LongWork(workspace), SplitSection()
        actions = (self.count, self.published, self.run, self.save, self.print, self.retire, self.export)
        self.setLayout(
            column(row(self.source, self.item, STRETCH, *actions), self.work, self.view, margin=PAGE_PX)
        )
        choice.changed.connect(self.work.cancel)
        found.changed.connect(self._show)
        self.work.changed.connect(self._show)
        self._show()

    def sections(self) -> list[Section]:
        return self._found.of_cohort.pattern_sections() if self._found.of_cohort else []

    def showEvent(self, _event: QShowEvent) -> None:
        self._list_models()

    def _in_view(self) -> list[Section]:
        shown, item = self._found.shown, self._found.item
        return [shown.section(item)] if shown and item else []

    def _show(self) -> None:
        shown, is_cohort = self._found.shown, self._found.shown is self._found.of_cohort
        if is_cohort and self.source.value:
            self.source.choose(None)
        for control in (self.count, self.published, self.run, self.save):
            control.setVisible(is_cohort)
        for control in (self.print, self.retire):
            control.setVisible(not is_cohort)
        for choice in (self.source, self.count, self.published, self.run):
            choice.setEnabled(not self.work.is_running)
        can_save = bool(shown and shown.patterns.items and not shown.saved and not self._is_saving)
        self.save.setEnabled(can_save and not self.work.is_running)
        restyle(self.run, primary=not can_save)
        restyle(self.save, primary=can_save)
        self.export.setEnabled(bool(shown and self._found.item in shown.patterns.items))
        if (sections := self._in_view()) and shown and not shown.patterns.items:
            remedy = self.tr("Record or import more walks. For scores, see Does treatment work.")
            self.view.show_advice(self.tr("Nothing to cluster"), f"{sections[0].findings[0]} {remedy}")
        elif sections:
            self.view.show_section(sections[0])
        elif self.work.is_running:
            self.view.show_advice(
                self.tr("Finding patterns"), self.tr("You can work on other pages meanwhile.")
            )
        else:
            advice = self.tr(
                "Find patterns sorts the cohort's gait cycles into clusters of like shape: loads, hip, knee, "
                "trunk and torques. It uses each visit with 15 steady strides of each leg."
            )
            self.view.show_advice(self.tr("How do these patients walk?"), advice)

    def _run(self) -> None:
        clinic, cohort = self.workspace.clinic, self.choice.cohort
        profile = Profile.PUBLISHED if self.published.isChecked() else Profile.DEFAULT
        options = PatternOptions(profile, self.count.value)

        def cluster(stage: Stages) -> Study:
            cycles = cycles_of_cohort(clinic, cohort, profile, stage(tr("1 of 3: reading the walks")))
            return study_patterns(
                cycles, replace(options, resamples=0), progress=stage(tr("2 of 3: clustering"))
            )

        self.work.start(cluster, lambda study: self._show_and_resample(study, options.resamples))

    def _show_and_resample(self, study: Study, resamples: int) -> None:
        """The clusters can be read, and regressed, while their stability is worked out."""
        found = Found(study.patterns, study)

        def finish(resampled: Study) -> None:
            found.patterns, found.study = resampled.patterns, resampled
            self._found.changed.emit()

        self._found.take(found)
        self.work.start(
            lambda stage: study_stability(
                study, resamples, stage(tr("3 of 3: testing the clusters' stability"))
            ),
            finish,
        )

    def _save(self) -> None:
        found, cohort = self._found.of_cohort, self.choice.cohort
        usual = self.tr("Patterns of {day}").format(day=date.today())
        name, agreed = QInputDialog.getText(
            self, self.tr("Save model"), self.tr("Name it after the cohort, not after a patient:"), text=usual
        )
        if not (agreed and found and (study := found.study)):
            return
        drivers = found.drivers

        def finish(entry: ModelEntry) -> None:
            found.saved = entry
            if (later := found.drivers) and later is not drivers:
                self.workspace.tasks.run(lambda: self._models.add_drivers(entry, later))
            self._set_saving(False)
            self._list_models()
            self.workspace.tell(
                self.tr("Saved. Each patient's Progress page now shows their mix of these clusters.")
            )

        def fail(message: str) -> None:
            self._set_saving(False)
            self.workspace.warn(message)

        self._set_saving(True)
        self.workspace.tasks.run(
            lambda: self._models.save(name, study, cohort.methods, drivers), finish, on_failure=fail
        )

    def _set_saving(self, is_saving: bool) -> None:
        self._is_saving = is_saving
        self._show()

    def _list_models(self) -> None:
        def offer(entries: list[ModelEntry]) -> None:
            self.source.offer([(self.tr("This cohort"), None), *((each.name, each) for each in entries)])
            self.source.setVisible(bool(entries))

        self.workspace.tasks.run(self._models.entries, offer, key=self.source)

    def _open_source(self) -> None:
        self.workspace.tasks.cancel(self)
        if entry := self.source.value:
            self.workspace.tasks.run(
                lambda: Found(self._models.patterns(entry), None, self._models.latest_drivers(entry), entry),
                self._found.show,
                key=self,
            )
        elif self._found.shown is not self._found.of_cohort:
            self._found.show(self._found.of_cohort)

    def _print(self) -> None:
        if (shown := self._found.shown) and (entry := shown.saved):
            saved = self.tr("The model “{0}” was saved on {1}.").format(entry.name, entry.saved_on)
            origin = Section(self.tr("The cohort"), [saved, entry.cohort], methods=[entry.cohort])
            sections = [
                replace(origin, simulated=entry.simulated),
                *shown.pattern_sections(),
                *shown.driver_sections(),
            ]
            save_report(self.workspace, self, None, sections)

    def _retire(self) -> None:
        question = self.tr("Retire this model? It will no longer be offered here or on the Progress page.")
        if (entry := self.source.value) and confirm(self, question, self.tr("Retire")):
            self.source.choose(None)
            self.workspace.tasks.run(lambda: self._models.retire(entry), lambda _: self._list_models())
