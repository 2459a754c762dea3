"""The fourth step: giving the patient the screen, or the desktop's pointer."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QWidget

from algorithms.pointing.targets import Task
from app.pages.pointing.desktop import DesktopCover
from app.pages.pointing.sitting import Sitting
from app.pages.pointing.state import PointingState
from widgets.controls import PAGE_PX, STRETCH, Card, button, column, confirm, holding, label, row
from widgets.pointing.words import task_name


class HandoverStep(QWidget):
    tested = Signal()

    def __init__(self, state: PointingState) -> None:
        super().__init__()
        self._state = state
        self.sitting: Sitting | None = None
        self.cover: DesktopCover | None = None
        self._by_emg = button(self.tr("Start with EMG"), lambda: self._sit(by_emg=True), primary=True)
        by_mouse = button(
            self.tr("Start with a mouse, as the baseline"), lambda: self._sit(by_emg=False), "mouse"
        )
        self._desktop = button(
            self.tr("Control the real pointer"), self._give_desktop, "cursor-default-click"
        )
        self._problem = label(kind="warning", wrap=True)
        self.simulated_task = QComboBox()
        self.simulated_task.addItems(list(map(task_name, Task)))
        self.simulated_task.setAccessibleName(self.tr("The simulated user chooses"))
        self._simulated_row = holding(row(label(self.tr("The simulated user chooses")), self.simulated_task))
        about_screen = self.tr(
            "It fills the second screen, if there is one. The patient chooses practice, 80 targets or the "
            "ring, and can pause, rest, repeat, lock the cursor and finish alone. Each trial is saved as it "
            "ends. To return here, press Esc."
        )
        about_desktop = self.tr(
            "The muscles move and click this computer's own pointer, in any program, until Esc is pressed. "
            "Gaitside is locked meanwhile. Close any other program that shows patients' data first."
        )
        screen = Card(
            label(self.tr("The patient's screen"), "title"),
            label(about_screen, wrap=True),
            row(self._by_emg, by_mouse, STRETCH, self._simulated_row),
            self._problem,
            spacing=12,
        )
        desktop = Card(
            label(self.tr("The real pointer"), "heading"),
            label(about_desktop, wrap=True),
            row(self._desktop, STRETCH),
            spacing=12,
        )
        self.setLayout(column(screen, desktop, STRETCH, margin=PAGE_PX))
        state.changed.connect(self._show)
        state.workspace.guard_leaving(self._take_back)

    def _show(self) -> None:
        problem = self._state.control_problem()
        self._problem.setText(problem)
        self._problem.setVisible(bool(problem))
        self._simulated_row.setVisible(self._state.user is not None)
        for each in (self._by_emg, self._desktop):
            each.setEnabled(not problem)

    def _sit(self, *, by_emg: bool) -> None:
        self._show()
        if not (by_emg and self._state.control_problem()):
            task = list(Task)[self.simulated_task.currentIndex()]
            self.sitting = Sitting(self._state, self, by_emg=by_emg, simulated_task=task)
            self.sitting.ended.connect(self.tested)
            self.sitting.ended.connect(self.sitting.deleteLater)

    def _give_desktop(self) -> None:
        self._show()
        question = self.tr("Let the patient's muscles move and click in every program? Esc stops it.")
        if not self._state.control_problem() and confirm(self, question, self.tr("Give control")):
            self.cover = DesktopCover(self._state, self)
            self.cover.show()
            self._state.workspace.lock_requested.emit()  # Esc ends the control, and anyone can press it.

    def _take_back(self) -> bool:
        """Always True: as a guard it only makes sure that nothing runs on, or is left unsaved."""
        if self.sitting:
            self.sitting.end()
        if self.cover:
            self.cover.control.stop()
        return True
