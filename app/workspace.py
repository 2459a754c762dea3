"""What the pages share: the record, the open patient, the devices, and ways to reach the window."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from app.records.audit import Action
from app.records.clinic import Clinic
from app.records.patients import Patient
from app.screens import Screens
from app.tasks import Tasks

if TYPE_CHECKING:
    from app.live_control import LiveControl


class Workspace(QObject):
    patient_changed = Signal()
    """Another patient was opened, or this one's details were edited."""
    record_changed = Signal()
    """A recording or a result was added for the open patient."""
    page_requested = Signal(str)
    announced = Signal(str, bool)
    """A message for the notice bar, and whether it tells of a failure."""
    live_changed = Signal(str, bool)
    """The state of the recording (empty if none is being made), and whether the devices are simulated."""
    settings_changed = Signal()
    user_changed = Signal()
    """The screen was unlocked, perhaps by someone else."""
    lock_requested = Signal()
    restore_requested = Signal()
    closing = Signal()
    """Long work that can be done again should stop."""

    def __init__(self, clinic: Clinic, parent: QObject) -> None:
        super().__init__(parent)
        self.clinic = clinic
        self.locked = False
        self.screens = Screens(clinic.settings)
        self.tasks = Tasks(self)
        self.tasks.failed.connect(self.warn)
        self._patient: Patient | None = None
        self._leave_guards: list[Callable[[], bool]] = []
        self._live: LiveControl | None = None
        self.user_changed.connect(self._audit_viewing)

    @property
    def patient(self) -> Patient | None:
        return self._patient

    @property
    def live(self) -> "LiveControl":
        """Made on first use, since the device layer is slow to load."""
        if self._live is None:
            from app.live_control import LiveControl

            self._live = LiveControl(self)
        return self._live

    def open_patient(self, patient: Patient | None) -> bool:
        """False if the user chose to stay with the present one."""
        is_another = self._patient is not None and (patient is None or patient.id != self._patient.id)
        if is_another and not self.may_leave():
            return False
        if patient != self._patient:
            is_first = self._patient is None
            self._patient = patient
            if is_first or is_another:
                self._audit_viewing()
            self.patient_changed.emit()
        return True

    def guard_leaving(self, guard: Callable[[], bool]) -> None:
        """The guard is asked before the patient changes or the window closes, and may refuse."""
        self._leave_guards.append(guard)

    def may_leave(self) -> bool:
        return all(guard() for guard in self._leave_guards)

    def shut_down(self) -> None:
        """Waits for every save, and stops the devices and simulators."""
        self.closing.emit()
        self.tasks.shut_down()
        if self._live:
            self._live.close()

    def tell(self, message: str) -> None:
        self.announced.emit(message, False)

    def warn(self, message: str) -> None:
        self.announced.emit(message, True)

    def _audit_viewing(self) -> None:
        if patient := self._patient:
            self.tasks.run(lambda: self.clinic.audit.add(Action.VIEWED, "record", patient.id))
