"""Analyses that were run earlier, on whichever cohort."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QListWidget

from app.pages.cohort.tab import CohortChoice, CohortTab, ExportButton, save_report
from app.reports.treatment import treatment_section
from app.services.treatment.kept import Kept, kept_analyses, reopen
from app.services.treatment.wording import title
from app.workspace import Workspace
from widgets.charts.words import tr
from widgets.cohort.exhibits import Section
from widgets.cohort.section_view import SectionView
from widgets.controls import PAGE_PX, button, column, holding, row

_LIST_WIDTH_PX = 350


class KeptTab(CohortTab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, CohortChoice(workspace), tr("Earlier analyses"))
        self._kept: list[Kept] = []
        self.list, self.view = QListWidget(), SectionView()
        self.list.setWordWrap(True)
        self.list.setSpacing(5)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setAccessibleName(self.title)
        self.list.currentRowChanged.connect(self._open)
        self.print = button(
            self.tr("Report this one"),
            lambda: save_report(workspace, self, None, self.sections()),
            "file-pdf-box",
        )
        self.export = ExportButton(self)
        side = holding(column(self.list, row(self.print, self.export)))
        side.setFixedWidth(_LIST_WIDTH_PX)
        self.setLayout(row(side, self.view, spacing=12, margin=PAGE_PX))

    def sections(self) -> list[Section]:
        return [self.view.section] if self.view.section else []

    def showEvent(self, _event: QShowEvent) -> None:
        clinic = self.workspace.clinic
        self._show_list([])
        self.workspace.tasks.run(lambda: kept_analyses(clinic), self._show_list, key=self.list)

    def _show_list(self, kept: list[Kept]) -> None:
        self.list.clear()
        self._kept = kept
        for each in kept:
            marking = self.tr(" · simulated") if each.sample.simulated else ""
            self.list.addItem(f"{title(each.sample)}\n{each.made_at:%Y-%m-%d %H:%M} · n = {each.n}{marking}")
        if kept:
            self.list.setCurrentRow(0)
        else:
            self._show(None)

    def _open(self, index: int) -> None:
        self.workspace.tasks.cancel(self)
        if index < 0:
            return
        clinic, kept = self.workspace.clinic, self._kept[index]
        when = self.tr("Run on {day}.").format(day=kept.made_at.date())

        def read() -> Section:
            section = treatment_section(reopen(clinic, kept))
            return replace(section, findings=[*section.findings, f"{when} {kept.sample.source}"])

        self.workspace.tasks.run(read, self._show, key=self)

    def _show(self, section: Section | None) -> None:
        for action in (self.print, self.export):
            action.setEnabled(section is not None)
        if section:
            self.view.show_section(section)
        else:
            advice = self.tr("Whatever you run under “Does treatment work” is kept here.")
            self.view.show_advice(self.tr("No analyses yet"), advice)
