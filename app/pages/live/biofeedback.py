"""Biofeedback: the therapist sets a goal, the patient walks to it, and the share met is kept."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QGridLayout, QSlider, QWidget

from algorithms.errors import UnusableSignal
from algorithms.gait.feedback import TARGETS, Attempt, Goal, Measure, judge, require_sensors
from algorithms.gait.live import HISTORY_S, StrideTracker
from algorithms.roles import Side
from app.live_control import LiveControl
from app.services.biofeedback import FeedbackSession, sessions_of, store_session
from app.workspace import Workspace
from devices.live.feed import STALE_AFTER_S
from widgets.controls import STRETCH, Card, TextTable, button, label, row
from widgets.live.feedback_screen import FeedbackScreen
from widgets.live.lanes import with_unit
from widgets.live.ticker import Ticker

_JUDGE_EVERY_MS = 100
_READINESS_MS = 500


class FeedbackRun(FeedbackScreen):
    """The patient's screen, fed from the sensors while it is shown."""

    def __init__(self, live: LiveControl, goal: Goal, parent: QWidget) -> None:
        super().__init__(goal, parent, simulated=live.session.is_simulated)
        self.attempts: list[Attempt] = []
        self._live, self._goal = live, goal
        self._tracker = StrideTracker(live.session.now_s())
        Ticker(self, _JUDGE_EVERY_MS, self._judge_new_strides)

    def _judge_new_strides(self) -> None:
        recent, goal = self._live.recent(HISTORY_S), self._goal
        strides = [stride for stride in self._tracker.update(recent) if stride.side is goal.side]
        self.attempts += [judge(goal, stride, recent) for stride in strides]
        self.show_attempts(self.attempts, signal_lost=bool(_why_unmeasured(self._live, goal)))


