"""The guided orthostatic test: lying, sitting, standing, with a timer."""

from collections.abc import Callable
from time import monotonic

from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QCheckBox, QWidget

from algorithms.clinical.orthostatic import STANDING_S, OrthostaticTest, Posture, Reading, orthostatic_test
from algorithms.errors import BadInput
from widgets.controls import STRETCH, TextTable, button, column, is_enter, label, row
from widgets.live.lanes import clock_text
from widgets.live.ticker import Ticker
from widgets.vitals.fields import NumberField
from widgets.vitals.safety_words import posture_name

_DUE_S = {Posture.LYING: (300.0,), Posture.SITTING: (0.0,), Posture.STANDING: (0.0, 60.0, STANDING_S)}


def reading_cells(reading: Reading) -> tuple[str, ...]:
    pulse = "–" if reading.pulse_bpm is None else f"{reading.pulse_bpm:g} /min"
    pressure = f"{reading.systolic_mmhg:g}/{reading.diastolic_mmhg:g} mmHg"
    return posture_name(reading.posture), clock_text(reading.after_s), pressure, pulse


class OrthostaticForm(QWidget):
    def __init__(self, now_s: Callable[[], float] = monotonic) -> None:
        super().__init__()
        self.readings: list[Reading] = []
        self.now_s = now_s
        self._posture, self._since_s = Posture.LYING, now_s()
        self._step, self._clock, self._advice = label(kind="title"), label(kind="number"), label(wrap=True)
        self._problem = label(kind="bad", wrap=True)
        names = (self.tr("Systolic (mmHg)"), self.tr("Diastolic (mmHg)"), self.tr("Pulse (/min)"))
        self.fields = [NumberField(name) for name in names]
        self.symptoms = QCheckBox(self.tr("Dizzy, faint or pale"))
        self._table = TextTable(
            self.tr("Readings"),
            [self.tr("Posture"), self.tr("After (min:s)"), self.tr("Pressure"), self.tr("Pulse")],
            self.tr("Type a reading, then press Enter."),
        )
        self._next = button("", self._change_posture, "arrow-right")
        entry = row(*(row(label(name), field) for name, field in zip(names, self.fields, strict=True)))
        entry.addWidget(button(self.tr("Add reading"), self._add, "plus"))
        steps = row(self.symptoms, STRETCH, button(self.tr("Remove last"), self._remove_last), self._next)
        self.setLayout(
            column(
                row(self._step, STRETCH, self._clock), self._advice, entry, self._problem, self._table, steps
            )
        )
        for field in self.fields:
            field.returnPressed.connect(self._add)
        Ticker(self, 250, self._tick)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        event.setAccepted(is_enter(event))  # Enter adds a reading, and must not also save the test.

    def test(self) -> OrthostaticTest:
        self._take_typed()
        self._list()
        return orthostatic_test(tuple(self.readings), symptoms=self.symptoms.isChecked())

    def _take_typed(self) -> None:
        systolic, diastolic, pulse = (field.value() for field in self.fields)
        if systolic is None and diastolic is None:
            return
        if systolic is None or diastolic is None:
            raise BadInput(self.tr("Enter both the systolic and the diastolic pressure."))
        self.readings.append(Reading(self._posture, self.now_s() - self._since_s, systolic, diastolic, pulse))
        for field in self.fields:
            field.clear()
        self.fields[0].setFocus()

    def _add(self) -> bool:
        try:
            self._take_typed()
        except BadInput as error:
            self._problem.setText(str(error))
            return False
        self._list()
        return True

    def _remove_last(self) -> None:
        del self.readings[-1:]
        if not self.readings and self._posture is not Posture.LYING:
            self._posture, self._since_s = Posture.LYING, self.now_s()
        self._list()

    def _list(self) -> None:
        self._table.show_rows([reading_cells(reading) for reading in self.readings])
        self._table.scrollToBottom()
        has_fallen = (
            len({each.posture for each in self.readings}) > 1
            and orthostatic_test(tuple(self.readings)).is_positive
        )
        self._problem.setText(
            self.tr("⚠ The pressure has fallen. Lay the patient down if unwell.") if has_fallen else ""
        )
        self._tick()

    def _change_posture(self) -> None:
        if not self._add():
            return
        if not self.readings:
            self._problem.setText(self.tr("Take the lying pressure first."))
            return
        self._posture = Posture.SITTING if self._posture is Posture.LYING else Posture.STANDING
        self._since_s = self.now_s()
        self._tick()

    def _tick(self) -> None:
        elapsed_s = self.now_s() - self._since_s
        taken_s = [each.after_s for each in self.readings if each.posture is self._posture]
        due_s = next((at_s for at_s in _DUE_S[self._posture] if not taken_s or at_s > taken_s[-1]), None)
        is_lying = self._posture is Posture.LYING
        if due_s is None or (is_lying and taken_s):
            advice = (
                self.tr("Save the test.")
                if self._posture is Posture.STANDING
                else self.tr("Help the patient up, and tap the next posture as they reach it.")
            )
        elif elapsed_s >= due_s:
            advice = self.tr("Take the pressure now. Stay beside the patient.")
        elif is_lying:
            advice = self.tr("Take the pressure once the patient has lain still for five minutes.")
        else:
            advice = self.tr("Take the next pressure at {time}.").format(time=clock_text(due_s))
        self._step.setText(f"{list(Posture).index(self._posture) + 1}/3  {posture_name(self._posture)}")
        self._clock.setText(clock_text(elapsed_s))
        self._advice.setText(advice)
        self._next.setText(self.tr("Now sitting") if is_lying else self.tr("Now standing"))
        self._next.setVisible(self._posture is not Posture.STANDING)
