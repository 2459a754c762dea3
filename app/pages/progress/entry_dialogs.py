"""The forms for a visit's scales and its training log."""

from collections.abc import Callable
from datetime import date
from functools import partial

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QGridLayout, QLineEdit, QWidget

from algorithms.clinical.measures import Kind, Measure
from algorithms.errors import BadInput
from app.pages.progress.fields import ValueField, measure_choice
from app.pages.vitals.dialog import SaveDialog
from app.records.clinic import Clinic
from app.services.entries import Entry, enter, enter_items, withdraw
from app.services.progress import TRAINING_GROUP, Progress
from app.services.safety import NOTED_EVENT, Incident
from app.workspace import Workspace
from widgets.charts.words import tr
from widgets.controls import STRETCH, button, column, confirm, form, holding, label, row
from widgets.vitals.fields import NumberField

_ITEMS_ACROSS = 9
_MOST_ITEMS = 18
_KEPT_FROM_LAST_VISIT = (
    "robot",
    "robot_mode",
    "body_weight_support",
    "treadmill_speed",
    "walking_aid",
    "orthosis",
)
_SUGGESTIONS = {
    "robot": ("None", "HAL"),
    "robot_mode": ("Voluntary (CVC)", "Autonomous (CAC)", "CVC and CAC"),
    "walking_aid": ("None", "Cane", "Quad cane", "Crutches", "Walker", "Parallel bars"),
    "orthosis": ("None", "Ankle-foot", "Knee-ankle-foot"),
    NOTED_EVENT: ("None", *(each.capitalize() for each in Incident if each is not Incident.HEART_RATE)),
}


class ScaleForm(QWidget):
    """Item scores or a total. Items are numbered only: their wording belongs to each scale's owner."""

    def __init__(self, progress: Progress, day: date, key: str | None) -> None:
        super().__init__()
        self._patient, self._day, self._standing = progress.patient, day, progress.standing(day)
        scales = [
            each for each in progress.catalog.entered if each.group not in (TRAINING_GROUP, "Timed tests")
        ]
        self.measure = measure_choice([progress.catalog[key]] if key else scales)
        self.total, self.note = ValueField(), QLineEdit()
        self.items = [
            NumberField(tr("Item {0}").format(number + 1), width_px=62) for number in range(_MOST_ITEMS)
        ]
        self._cells = [
            holding(column(label(str(number), "muted"), field, spacing=0))
            for number, field in enumerate(self.items, 1)
        ]
        grid = QGridLayout()
        for index, cell in enumerate(self._cells):
            grid.addWidget(cell, *divmod(index, _ITEMS_ACROSS))
            self.items[index].textEdited.connect(partial(self._take_item, index))
        self._about, self._state = label(kind="muted", wrap=True), label(kind="warning", wrap=True)
        self._about.setMinimumHeight(40)
        fields = form((tr("Total or grade"), self.total), (tr("Note"), self.note))
        self.setLayout(column(self.measure, self._about, row(grid, STRETCH), fields, self._state, STRETCH))
        self.setMinimumHeight(400)
        self.measure.currentIndexChanged.connect(self._change_measure)
        self._ask()

    def has_entries(self) -> bool:
        return self._typed() != self._as_opened

    def prepare(self, clinic: Clinic) -> Callable[[], object]:
        measure, scores, note = self.measure.value(), self._scores(), self.note.text()
        if any(score is not None for score in scores):
            measure.total(scores)
            return partial(enter_items, clinic, self._patient, self._day, measure.key, scores, note)
        return partial(
            enter, clinic, self._patient, self._day, {measure.key: measure.parse(self.total.value())}, note
        )

    def _typed(self) -> object:
        return self.total.value(), [field.text() for field in self.items]

    def _scores(self) -> list[int | None]:
        values = [field.value() for field in self.items[: len(self.measure.value().items)]]
        if any(value and value % 1 for value in values):
            raise BadInput(tr("An item has a fraction. Items take whole numbers."))
        return [None if value is None else int(value) for value in values]

    def _change_measure(self) -> None:
        question = tr("{0} was not saved. Discard it, and enter another scale?").format(tr(self._asked.title))
        if not self.has_entries() or confirm(self, question, tr("Discard")):
            self._ask()
        else:
            with QSignalBlocker(self.measure):
                self.measure.set_value(self._asked)

    def _ask(self) -> None:
        measure = self.measure.value()
        self._asked: Measure = measure
        entry = self._standing.get(measure.key)
        self._about.setText(tr(measure.explanation))
        self.total.ask_for(measure, entry.current.value if entry else None)
        scores = dict(enumerate(entry.current.details.get("items", ()))) if entry else {}
        for index, (cell, field) in enumerate(zip(self._cells, self.items, strict=True)):
            cell.setVisible(index < len(measure.items))
            field.set_value(scores.get(index))
        for field, (least, most) in zip(self.items, measure.items, strict=False):
            field.setPlaceholderText(f"{least}–{most}")
        self.total.setEnabled(not scores)
        self.note.setText(entry.current.note if entry else "")
        self._state.setText(
            tr("This visit has a value. Saving corrects it, and keeps the earlier one.") if entry else ""
        )
        self._as_opened = self._typed()

    def _take_item(self, index: int, text: str) -> None:
        measure = self.measure.value()
        self.total.setEnabled(not any(field.text() for field in self.items))
        try:
            self.total.set_value(measure.total(self._scores()))
        except BadInput:
            self.total.set_value(None)
        least, most = measure.items[index]
        if text.isdigit() and least <= int(text) <= most and index + 1 < len(measure.items):
            self.items[index + 1].setFocus()
            self.items[index + 1].selectAll()


