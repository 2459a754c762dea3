"""What a page shows while no device is connected: the ways to get signals, the likeliest first."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QPushButton, QWidget

from app.services.setups import SavedSetups
from app.workspace import Workspace
from devices.simulators.gaits import GAITS
from widgets.controls import STRETCH, button, column, confirm, holding, label, restyle, row
from widgets.icons import icon
from widgets.theme import theme


class ConnectPrompt(QWidget):
    def __init__(self, workspace: Workspace, set_up: QPushButton) -> None:
        """`set_up` leads to adding real devices."""
        super().__init__()
        self._workspace = workspace
        self._saved = SavedSetups(workspace.clinic)
        self.setups, self.gaits = QComboBox(), QComboBox()
        for choice, name in ((self.setups, self.tr("Saved set-up")), (self.gaits, self.tr("Simulated gait"))):
            choice.setAccessibleName(name)
            choice.setFixedWidth(240)
        for key in GAITS:
            self.gaits.addItem(key.replace("-", " ").capitalize(), key)
        self._simulate = button(
            self.tr("Start simulated sensors"), lambda: workspace.live.simulate(self.gaits.currentData())
        )
        connect = button(
            self.tr("Connect"),
            lambda: workspace.live.connect_saved(self.setups.currentText()),
            "link-variant",
            primary=True,
        )
        forget = button(self.tr("Forget"), self._forget, "delete-outline")
        self._saved_row = holding(
            row(STRETCH, label(self.tr("Saved set-up")), self.setups, connect, forget, STRETCH)
        )
        title, self._advice = (
            label(self.tr("No sensors are connected"), "title"),
            label(kind="muted", wrap=True),
        )
        for text in (title, self._advice):
            text.setAlignment(Qt.AlignmentFlag.AlignCenter)
        simulated_row = row(STRETCH, label(self.tr("Simulated gait")), self.gaits, self._simulate, STRETCH)
        rows = (self._saved_row, simulated_row, row(STRETCH, set_up, STRETCH))
        self.setLayout(column(STRETCH, title, self._advice, *rows, STRETCH, spacing=14, margin=24))
        self._list(([], None))

    def showEvent(self, event: QShowEvent) -> None:
        self._read_names()

    def _read_names(self) -> None:
        saved = self._saved
        self._workspace.tasks.run(lambda: (saved.names(), saved.last_used()), self._list, key=self)

    def _list(self, saved: tuple[list[str], str | None]) -> None:
        names, last_used = saved
        self.setups.clear()
        self.setups.addItems(names)
        self.setups.setCurrentText(last_used or "")
        self._saved_row.setVisible(bool(names))
        restyle(self._simulate, primary=not names)
        self._simulate.setIcon(icon("play", None if names else theme().surface))
        self._advice.setText(
            self.tr("Switch the sensors on, then connect a saved set-up.")
            if names
            else self.tr("Add your sensors. With no hardware at hand, try everything on a simulated patient.")
        )

    def _forget(self) -> None:
        name = self.setups.currentText()
        question = self.tr("Forget the set-up “{name}” and its calibrations?").format(name=name)
        if confirm(self, question, self.tr("Forget")):
            self._workspace.tasks.run(partial(self._saved.delete, name), lambda _: self._read_names())
