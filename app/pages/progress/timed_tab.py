"""Taking a timed test: the stopwatch fills in the trials, which can also be typed."""

from collections.abc import Callable
from datetime import date

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from algorithms.clinical.timed_tests import TimedTest, Timing, Trial, work_out
from algorithms.errors import BadInput
from app.services.entries import enter_timing
from app.services.progress import Progress
from app.workspace import Workspace
from widgets.controls import PAGE_PX, STRETCH, Card, button, confirm, form, holding, label, restyle, row
from widgets.progress.stopwatch import Stopwatch
from widgets.vitals.fields import Choice, NumberField


class TimedTab(QWidget):
    saved = Signal()

    def __init__(self, workspace: Workspace, visit_day: Callable[[], date]) -> None:
        super().__init__()
        self._workspace, self._visit_day = workspace, visit_day
        self._progress: Progress | None = None
        self._test = TimedTest.WALK
        self._corrected_day: date | None = None
        names = (
            self.tr("10 m walk, comfortable pace"),
            self.tr("10 m walk, fast pace"),
            self.tr("Timed Up and Go"),
            self.tr("2-minute walk"),
            self.tr("6-minute walk"),
        )
        self.test = Choice(self.tr("Test"), dict(zip(TimedTest, names, strict=True)))
        self.watch = Stopwatch()
        self.times = [NumberField(self.tr("Time of trial {0} (s)").format(number)) for number in (1, 2)]
        self.steps = [NumberField(self.tr("Steps of trial {0}").format(number)) for number in (1, 2)]
        self.distance, self.aid, self.note = NumberField(self.tr("Distance (m)")), QLineEdit(), QLineEdit()
        self._names = [label(), label()]
        self._counts = [holding(row(field, label(self.tr("steps")))) for field in self.steps]
        self._trials = [
            holding(row(name, STRETCH, time, label("s"), count))
            for name, time, count in zip(self._names, self.times, self._counts, strict=True)
        ]
        self._distance = holding(row(label(self.tr("Distance")), STRETCH, self.distance, label("m")))
        self._result, self._state = label(wrap=True), label(kind="muted", wrap=True)
        self._result.setProperty("scale", "large")
        self._save = button(self.tr("Save test"), self._store, primary=True)
        self._sheet = Card(
            self.test,
            *self._trials,
            self._distance,
            form((self.tr("Aid and orthosis"), self.aid), (self.tr("Note"), self.note)),
            self._result,
            STRETCH,
            self._state,
            row(button(self.tr("Clear"), self._start_over), STRETCH, self._save),
        )
        self._sheet.setFixedWidth(460)
        self.setLayout(row(self.watch, self._sheet, spacing=12, margin=PAGE_PX))
        self.test.activated.connect(self._start_over)
        self.watch.started.connect(self.refresh)
        self.watch.stopped.connect(self._take_trial)
        for field in (*self.times, *self.steps, self.distance):
            field.textChanged.connect(self.refresh)
        workspace.guard_leaving(self._may_discard)
        self.clear()

    def show_progress(self, progress: Progress) -> None:
        self._progress = progress
        self.refresh()

    def correct(self, day: date, timing: Timing, note: str) -> None:
        if self._may_discard():
            self.test.set_value(timing.test)
            self.clear()
            self._corrected_day = day
            for time, steps, trial in zip(self.times, self.steps, timing.trials, strict=False):
                time.set_value(trial.time_s)
                steps.set_value(trial.steps)
            self.distance.set_value(timing.distance_m)
            self.aid.setText(timing.aid)
            self.note.setText(note)

    def clear(self) -> None:
        test = self._test = self.test.value()
        self._corrected_day = None
        self.watch.reset(test.duration_s)
        for field in (*self.times, *self.steps, self.distance, self.aid, self.note):
            field.clear()
        turns = test is TimedTest.UP_AND_GO
        names = (
            (self.tr("Turning clockwise"), self.tr("Turning anticlockwise"))
            if turns
            else (self.tr("Trial 1"), self.tr("Trial 2"))
        )
        for caption, count, name in zip(self._names, self._counts, names, strict=True):
            caption.setText(self.tr("Walked for") if test.duration_s else name)
            count.setVisible(not turns)
        self.watch.step_button.setVisible(not turns)
        self._trials[1].setVisible(not test.duration_s)
        self._distance.setVisible(bool(test.duration_s))
        self.refresh()

    def refresh(self) -> None:
        running, index = self.watch.is_running, self._next_trial()
        self._sheet.setEnabled(not running)
        self.watch.start_button.setEnabled(running or index is not None)
        caption = self.tr("Time left") if self._test.duration_s else self._names[index or 0].text()
        self.watch.caption.setText(
            self.tr("Save the test, or clear a time to take it again") if index is None else caption
        )
        try:
            text, is_ready = self._worked_out(), True
        except BadInput as error:
            text, is_ready = str(error), False
        self._result.setText(text)
        restyle(self._result, kind="" if is_ready else "muted")
        self._save.setEnabled(is_ready)
        day = self._corrected_day or self._visit_day()
        repeats = self._progress and self._test.keys[0] in self._progress.standing(day)
        state = (
            self.tr("The visit of {0} has this test. Saving corrects it, and keeps the earlier values.")
            if repeats
            else self.tr("For the visit of {0}.")
        )
        self._state.setText(state.format(day))

    def _next_trial(self) -> int | None:
        fields = self.times[:1] if self._test.duration_s else self.times
        return next((index for index, field in enumerate(fields) if not field.text()), None)

    def _take_trial(self, time_s: float, steps: int) -> None:
        index = self._next_trial() or 0
        self.steps[index].set_value(steps if steps and self._test is not TimedTest.UP_AND_GO else None)
        self.times[index].set_value(time_s)
        if self._test.duration_s and not self._workspace.locked:  # A password may be half typed.
            self.distance.setFocus()

    def _timing(self) -> Timing:
        trials = tuple(
            Trial(time.value(), steps.value()) for time, steps in zip(self.times, self.steps, strict=True)
        )
        return Timing(self._test, trials, self.distance.value(), self.aid.text().strip())

    def _worked_out(self) -> str:
        worked = work_out(self._timing())
        if worked.speed_m_per_s is None:
            return self.tr("The faster trial: {0:.1f} s").format(worked.values["tug"])
        cadence = worked.cadence_steps_per_min
        pace = (
            self.tr("no steps counted") if cadence is None else self.tr("{0:.0f} steps/min").format(cadence)
        )
        return f"{worked.speed_m_per_s:.2f} m/s, {pace}"

    def _may_discard(self) -> bool:
        if self.watch.is_running:
            return confirm(self, self.tr("The stopwatch is running. Discard this test?"), self.tr("Discard"))
        is_empty = not any(field.text() for field in (*self.times, self.distance))
        return is_empty or confirm(
            self, self.tr("A timed test was not saved. Discard it?"), self.tr("Discard")
        )

    def _start_over(self) -> None:
        if self._may_discard():
            self.clear()
        else:
            self.test.set_value(self._test)

    def _store(self) -> None:
        if (patient := self._workspace.patient) is None:
            return
        day, timing, note = self._corrected_day or self._visit_day(), self._timing(), self.note.text()

        def finish(_saved: object) -> None:
            self.setEnabled(True)
            self.clear()
            self._workspace.record_changed.emit()
            self.saved.emit()

        def refuse(problem: str) -> None:
            self.setEnabled(True)
            self._workspace.warn(problem)

        self.setEnabled(False)
        self._workspace.tasks.run(
            lambda: enter_timing(self._workspace.clinic, patient, day, timing, note),
            finish,
            on_failure=refuse,
        )
