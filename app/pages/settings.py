"""The Settings page: the clinic's name, the appearance, and where the record lives."""

from typing import Any, cast

from PySide6.QtWidgets import QApplication, QComboBox, QLineEdit, QWidget

from app import __version__
from app.workspace import Workspace
from widgets.controls import STRETCH, Card, column, form, label
from widgets.theme import APPEARANCES, apply_theme


class SettingsPage(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.clinic_name = QLineEdit(placeholderText=self.tr("Printed at the top of reports"))
        self.appearance = QComboBox()
        self.appearance.addItems([self.tr("Follow the system"), self.tr("Light"), self.tr("Dark")])
        fields = form(
            (self.tr("Clinic name"), self.clinic_name),
            (self.tr("Appearance"), self.appearance),
        )
        about = Card(
            label(f"Gaitside {__version__}", "heading"),
            label(
                self.tr("The record is kept in {folder}.").format(folder=workspace.clinic.folder), wrap=True
            ),
            label(self.tr("Gaitside is not a certified medical device."), "muted"),
        )
        self.setLayout(column(label(self.tr("Settings"), "title"), Card(fields), about, STRETCH, margin=16))
        self.setMaximumWidth(760)

        self.clinic_name.editingFinished.connect(self._save)
        self.appearance.activated.connect(self._save)
        workspace.tasks.run(lambda: workspace.clinic.settings.get("general"), self._show, key=self)

    def _show(self, stored: dict[str, Any]) -> None:
        self.clinic_name.setText(stored.get("clinic_name", ""))
        self.appearance.setCurrentIndex(APPEARANCES.index(stored.get("appearance", "system")))

    def _save(self) -> None:
        appearance = APPEARANCES[self.appearance.currentIndex()]
        general = {"clinic_name": self.clinic_name.text().strip(), "appearance": appearance}
        apply_theme(cast(QApplication, QApplication.instance()), appearance)
        self._workspace.tasks.run(lambda: self._workspace.clinic.settings.put("general", general))
