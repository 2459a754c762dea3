"""The window's hold on the live session. Every page reaches it as `workspace.live`."""

from collections import Counter
from collections.abc import Callable, Iterable
from datetime import date
from typing import TYPE_CHECKING, cast
from uuid import UUID

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QApplication, QWidget

from algorithms.errors import GaitsideError, UnusableSignal
from algorithms.gait.live import HISTORY_S, StrideTracker
from algorithms.gait.posture import with_derived_channels
from algorithms.recording import Event, Recording
from algorithms.roles import DEGREES, INSOLE_SITES, JOINTS, SEGMENTS, Side, unit_of
from app.records.patients import Patient, Visit
from app.services.live import LiveSession
from app.services.recorder import Recorder, RecorderState
from app.services.setups import SavedSetups
from devices.live.device import DeviceState
from devices.setup import Setup
from devices.simulators.gaits import GAITS
from devices.simulators.patient import STAND, WALK, Activity
from widgets.controls import confirm
from widgets.live.lanes import clock_text

if TYPE_CHECKING:
    from app.workspace import Workspace

_POLL_MS = 250
_MOVEMENT_ROLES = (
    *(side.role(part) for side in Side for part in (*JOINTS, *SEGMENTS, *INSOLE_SITES, "force")),
    "trunk_pitch",
)


