"""The second step: rest, then contractions, which give each muscle its threshold or a reason why not."""

from functools import partial

from PySide6.QtWidgets import QCheckBox, QComboBox, QSpinBox, QWidget

from algorithms.errors import UnusableSignal
from algorithms.pointing.calibration import (
    THRESHOLD_RANGE_PERCENT,
    CalibrationOptions,
    Effort,
    MuscleRange,
    calibrate_muscle,
)
from algorithms.pointing.cues import REACTION_S, Ask, Cue, calibration_cues
from algorithms.pointing.settings import muscle_name
from algorithms.recording import Channel
from app.pages.pointing.guide import Guide
from app.pages.pointing.state import PointingState
from widgets.controls import PAGE_PX, STRETCH, button, column, holding, label, restyle, row, scrolling
from widgets.pointing.words import raised_thresholds

_Outcome = tuple[dict[str, MuscleRange], dict[str, str]]
"""The muscles that passed, and why the others did not."""


class CalibrateStep(QWidget):
    def __init__(self, state: PointingState, next_step: QWidget) -> None:
        super().__init__()
        self._state, self._next_step = state, next_step
        self._roles: tuple[str, ...] = ()
        self._rests: dict[str, Channel] = {}
        self._contractions: dict[str, list[Channel]] = {}
        self._refusals: dict[str, str] = {}
        self.guide = Guide(state, self.tr("The line on a bar is that muscle's threshold"))
        self.effort = QComboBox()
        self.effort.addItems(
            [self.tr("Maximal contractions, as published"), self.tr("Automatic, with no maximal effort")]
        )
        self.effort.setAccessibleName(self.tr("Calibrate from"))
        self.threshold = QSpinBox(prefix=self.tr("Threshold "), suffix=self.tr(" % of maximum"))
        self.threshold.setKeyboardTracking(False)
        self.threshold.setRange(*THRESHOLD_RANGE_PERCENT)
        self.threshold.setAccessibleName(self.tr("Threshold"))
        self.heartbeat = QCheckBox(self.tr("Filter out the heartbeat"))
        self._verdict = label(wrap=True)
        self._start = button(self.tr("Calibrate"), self._toggle)
        self._rest_only = button(self.tr("Calibrate the remaining muscles"), self._begin_remaining)
        side = holding(
            column(
                *(
                    self.effort,
                    self.threshold,
                    self.heartbeat,
                    scrolling(holding(column(self._verdict, STRETCH))),
                ),
                *(self._rest_only, row(self._start, next_step)),
            )
        )
        side.setFixedWidth(380)
        self.setLayout(row(self.guide, side, spacing=16, margin=PAGE_PX))

        self.effort.activated.connect(self._apply)
        self.threshold.valueChanged.connect(self._apply)
        self.heartbeat.clicked.connect(self._apply)
        self.guide.cue_ended.connect(self._capture)
        self.guide.finished.connect(self._compute)
        self.guide.running_changed.connect(self._show)
        state.loaded.connect(self._fill)

    def _fill(self) -> None:
        options, self._refusals = self._state.options, {}
        self._state.workspace.tasks.cancel(self)
        self.effort.setCurrentIndex(list(Effort).index(options.effort))
        self.heartbeat.setChecked(options.reject_heartbeat)
        self.threshold.setValue(round(options.threshold_percent))

    def _apply(self) -> None:
        effort = list(Effort)[self.effort.currentIndex()]
        options = CalibrationOptions(effort, self.threshold.value(), self.heartbeat.isChecked())
        self._state.workspace.tasks.cancel(self)
        self._state.choose(self._state.settings, options)

    def _remaining(self) -> tuple[str, ...]:
        done = self._state.calibration.muscles
        return tuple(role for role in self._state.settings.roles if role not in done)

    def _show(self) -> None:
        state, running, remaining = self._state, self.guide.is_running, self._remaining()
        problem = state.sensor_problem()
        refusals = [
            self.tr("{muscle}: refused. {reason}").format(
                muscle=muscle_name(role).capitalize(), reason=self._refusals[role]
            )
            for role in remaining
            if role in self._refusals
        ]
        advice = self.tr("Every muscle is calibrated. This holds for today, while the sensors stay in place.")
        if remaining:
            advice = self.tr(
                "Seat the patient as for the test, and read each cue aloud. It takes under a minute."
            )
        self._verdict.setText(
            problem or "\n\n".join([*(refusals or [advice]), *raised_thresholds(state.calibration)])
        )
        restyle(
            self._verdict, kind="bad" if refusals else "warning" if problem else "" if remaining else "good"
        )
        self.threshold.setVisible(state.options.effort is Effort.MAXIMAL)
        self._start.setText(self.tr("Stop") if running else self.tr("Calibrate"))
        self._start.setEnabled(not problem)
        self._rest_only.setVisible(
            not (running or problem) and 0 < len(remaining) < len(state.settings.roles)
        )
        self._next_step.setEnabled(not (remaining or problem or running))
        restyle(self._start, primary=bool(remaining) and not running)
        restyle(self._next_step, primary=not remaining)

    def _toggle(self) -> None:
        if self.guide.is_running:
            self.guide.stop()
        else:
            self._begin(self._state.settings.roles)

    def _begin_remaining(self) -> None:
        self._begin(self._remaining())

    def _begin(self, roles: tuple[str, ...]) -> None:
        self._roles, self._rests, self._contractions, self._refusals = roles, {}, {}, {}
        self.guide.start(calibration_cues(self._state.settings, self._state.options.effort, roles))

    def _capture(self, cue: Cue, began_s: float) -> None:
        if cue.ask is Ask.RELAX:
            return
        signals = self._state.session.signals
        for role in cue.roles or self._roles:
            if channel := signals.latest(role, self._state.session.now_s() - began_s):
                part = channel.between(began_s + REACTION_S, began_s + cue.duration_s)
                if cue.ask is Ask.REST:
                    self._rests[role] = part
                else:
                    self._contractions.setdefault(role, []).append(part)

    def _compute(self) -> None:
        state = self._state
        work = partial(_calibrate, self._roles, self._rests, self._contractions, state.options)
        state.workspace.tasks.run(work, self._finish, key=self)

    def _finish(self, outcome: _Outcome) -> None:
        ranges, self._refusals = outcome
        kept = {
            role: each for role, each in self._state.calibration.muscles.items() if role not in self._refusals
        }
        self._state.set_ranges(kept | ranges)


def _calibrate(
    roles: tuple[str, ...],
    rests: dict[str, Channel],
    contractions: dict[str, list[Channel]],
    options: CalibrationOptions,
) -> _Outcome:
    ranges, refusals = {}, {}
    for role in roles:
        try:
            if role not in rests:
                raise UnusableSignal("No signal is arriving. Check the device and this input.")
            ranges[role] = calibrate_muscle(rests[role], contractions.get(role, ()), options)
        except UnusableSignal as error:
            refusals[role] = str(error)
    return ranges, refusals