class TrainingForm(QWidget):
    def __init__(self, progress: Progress, day: date) -> None:
        super().__init__()
        self._progress, self._day = progress, day
        standing, rows = progress.standing(day), []
        self.fields: dict[str, ValueField] = {}
        for measure in progress.catalog.entered:
            if measure.group == TRAINING_GROUP:
                entry = standing.get(measure.key)
                field = self.fields[measure.key] = ValueField()
                field.ask_for(
                    measure,
                    entry.current.value if entry else None,
                    [tr(each) for each in _SUGGESTIONS.get(measure.key, ())],
                )
                field.setMinimumWidth(270)
                unit = f" ({measure.unit})" if measure.kind is Kind.NUMBER else ""
                rows.append((tr(measure.title) + unit, field))
        self._as_opened = self._typed()
        again = button(tr("Set-up as last time"), self._copy_set_up, "content-copy")
        logged = "; ".join(harm.text for harm in progress.harms if harm.day == day)
        known = label(tr("Adverse events at this visit so far: {0}").format(logged), "warning", wrap=True)
        fields = row(form(*rows[:6]), form(*rows[6:]), spacing=20)
        self.setLayout(column(fields, *([known] if logged else []), row(again, STRETCH)))

    def has_entries(self) -> bool:
        return self._typed() != self._as_opened

    def prepare(self, clinic: Clinic) -> Callable[[], object]:
        changed = {key: text for key, text in self._typed().items() if text != self._as_opened[key]}
        return partial(enter, clinic, self._progress.patient, self._day, changed)

    def _typed(self) -> dict[str, str | None]:
        return {key: field.value() for key, field in self.fields.items()}

    def _copy_set_up(self) -> None:
        entries = self._progress.entries
        logged = (
            each.day
            for each in entries
            if each.current.measure in _KEPT_FROM_LAST_VISIT and each.current.value is not None
        )
        last = self._progress.standing(max((day for day in logged if day < self._day), default=self._day))
        for key in last.keys() & _KEPT_FROM_LAST_VISIT:
            self.fields[key].set_value(last[key].current.value)


def open_form(workspace: Workspace, parent: QWidget, title: str, content: ScaleForm | TrainingForm) -> None:
    SaveDialog(
        workspace, parent, title, content, lambda: content.prepare(workspace.clinic), content.has_entries
    ).open()


def ask_to_withdraw(workspace: Workspace, parent: QWidget, progress: Progress, entry: Entry) -> None:
    what = tr("This timed test") if entry.timing else tr(progress.catalog[entry.current.measure].title)
    reason, advice = QLineEdit(), tr("{0} of {1} will no longer count. Its value stays in the record.")
    content = holding(column(label(advice.format(what, entry.day), wrap=True), form((tr("Reason"), reason))))
    SaveDialog(
        workspace,
        parent,
        tr("Withdraw"),
        content,
        lambda: partial(withdraw, workspace.clinic, progress.patient, entry, reason.text()),
    ).open()