class Biofeedback(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._run: FeedbackRun | None = None
        self._names = {
            Measure.STANCE_SYMMETRY: self.tr("Stance symmetry"),
            Measure.KNEE_FLEXION: self.tr("Peak knee flexion"),
            Measure.HEEL_FIRST: self.tr("Heel-first contact"),
        }
        self._sides = {Side.LEFT: self.tr("Left"), Side.RIGHT: self.tr("Right")}
        headers = [self.tr("When"), self.tr("Goal"), self.tr("Met"), self.tr("Remarks")]
        hint = self.tr("None yet. Each run is saved to the day's visit.")
        self.history = TextTable(self.tr("Earlier runs"), headers, hint)
        earlier = Card(label(self.tr("Earlier runs"), "heading"), self.history)
        self.setLayout(row(self._build_goal(), earlier))

        self.measure.currentIndexChanged.connect(self._show_measure)
        self.target.valueChanged.connect(self._show_target)
        workspace.patient_changed.connect(self._change_patient)
        workspace.guard_leaving(self._finish)
        Ticker(self, _READINESS_MS, self._show_readiness)
        self._show_measure()
        self._change_patient()

    def _build_goal(self) -> Card:
        self.measure, self.side = QComboBox(), QComboBox()
        self.measure.addItems(list(self._names.values()))
        self.side.addItems(list(self._sides.values()))
        self.target = QSlider(Qt.Orientation.Horizontal)
        self.target.setAccessibleName(self.tr("Target"))
        self.target.setPageStep(1)
        self._target_text = label(kind="heading")
        self._target_text.setMinimumWidth(64)
        self._meaning, self._obstacle = label(kind="muted", wrap=True), label(kind="warning", wrap=True)
        self._start = button(self.tr("Start full screen"), self._begin, "fullscreen", primary=True)
        form = QGridLayout()
        for line, (text, field) in enumerate(((self.tr("Goal"), self.measure), (self.tr("Side"), self.side))):
            field.setAccessibleName(text)
            form.addWidget(label(text), line, 0)
            form.addWidget(field, line, 1)
        form.addWidget(label(self.tr("Target")), 2, 0)
        form.addLayout(row(self.target, self._target_text), 2, 1)
        heading = label(self.tr("Set the goal"), "heading")
        card = Card(heading, form, self._meaning, self._start, self._obstacle, STRETCH, spacing=12)
        card.setFixedWidth(380)
        return card

    @property
    def _measure(self) -> Measure:
        return list(self._names)[self.measure.currentIndex()]

    @property
    def _goal(self) -> Goal:
        return Goal(self._measure, list(Side)[self.side.currentIndex()], self.target.value())

    def _show_measure(self) -> None:
        meanings = {
            Measure.STANCE_SYMMETRY: self.tr(
                "The shorter of the two feet's stance times over the longer; 100 % is even. "
                "Judged at each stride of the chosen side."
            ),
            Measure.KNEE_FLEXION: self.tr(
                "The most that the knee bends in each stride. Healthy walkers reach about 60°."
            ),
            Measure.HEEL_FIRST: self.tr(
                "The heel's share of the foot's load as it lands: near 100 % for a heel strike, "
                "about half or less for a flat foot, and near 0 % for toes first."
            ),
        }
        allowed = TARGETS[self._measure]
        self._meaning.setText(meanings[self._measure])
        self.target.setRange(allowed.least, allowed.most)
        self.target.setValue(allowed.usual)
        self._show_target()

    def _show_target(self) -> None:
        self._target_text.setText("≥ " + with_unit(str(self.target.value()), TARGETS[self._measure].unit))

    def _show_readiness(self) -> bool:
        live, goal = self._workspace.live, self._goal
        if self._workspace.patient is None:
            obstacle = self.tr("First choose a patient on the Patients page.")
        elif not live.is_connected:
            obstacle = self.tr("First connect the sensors, under Signals.")
        else:
            obstacle = _why_unmeasured(live, goal)
        if not obstacle and goal.measure is Measure.KNEE_FLEXION and live.needs_zero:
            obstacle = self.tr("First zero the angles, under Signals, while the patient stands upright.")
        self._obstacle.setText(obstacle)
        self._start.setEnabled(not obstacle)
        return not obstacle

    def _begin(self) -> None:
        patient, live, goal = self._workspace.patient, self._workspace.live, self._goal
        if not self._show_readiness() or patient is None:
            return
        self._run = run = FeedbackRun(live, goal, self)
        store = partial(
            store_session, self._workspace.clinic, patient.id, goal, simulated=live.session.is_simulated
        )

        def finished() -> None:
            self._run, attempts = None, run.attempts
            run.deleteLater()
            self._workspace.tasks.run(lambda: store(attempts), self._tell_stored)

        run.finished.connect(finished)
        run.setModal(True)
        self._workspace.screens.put_before_patient(run, self)
        run.showFullScreen()

    def _finish(self) -> bool:
        if self._run:
            self._run.accept()
        return True

    def _tell_stored(self, session: FeedbackSession) -> None:
        self._workspace.tell(session.sentence)
        self._workspace.record_changed.emit()
        self._read_history()

    def _change_patient(self) -> None:
        patient = self._workspace.patient
        if patient and patient.affected_side:
            self.side.setCurrentText(self._sides[patient.affected_side])
        self._workspace.tasks.cancel(self.history)
        self._show_history([])
        self._read_history()

    def _read_history(self) -> None:
        if patient := self._workspace.patient:
            clinic = self._workspace.clinic
            self._workspace.tasks.run(
                lambda: sessions_of(clinic, patient.id), self._show_history, key=self.history
            )

    def _show_history(self, sessions: list[FeedbackSession]) -> None:
        self.history.show_rows([self._cells(session) for session in sessions])

    def _cells(self, session: FeedbackSession) -> list[str]:
        goal, tally = session.goal, session.tally
        target = with_unit(f"{goal.target:g}", TARGETS[goal.measure].unit)
        remarks = (
            self.tr("Simulated") if session.simulated else "",
            self.tr("{n} not judged").format(n=tally.unjudged) if tally.unjudged else "",
        )
        return [
            f"{session.finished_at:%Y-%m-%d %H:%M}",
            f"{self._names[goal.measure]} ≥ {target}, {self._sides[goal.side].lower()}",
            self.tr("{share:.0f} % of {n} strides").format(share=tally.met_percent, n=tally.judged),
            ", ".join(filter(None, remarks)),
        ]


def _why_unmeasured(live: LiveControl, goal: Goal) -> str:
    """Empty if all that the goal needs is arriving now."""
    try:
        require_sensors(goal, live.recent(STALE_AFTER_S))
    except UnusableSignal as error:
        return str(error)
    return ""
