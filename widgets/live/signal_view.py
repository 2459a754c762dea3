"""The frame that live and stored signals share: a choice of traces, the chart, the posture and the pulse."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QButtonGroup, QCheckBox, QWidget

from algorithms.cardio.heart_rate import HeartRate
from algorithms.roles import INSOLE_SITES, JOINTS, MUSCLES, SEGMENTS, Side, is_emg, split_role
from widgets.controls import STRETCH, Card, Part, button, label, row

_PART_ORDER = (
    *JOINTS,
    *SEGMENTS,
    "trunk_pitch",
    "trunk_roll",
    "force",
    *INSOLE_SITES,
    "ecg",
    "ppg",
    *(f"emg_{muscle}" for muscle in MUSCLES),
)
_SIDE_PANEL_PX = 310
_MOST_LANES = 36


def _is_movement(role: str, others: Sequence[str]) -> bool:
    side, part = split_role(role)
    if side and part in SEGMENTS:
        return side.role("hip" if part == "thigh" else "knee") not in others
    return part in (*JOINTS, "trunk_pitch", "trunk_roll", "force")


_GROUPS: tuple[Callable[[str, Sequence[str]], bool], ...] = (
    _is_movement,
    lambda role, _: split_role(role)[1] in (*INSOLE_SITES, "contact"),
    lambda role, _: role in ("ecg", "ppg"),
    lambda role, _: is_emg(role),
)
_ALL = len(_GROUPS)


class SignalView(QWidget):
    choice_changed = Signal()

    def __init__(self, chart: QWidget, posture: QWidget, *under_chart: Part) -> None:
        super().__init__()
        self._groups: list[list[str]] = [[] for _ in range(_ALL + 1)]
        self._first = 0
        self._choices = QButtonGroup(self)
        titles = (self.tr("Movement"), self.tr("Feet"), self.tr("Heart"), self.tr("Muscles"), self.tr("All"))
        for index, title in enumerate(titles):
            choice = button(title, self._choose)
            choice.setCheckable(True)
            self._choices.addButton(choice, index)
        self._more = button("", lambda: self._choose(self._first + _MOST_LANES), "chevron-down")
        self._envelope = QCheckBox(self.tr("EMG envelope"))
        self._envelope.clicked.connect(lambda: self._choose(self._first))
        self._pulse, self._pulse_note = label(kind="title"), label(kind="muted", wrap=True)
        side_panel = Card(self._pulse, self._pulse_note, posture, spacing=2)
        side_panel.setFixedWidth(_SIDE_PANEL_PX)
        choices = row(*self._choices.buttons(), self._more, STRETCH, self._envelope, spacing=4)
        self.setLayout(row(Card(choices, chart, *under_chart, margin=8), side_panel))
        self._choices.button(0).setChecked(True)

    @property
    def chosen(self) -> list[str]:
        """The roles to show, in order."""
        return self._groups[self._choices.checkedId()][self._first : self._first + _MOST_LANES]

    @property
    def wants_envelope(self) -> bool:
        return self._envelope.isChecked()

    def offer(self, measured: Sequence[str], derived: Sequence[str]) -> None:
        """Takes roles, or names for channels that have none. `All` shows what was measured."""
        roles = sorted({*measured, *derived}, key=_rank)
        self._groups = [[role for role in roles if belongs(role, roles)] for belongs in _GROUPS]
        self._groups.append([role for role in roles if role in measured])
        for index, group in enumerate(self._groups):
            self._choices.button(index).setEnabled(bool(group))
        if not self._groups[self._choices.checkedId()]:
            first = next((index for index, group in enumerate(self._groups) if group), 0)
            self._choices.button(first).setChecked(True)
        self._choose()

    def show_heart_rate(self, rate: HeartRate | None) -> None:
        """None if there is neither an ECG nor a PPG."""
        self._pulse.setVisible(rate is not None)
        self._pulse_note.setVisible(rate is not None)
        if rate is not None and rate.bpm is not None:
            self._pulse.setText(self.tr("♥ {rate:.0f} bpm").format(rate=rate.bpm))
            self._pulse_note.setText(
                self.tr("Heart rate, from the {what}").format(what=str(rate.source).upper())
            )
        elif rate is not None:
            self._pulse.setText(self.tr("♥ No heart rate"))
            self._pulse_note.setText(rate.reason or "")

    def _choose(self, first: int = 0) -> None:
        """A group with more traces than fit is shown a part at a time, from this one on."""
        count = len(self._groups[self._choices.checkedId()])
        self._first = first if first < count else 0
        words = self.tr("{first}–{last} of {count}")
        self._more.setText(
            words.format(first=self._first + 1, last=self._first + len(self.chosen), count=count)
        )
        self._more.setVisible(count > _MOST_LANES)
        self._envelope.setVisible(any(map(is_emg, self.chosen)))
        self.choice_changed.emit()


def _rank(role: str) -> tuple[int, str, bool]:
    side, part = split_role(role)
    return _PART_ORDER.index(part) if part in _PART_ORDER else len(_PART_ORDER), part, side is Side.RIGHT
