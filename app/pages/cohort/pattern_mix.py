"""The open patient's mix of gait patterns over time, under the saved models."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from algorithms.cohort.patterns.items import Item
from app.pages.cohort.long_work import LongWork
from app.reports.pattern_mix import mix_sections
from app.services.pattern_models import ModelEntry, PatternModels
from app.workspace import Workspace
from widgets.charts.words import tr
from widgets.cohort.choice_box import ChoiceBox
from widgets.cohort.exhibits import Section
from widgets.cohort.pattern_charts import item_name
from widgets.cohort.split_section import SplitSection
from widgets.controls import PAGE_PX, STRETCH, column, row


class PatternMix(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._models = workspace, PatternModels(workspace.clinic)
        self._sections: dict[Item, Section] = {}
        self.model: ChoiceBox[ModelEntry] = ChoiceBox()
        self.model.setAccessibleName(self.tr("Saved model"))
        self.item: ChoiceBox[Item] = ChoiceBox()
        self.item.setAccessibleName(self.tr("Item"))
        for box in (self.model, self.item):
            box.setMinimumContentsLength(22)
        self.work, self.view = LongWork(workspace), SplitSection()
        self.setLayout(column(row(self.model, self.item, STRETCH), self.work, self.view, margin=PAGE_PX))
        self.model.currentIndexChanged.connect(self._place)
        self.item.currentIndexChanged.connect(self._show_item)
        workspace.patient_changed.connect(self._refresh)
        workspace.record_changed.connect(self._refresh)
        self._refresh()

    def showEvent(self, _event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        self._clear()
        if self.isVisible():
            self._workspace.tasks.run(self._models.entries, self._offer_models, key=self)

    def _clear(self) -> None:
        self.work.cancel()
        self._sections = {}
        self.item.hide()
        self.view.show_advice("", "")

    def _offer_models(self, entries: list[ModelEntry]) -> None:
        patient = self._workspace.patient
        fitting = (each for each in entries if patient and each.simulated == patient.simulated)
        marked = self.tr("{name} (simulated)")
        names = [marked.format(name=each.name) if each.simulated else each.name for each in entries]
        self.model.offer(list(zip(names, entries, strict=True)), next(fitting, None))
        self.model.setVisible(bool(entries))
        self._place()

    def _place(self) -> None:
        self._clear()
        clinic, patient, entry = self._workspace.clinic, self._workspace.patient, self.model.value
        if entry is None:
            advice = self.tr("Find a cohort's patterns on the Cohort page, and save them as a model.")
            self.view.show_advice(self.tr("No saved model"), advice)
        elif patient:
            self.work.start(
                lambda stage: mix_sections(clinic, patient, entry, stage(tr("Placing the visits"))),
                self._take,
            )

    def _take(self, sections: dict[Item, Section]) -> None:
        self._sections = sections
        drawn = (item for item, section in sections.items() if section.figures)
        self.item.offer([(item_name(item), item) for item in sections], next(drawn, None))
        self.item.show()
        self._show_item()

    def _show_item(self) -> None:
        if (item := self.item.value) and item in self._sections:
            self.view.show_section(self._sections[item])
