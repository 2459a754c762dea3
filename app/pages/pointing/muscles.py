"""The first step: which muscles perform each action, on which sensors, and how the cursor answers."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtWidgets import QComboBox, QDoubleSpinBox, QGridLayout, QSpinBox, QWidget

from algorithms.errors import BadInput
from algorithms.pointing.settings import (
    DWELL_RANGE_S,
    PUBLISHED_MUSCLES,
    SPEED_RANGE_PX_S,
    Action,
    ControlSettings,
    Mode,
    muscle_name,
    muscle_role,
)
from app.pages.pointing.state import PointingState
from app.services.pointing_sensors import assign_in_order, assign_sensors, emg_sensors
from devices.drivers.driver import EMG_ROLES
from widgets.controls import PAGE_PX, STRETCH, button, column, label, restyle, row
from widgets.pointing.words import action_name

_OFFERED_ROLES = (*(role for roles in PUBLISHED_MUSCLES.values() for role in roles), *EMG_ROLES)


def _choice(name: str, *, editable: bool = False) -> QComboBox:
    choice = QComboBox(
        editable=editable, insertPolicy=QComboBox.InsertPolicy.NoInsert, minimumContentsLength=12
    )
    choice.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    choice.setAccessibleName(name)
    return choice


class MusclesStep(QWidget):
    """Every change is saved with the patient at once."""

    def __init__(self, state: PointingState, ways_to_connect: Sequence[QWidget], next_step: QWidget) -> None:
        super().__init__()
        self._state = state
        self.muscles: dict[tuple[Action, int], QComboBox] = {}
        self.sensors: dict[tuple[Action, int], QComboBox] = {}
        self.mode, self.clicking = _choice(self.tr("Mode")), _choice(self.tr("Click by"))
        self.mode.addItems([self.tr("Constant speed, as published"), self.tr("Proportional to effort")])
        self.mode.setMinimumWidth(250)
        self.clicking.addItems([self.tr("Muscle"), self.tr("Dwelling")])
        self.speed = QSpinBox(suffix=self.tr(" px/s"), singleStep=50)
        self.speed.setRange(*SPEED_RANGE_PX_S)
        self.speed.setAccessibleName(self.tr("Speed"))
        self.dwell = QDoubleSpinBox(suffix=self.tr(" s"), singleStep=0.1, decimals=1)
        self.dwell.setRange(*DWELL_RANGE_S)
        self.dwell.setAccessibleName(self.tr("Dwell time"))
        self._problem = label(kind="warning", wrap=True)
        self._in_order = button(
            self.tr("Give sensors in order"), self._assign_in_order, "order-numeric-ascending"
        )
        self._next_step = next_step
        control = row(
            *(label(self.tr("Mode")), self.mode, label(self.tr("Speed")), self.speed),
            *(label(self.tr("Click by")), self.clicking, self.dwell, STRETCH),
            spacing=12,
        )
        published = button(self.tr("Use the published set-up"), self._reset, "restore")
        actions = row(*ways_to_connect, self._in_order, STRETCH, next_step)
        self.setLayout(
            column(
                self._grid(),
                control,
                row(published, STRETCH),
                STRETCH,
                self._problem,
                actions,
                margin=PAGE_PX,
            )
        )
        for choice in (self.mode, self.clicking):
            choice.activated.connect(self._apply)
        for number in (self.speed, self.dwell):
            number.setKeyboardTracking(False)
            number.valueChanged.connect(self._apply)
        state.loaded.connect(lambda: self._fill(state.settings))
        state.changed.connect(self._show_sensors)

    def _grid(self) -> QGridLayout:
        grid = QGridLayout()
        titles = (self.tr("Muscle: choose or type"), self.tr("Second muscle, if a pair"))
        for place, title in enumerate(titles):
            grid.addWidget(label(title, "muted"), 0, 1 + 2 * place)
            grid.addWidget(label(self.tr("Its sensor"), "muted"), 0, 2 + 2 * place)
            for line, action in enumerate(Action, 1):
                name = self.tr("{action}, muscle {number}").format(
                    action=action_name(action), number=place + 1
                )
                self.muscles[action, place] = muscle = _choice(name, editable=True)
                self.sensors[action, place] = sensor = _choice(self.tr("Sensor for {slot}").format(slot=name))
                muscle.addItems(["", *dict.fromkeys(map(muscle_name, _OFFERED_ROLES))])
                muscle.activated.connect(self._apply)
                if typed := muscle.lineEdit():
                    typed.editingFinished.connect(self._apply)
                sensor.activated.connect(partial(self._assign, (action, place)))
                grid.addWidget(muscle, line, 1 + 2 * place)
                grid.addWidget(sensor, line, 2 + 2 * place)
        for line, action in enumerate(Action, 1):
            grid.addWidget(label(action_name(action), "heading"), line, 0)
        for place in range(1, 5):
            grid.setColumnStretch(place, 1)
        return grid

    def _fill(self, settings: ControlSettings) -> None:
        for (action, place), muscle in self.muscles.items():
            roles = settings.muscles.get(action, ())
            muscle.setEditText(muscle_name(roles[place]) if place < len(roles) else "")
        self.mode.setCurrentIndex(list(Mode).index(settings.mode))
        self.clicking.setCurrentIndex(settings.dwell_s is not None)
        for number in (self.speed, self.dwell):
            number.blockSignals(True)
        self.speed.setValue(round(settings.speed_px_s))
        self.dwell.setValue(settings.dwell_s or 1.0)
        for number in (self.speed, self.dwell):
            number.blockSignals(False)

    def _reset(self) -> None:
        self._fill(ControlSettings())
        self._apply()

    def _role(self, slot: tuple[Action, int]) -> str | None:
        name = self.muscles[slot].currentText().strip()
        return muscle_role(name) if name else None

    def _apply(self) -> None:
        state = self._state
        if state.record is None:
            return
        try:
            muscles = {
                action: tuple(dict.fromkeys(filter(None, (self._role((action, 0)), self._role((action, 1))))))
                for action in Action
            }
            dwell_s = self.dwell.value() if self.clicking.currentIndex() else None
            settings = ControlSettings(
                muscles, list(Mode)[self.mode.currentIndex()], self.speed.value(), dwell_s
            )
            state.settings_problem = ""
        except BadInput as error:
            settings, state.settings_problem = state.settings, str(error)
        state.choose(settings, state.options)

    def _show_sensors(self) -> None:
        state, sensors = self._state, emg_sensors(self._state.session)
        dwells = bool(self.clicking.currentIndex())
        self.dwell.setVisible(dwells)
        for slot, choice in self.sensors.items():
            used = not (dwells and slot[0] is Action.CLICK)
            role = self._role(slot) if used and not state.settings_problem else None
            choice.clear()
            if role:
                choice.addItems([f"{sensor.device}: {sensor.input}" for sensor in sensors])
            choice.setCurrentIndex(
                next((at for at, sensor in enumerate(sensors) if role and sensor.role == role), -1)
            )
            choice.setEnabled(bool(role and sensors))
            self.muscles[slot].setEnabled(used)
        problem = state.sensor_problem()
        self._problem.setText(problem)
        self._in_order.setEnabled(bool(sensors))
        self._next_step.setEnabled(not problem)
        restyle(self._next_step, primary=not problem)

    def _assign(self, slot: tuple[Action, int], index: int) -> None:
        session = self._state.session
        if role := self._role(slot):
            self._state.workspace.live.change(
                lambda: assign_sensors(session, {role: emg_sensors(session)[index]})
            )
        self._show_sensors()

    def _assign_in_order(self) -> None:
        state = self._state
        state.workspace.live.change(lambda: assign_in_order(state.session, state.settings.roles))