class LiveControl(QObject):
    """Nothing here blocks or raises: what goes wrong is told in the window's notice bar."""

    devices_changed = Signal()
    """Devices were connected, removed, given other roles or zeroed."""
    recording_changed = Signal()
    """A recording began, paused, resumed or ended."""
    recording_failed = Signal(str)
    """It could not begin, or stopped by itself."""

    def __init__(self, workspace: "Workspace") -> None:
        super().__init__(workspace)
        self.session = LiveSession(workspace.clinic)
        """Read from it freely; change devices through `change`, so that every page hears of it."""
        self.strides: Counter[Side] = Counter()
        """Counted during the present recording, or the last."""
        self._workspace = workspace
        self._recorder: Recorder | None = None
        self._starting: object = None
        self._saving = False
        self._tracker = StrideTracker(0.0)
        self._built_in: set[str] = set()
        self._after_zeroing: Activity | None = None
        self._zeroed: set[object] = set()
        self._gait: str | None = None
        self._patient = workspace.patient
        self._timer = QTimer(self, interval=_POLL_MS)
        self._timer.timeout.connect(self._poll)
        self.devices_changed.connect(self._poll)
        self.recording_changed.connect(self._poll)
        self.recording_changed.connect(self._follow_patient)
        workspace.patient_changed.connect(self._follow_patient)
        workspace.guard_leaving(self._may_leave)

    @property
    def is_connected(self) -> bool:
        """Whether there are devices, sending or not."""
        return bool(self.session.setup.devices)

    @property
    def is_streaming(self) -> bool:
        """Whether there are devices and all of them are sending."""
        return {status.state for status in self.session.statuses()} == {DeviceState.STREAMING}

    @property
    def is_built_in(self) -> bool:
        """Whether devices come from `simulate` or `replay`, and so end with this session."""
        return any(device.address in self._built_in for device in self.session.setup.devices)

    @property
    def needs_zero(self) -> bool:
        """Whether an angle has not been zeroed on this patient since it was connected or given its place."""
        return not _angle_inputs(self.session.setup) <= self._zeroed

    @property
    def recorder(self) -> Recorder | None:
        """The recording being made, paused or not; its `elapsed_s` is the time for events."""
        return self._recorder

    @property
    def is_busy(self) -> bool:
        """From asking for a recording until it is stored."""
        return bool(self._starting or self._recorder or self._saving)

    def change(self, action: Callable[[], object]) -> bool:
        """Do something to the session's devices. False if it was refused."""
        try:
            action()
        except GaitsideError as error:
            self._workspace.warn(str(error))
            return False
        self._zeroed &= _angle_inputs(self.session.setup)
        self.devices_changed.emit()
        return True

    def connect_saved(self, name: str | None = None) -> None:
        """The set-up of that name, or else the one used last."""
        saved = SavedSetups(self._workspace.clinic)

        def load() -> Setup:
            if chosen := name or saved.last_used() or next(iter(saved.names()), None):
                return saved.load(chosen)
            raise UnusableSignal(self.tr("No set-up is saved yet. Make one on the Devices page."))

        self._workspace.tasks.run(load, lambda setup: self._replace(lambda: self.session.connect(setup)))

    def simulate(self, gait: str = "healthy", activity: Activity = WALK) -> None:
        """`gait` is a key of `GAITS`. The patient stands for a second to be zeroed, then acts."""
        walk = GAITS[gait](_affected_side(self._workspace.patient))
        if self._replace(lambda: self.session.simulate(walk, activity=STAND), built_in=True):
            self._gait, self._after_zeroing = gait, activity
            self._poll()

    def replay(self, recording: Recording) -> bool:
        """Its angles count as zeroed, since they are as they were recorded."""
        return self._replace(lambda: self.session.replay(recording), built_in=True, zeroed=True)

    def cue(self, activity: Activity) -> None:
        """Ask the simulated patient to do this. With real devices it does nothing."""
        self._after_zeroing = None
        self.session.cue(activity)

    def zero(self) -> None:
        """Take the last second, in which the patient stood upright, as 0° for every angle."""
        if self.change(self._zero_angles):
            self._workspace.tell(self.tr("The angles are zeroed."))

    def recent(self, seconds: float, roles: Iterable[str] = _MOVEMENT_ROLES) -> Recording:
        """The last seconds on the live clock, with joint angles and foot loads derived where need be."""
        measured = self.session.setup.roles
        channels = (self.session.signals.latest(role, seconds) for role in roles if role in measured)
        return with_derived_channels(Recording(tuple(filter(None, channels))))

    def start_recording(self, on_started: Callable[[], object] | None = None) -> None:
        """For the open patient's visit of today."""
        patient, patients = self._workspace.patient, self._workspace.clinic.patients
        if self.is_busy or patient is None:
            busy = self.tr("A recording is already being made. Stop it first.")
            self._report_failure(busy if self.is_busy else self.tr("Choose a patient before recording."))
            return
        self._starting = request = object()

        def begin(visit: Visit) -> None:
            if self._starting is request and self._begin(visit) and on_started:
                on_started()

        self._workspace.tasks.run(
            lambda: patients.visit_on(patient.id, date.today()), begin, on_failure=self._fail_to_start
        )
        self.recording_changed.emit()

    def add_event(self, event: Event) -> None:
        if self._recorder and self._recorder.is_active:
            self._recorder.add_event(event)

    def set_paused(self, paused: bool) -> None:
        if recorder := self._recorder:
            (recorder.pause if paused else recorder.resume)()
            self._tracker = StrideTracker(self.session.now_s())
            self.recording_changed.emit()

    def stop_recording(self, on_stored: Callable[[UUID], object] | None = None) -> None:
        """Once it is stored, `workspace.record_changed` is emitted and `on_stored` gets its id."""
        recorder, self._recorder, self._starting = self._recorder, None, None

        def ended(recording_id: UUID | None, problem: str | None) -> None:
            self._saving = False
            self.recording_changed.emit()
            if recording_id:
                self._workspace.record_changed.emit()
            if problem:
                self._report_failure(problem)
            elif recording_id and on_stored:
                on_stored(recording_id)

        if recorder:
            self._saving = True
            self._workspace.tasks.run(
                recorder.stop,
                lambda recording_id: ended(recording_id, recorder.problem),
                on_failure=lambda problem: ended(None, problem),
                description=self.tr("Saving the recording"),
            )
        self.recording_changed.emit()

    def close(self) -> None:
        """Blocks until any recording is saved and every port is closed."""
        self._timer.stop()
        self._recorder = self._starting = self._after_zeroing = None
        self.session.close()

    def _replace(self, action: Callable[[], object], *, built_in: bool = False, zeroed: bool = False) -> bool:
        def replace_devices() -> None:
            action()
            self._built_in = {device.address for device in self.session.setup.devices if built_in}
            self._gait = self._after_zeroing = None
            self._zeroed = _angle_inputs(self.session.setup) if zeroed else set()

        return self.change(replace_devices)

    def _begin(self, visit: Visit) -> bool:
        try:
            self._recorder = self.session.start_recording(visit.id)
        except GaitsideError as error:
            self._fail_to_start(str(error))
            return False
        self._starting = None
        self._tracker, self.strides = StrideTracker(self.session.now_s()), Counter()
        self.recording_changed.emit()
        return True

    def _fail_to_start(self, problem: str) -> None:
        self._starting = None
        self.recording_changed.emit()
        self._report_failure(problem)

    def _report_failure(self, problem: str) -> None:
        self._workspace.warn(problem)
        self.recording_failed.emit(problem)

    def _poll(self) -> None:
        if self._after_zeroing and (self._recorder or self._zero_simulated()):
            self.cue(self._after_zeroing)
            self.devices_changed.emit()
        if self._recorder and self._recorder.problem:
            self.stop_recording()
        elif self._recorder and self._recorder.state is RecorderState.RECORDING:
            self.strides.update(stride.side for stride in self._tracker.update(self.recent(HISTORY_S)))
        if not (self._recorder or self._after_zeroing):
            self._timer.stop()
        elif not self._timer.isActive():
            self._timer.start()
        self._workspace.live_changed.emit(self._describe_recording(), self.session.is_simulated)

    def _zero_angles(self) -> None:
        self.session.zero()
        self._zeroed = _angle_inputs(self.session.setup)

    def _zero_simulated(self) -> bool:
        """True once there is nothing more to wait for."""
        if self.is_built_in and self.needs_zero:
            try:
                self._zero_angles()
            except UnusableSignal:
                return False
        return True

    def _describe_recording(self) -> str:
        if self._recorder is None:
            return self.tr("Saving") if self._saving else ""
        if self._recorder.state is RecorderState.PAUSED:
            words = self.tr("Paused {time}")
        elif self.is_streaming:
            words = self.tr("Recording {time}")
        else:
            words = self.tr("Recording {time}, a device is silent")
        return words.format(time=clock_text(self._recorder.elapsed_s))

    def _follow_patient(self) -> None:
        """No one is shown another patient's zero, replay or simulated affected side."""
        patient = self._workspace.patient
        if patient == self._patient or self.is_busy:
            return
        before, self._patient = self._patient, patient
        is_another = not (patient and before and patient.id == before.id)
        if self.is_built_in and self._gait:
            if _affected_side(patient) is not _affected_side(before):
                self.simulate(self._gait)
        elif self.is_built_in and is_another:
            self.change(lambda: self.session.connect(Setup()))
        elif is_another:
            self._zeroed = set()
            self.devices_changed.emit()

    def _may_leave(self) -> bool:
        question = self.tr("A recording is being made. Stop it and save it to this patient's visit?")
        parent = QApplication.activeModalWidget() or cast(QWidget, self._workspace.parent())
        if self._recorder and not confirm(parent, question, self.tr("Stop and save")):
            return False
        self.stop_recording()
        return True


def _affected_side(patient: Patient | None) -> Side:
    return (patient and patient.affected_side) or Side.RIGHT


def _angle_inputs(setup: Setup) -> set[object]:
    return {
        (device.address, name, given.role, given.scale)
        for device in setup.devices
        for name, given in device.assignments.items()
        if unit_of(given.role) == DEGREES
    }
