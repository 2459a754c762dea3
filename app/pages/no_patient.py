"""What a page that belongs to a patient shows while none is open."""

from PySide6.QtWidgets import QPushButton

from app.workspace import Workspace
from widgets.charts.words import tr
from widgets.controls import EmptyState, button


def no_patient(workspace: Workspace, advice: str, *other_actions: QPushButton) -> EmptyState:
    choose = button(tr("Choose a patient"), lambda: workspace.page_requested.emit("patients"), primary=True)
    return EmptyState(tr("No patient is open"), advice, choose, *other_actions)
