"""What the Cohort page's tabs share: the chosen cohort, and a button that exports what they show."""

from collections.abc import Callable, Sequence
from datetime import date
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QMenu, QWidget

from app.pages.saving import save_as
from app.reports.cohort import write_cohort_report
from app.reports.exhibits import write_figure, write_table
from app.services.cohort import Cohort
from app.services.letterhead import clinic_name
from app.workspace import Workspace
from widgets.cohort.exhibits import Section
from widgets.controls import Button
from widgets.icons import icon


class CohortChoice(QObject):
    changed = Signal()
    """Another cohort was chosen, or its members or visits changed: results of the last one must go."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.cohort = Cohort()

    def choose(self, cohort: Cohort) -> None:
        if cohort != self.cohort:
            self.cohort = cohort
            self.changed.emit()


class CohortTab(QWidget):
    def __init__(self, workspace: Workspace, choice: CohortChoice, title: str) -> None:
        super().__init__()
        self.workspace = workspace
        self.choice = choice
        self.title = title

    def sections(self) -> Sequence[Section]:
        """What has been run on the present cohort, for the PDF. It is painted on another thread."""
        return ()


class ExportButton(Button):
    """Offers each figure of the sections as SVG and PNG, and each table as CSV."""

    def __init__(self, tab: CohortTab, sections: Callable[[], Sequence[Section]] | None = None) -> None:
        super().__init__()
        self.setText(self.tr("Export"))
        self.setIcon(icon("export"))
        self._tab = tab
        self._sections = sections or tab.sections
        self._menu = QMenu(self)
        self._menu.aboutToShow.connect(self._fill_menu)
        self.setMenu(self._menu)

    def _fill_menu(self) -> None:
        self._menu.clear()
        for section in self._sections():
            simulated = section.simulated or self._tab.choice.cohort.simulated
            for figure in section.figures:
                for suffix in (".svg", ".png"):
                    self._offer(
                        figure.name, suffix, partial(write_figure, figure=figure, simulated=simulated)
                    )
            for table in section.tables:
                self._offer(table.name, ".csv", partial(write_table, table=table, simulated=simulated))
        if self._menu.isEmpty():
            self._menu.addAction(self.tr("Nothing to export yet")).setEnabled(False)

    def _offer(self, name: str, suffix: str, write: Callable[[Path], None]) -> None:
        action = self._menu.addAction(f"{name.replace('&', '&&')} ({suffix[1:].upper()})…")
        action.triggered.connect(
            lambda: save_as(self._tab.workspace, self, name, suffix, write, of_open_patient=False)
        )


def save_report(
    workspace: Workspace, parent: QWidget, cohort: Cohort | None, sections: Sequence[Section]
) -> None:
    def write(path: Path) -> None:
        write_cohort_report(path, cohort, sections, clinic_name(workspace.clinic))

    save_as(workspace, parent, f"cohort_{date.today()}", ".pdf", write, of_open_patient=False)
