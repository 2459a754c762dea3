"""What the steps of the Pointing page share about the open patient."""

from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from datetime import date

from PySide6.QtCore import QObject, Signal

from algorithms.pointing.calibration import Calibration, CalibrationOptions, MuscleRange
from algorithms.pointing.settings import ControlSettings, muscle_name
from app.services.emg_input import EmgInput
from app.services.pointing import Check, PointingRecord, Preferences, SensorCalibration
from app.services.pointing_sensors import assign_in_order, connect_simulated_user, emg_sensors
from app.workspace import Workspace
from devices.simulators.pointing_user import SimulatedUser


class PointingState(QObject):
    changed = Signal()
    loaded = Signal()
    """Another patient's settings have been read, or there is no patient."""

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(parent)
        self.workspace = workspace
        self.session = workspace.live.session
        self.record: PointingRecord | None = None
        """None until the open patient's settings have been read."""
        self.settings, self.options = ControlSettings(), CalibrationOptions()
        self.check: Check | None = None
        self.settings_problem = ""
        """Why the muscles on screen cannot be used, while they cannot."""
        self._made: SensorCalibration | None = None
        self._made_on = date.today()
        self._simulated: tuple[SimulatedUser, str] | None = None
        self._last_save: Future[None] | None = None
        workspace.patient_changed.connect(self.load)
        workspace.live.devices_changed.connect(self.changed)

    @property
    def user(self) -> SimulatedUser | None:
        """The simulated user, while its device is connected."""
        addresses = [device.address for device in self.session.setup.devices]
        return self._simulated[0] if self._simulated and [self._simulated[1]] == addresses else None

    @property
    def calibration(self) -> Calibration:
        """Of those muscles for which it still holds."""
        made, inputs = self._made, self._inputs()
        if made is None or made.calibration.options != self.options or self._made_on != date.today():
            return Calibration(self.options, {})
        ranges = made.calibration.muscles
        holding = (role for role in self.settings.roles if role in ranges)
        return Calibration(
            self.options,
            {role: ranges[role] for role in holding if inputs.get(role) == made.inputs.get(role, "")},
        )

    def sensor_problem(self) -> str:
        if self.settings_problem:
            return self.settings_problem
        if not emg_sensors(self.session):
            return self.tr("No EMG device is connected. In step 1, connect one or start the simulated user.")
        if bare := [role for role in self.settings.roles if role not in self._inputs()]:
            return self.tr("The {muscle} has no sensor. Give it one under Muscles.").format(
                muscle=muscle_name(bare[0])
            )
        return ""

    def control_problem(self) -> str:
        """Why the muscles cannot drive a cursor yet. Empty if they can."""
        is_calibrated = len(self.calibration.muscles) == len(self.settings.roles)
        return self.sensor_problem() or ("" if is_calibrated else self.tr("Calibrate the muscles first."))

    def emg_input(self) -> EmgInput:
        return EmgInput(self.session, self.settings, self.calibration)

    def load(self) -> None:
        patient, tasks = self.workspace.patient, self.workspace.tasks
        if patient and self.record and patient.id == self.record.patient_id:
            return
        self.record = self._made = self.check = None
        tasks.cancel(self)
        self.loaded.emit()
        if patient is None:
            return
        record, today = PointingRecord(self.workspace.clinic, patient.id), date.today()

        def take(stored: tuple[Preferences, SensorCalibration | None, Check | None]) -> None:
            preferences, self._made, self.check = stored
            self.record, self._made_on, self.settings_problem = record, today, ""
            self.settings, self.options = preferences.control, preferences.calibration
            self._dress_user()
            self.loaded.emit()
            self.changed.emit()

        tasks.run(
            lambda: (record.preferences(), record.calibration_on(today), record.check_on(today)),
            take,
            key=self,
        )

    def choose(self, settings: ControlSettings, options: CalibrationOptions) -> None:
        if (settings, options) != (self.settings, self.options):
            self.settings, self.options = settings, options
            self.save(lambda record: record.save_preferences(Preferences(settings, options)))
            self._dress_user()
        self.changed.emit()

    def set_ranges(self, ranges: dict[str, MuscleRange]) -> None:
        calibration = replace(self.calibration, muscles=ranges)
        self._made = made = SensorCalibration(calibration, self._inputs(), self.session.is_simulated)
        self._made_on = date.today()
        self.save(lambda record: record.add_calibration(made))
        self.changed.emit()

    def set_check(self, check: Check) -> None:
        self.check = check
        self.save(lambda record: record.add_check(check))
        self.changed.emit()

    def save(
        self,
        write: Callable[[PointingRecord], object],
        on_done: Callable[[], object] = lambda: None,
        on_failure: Callable[[str], object] | None = None,
    ) -> None:
        """In the background, after every earlier save, to the patient who is open now."""
        if (record := self.record) is None:
            return
        done: Future[None] = Future()
        earlier, self._last_save = self._last_save, done

        def work() -> None:
            try:
                if earlier:
                    earlier.result()
                write(record)
            finally:
                done.set_result(None)

        self.workspace.tasks.run(work, lambda _: on_done(), on_failure=on_failure)

    def start_simulated_user(self) -> None:
        user = SimulatedUser()

        def connect() -> None:
            connect_simulated_user(self.session, user, self.settings.roles)
            self._simulated = user, self.session.setup.devices[0].address

        self.workspace.live.change(connect)

    def _dress_user(self) -> None:
        if (user := self.user) and not set(self.settings.roles) <= self._inputs().keys():
            user.worn = tuple(dict.fromkeys((*user.worn, *self.settings.roles)))
            if len(user.worn) > len(emg_sensors(self.session)):
                user.worn = self.settings.roles
            self.workspace.live.change(lambda: assign_in_order(self.session, user.worn))

    def _inputs(self) -> dict[str, str]:
        return {sensor.role: sensor.identity for sensor in emg_sensors(self.session) if sensor.role}
