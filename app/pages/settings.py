"""The Settings page: the clinic's name, the appearance, and looking after the record."""

from typing import Any, cast

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QApplication, QComboBox, QLineEdit, QTabWidget, QWidget

from app import __version__
from app.pages.administration.accounts import AccountsTab
from app.pages.administration.backup import BackupTab
from app.pages.administration.trail import AuditTrail
from app.pages.exchange.panel import ExchangePanel
from app.workspace import Workspace
from widgets.controls import PAGE_PX, STRETCH, Card, column, form, holding, label
from widgets.icons import recolour_icons
from widgets.theme import APPEARANCES, apply_theme


class SettingsPage(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.clinic_name = QLineEdit(placeholderText=self.tr("Printed at the top of reports"))
        self.appearance = QComboBox()
        self.appearance.addItems([self.tr("Follow the system"), self.tr("Light"), self.tr("Dark")])
        self.patient_screen = QComboBox()
        fields = form(
            (self.tr("Clinic name"), self.clinic_name),
            (self.tr("Appearance"), self.appearance),
            (self.tr("The patient's screen"), self.patient_screen),
        )
        about = Card(
            label(f"Gaitside {__version__}", "heading"),
            label(
                self.tr("The record is kept in {folder}.").format(folder=workspace.clinic.folder), wrap=True
            ),
            label(self.tr("Gaitside is not a certified medical device."), "muted"),
        )
        general = holding(column(Card(fields), about, STRETCH, margin=PAGE_PX))
        for field in (self.clinic_name, self.appearance, self.patient_screen):
            field.setMaximumWidth(520)
        self.tabs = QTabWidget()
        self.tabs.addTab(general, self.tr("General"))
        if accounts := workspace.clinic.accounts:
            self.tabs.addTab(AccountsTab(workspace, accounts), self.tr("Accounts"))
        self.tabs.addTab(ExchangePanel(workspace), self.tr("Import and export"))
        self.tabs.addTab(BackupTab(workspace), self.tr("Backup"))
        self.tabs.addTab(AuditTrail(workspace), self.tr("Audit trail"))
        self.setLayout(column(self.tabs))

        self.clinic_name.editingFinished.connect(self._save)
        self.appearance.activated.connect(self._save)
        self.patient_screen.activated.connect(self._save_patient_screen)
        workspace.tasks.run(lambda: workspace.clinic.settings.get("general"), self._show, key=self)

    def showEvent(self, _event: QShowEvent) -> None:
        chosen = self._workspace.screens.patient_screen_name
        titles = {"": self.tr("The other screen, if there is one")}
        for screen in (each for each in QApplication.screens() if each.name()):
            titles[screen.name()] = f"{screen.name()} ({screen.size().width()} × {screen.size().height()})"
        titles.setdefault(chosen, self.tr("{screen} (not connected)").format(screen=chosen))
        self.patient_screen.clear()
        for name, title in titles.items():
            self.patient_screen.addItem(title, name)
        self.patient_screen.setCurrentIndex(self.patient_screen.findData(chosen))

    def _save_patient_screen(self) -> None:
        self._workspace.screens.patient_screen_name = self.patient_screen.currentData()
        self._workspace.tasks.run(self._workspace.screens.save)

    def _show(self, stored: dict[str, Any]) -> None:
        self.clinic_name.setText(stored.get("clinic_name", ""))
        self.appearance.setCurrentIndex(APPEARANCES.index(stored.get("appearance", "system")))

    def _save(self) -> None:
        appearance = APPEARANCES[self.appearance.currentIndex()]
        general = {"clinic_name": self.clinic_name.text().strip(), "appearance": appearance}
        apply_theme(cast(QApplication, QApplication.instance()), appearance)
        recolour_icons(self.window())
        self._workspace.tasks.run(lambda: self._workspace.clinic.settings.put("general", general))
