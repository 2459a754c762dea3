"""The short form before a visit, and the clinic's limits."""

from PySide6.QtWidgets import QCheckBox, QGridLayout, QSpinBox, QWidget

from algorithms.clinical.entry_check import (
    KUBOTA_LIMITS,
    SIGNS,
    UEBA_LIMITS,
    EntryCheck,
    Limit,
    Limits,
    Risks,
    status_of,
)
from widgets.controls import STRETCH, Card, button, column, label, restyle, row
from widgets.vitals.fields import Choice, NumberField
from widgets.vitals.safety_words import limit_words, sign_name, status_words


class EntryForm(QWidget):
    def __init__(self, limits: Limits, known: dict[str, float], risks: Risks) -> None:
        super().__init__()
        self._limits = limits
        self.fields = {key: NumberField(sign_name(key), known.get(key)) for key in SIGNS}
        self._statuses = {key: label() for key in SIGNS}
        self.on_oxygen = QCheckBox(self.tr("SpO2 was taken on oxygen"))
        self.haemorrhage = QCheckBox(self.tr("Intracerebral haemorrhage"))
        self.haemorrhage.setChecked(risks.haemorrhage)
        self.earlier_episode = QCheckBox(self.tr("Earlier orthostatic episode"))
        self.earlier_episode.setChecked(risks.earlier_episode)
        stages: dict[int | None, str] = {None: self.tr("Brunnstrom stage not rated")}
        stages.update((stage, self.tr("Brunnstrom stage {}").format(stage)) for stage in range(1, 7))
        self.brunnstrom = Choice(self.tr("Brunnstrom stage"), stages)
        self.brunnstrom.set_value(risks.brunnstrom)
        grid = QGridLayout()
        grid.setColumnMinimumWidth(4, 130)
        grid.setHorizontalSpacing(14)
        for line, (key, sign) in enumerate(SIGNS.items()):
            limit = label(limit_words(limits.of(key), sign.unit), "muted")
            for place, part in enumerate(
                (label(sign_name(key)), self.fields[key], label(sign.unit), limit, self._statuses[key])
            ):
                grid.addWidget(part, line, place)
            self.fields[key].textChanged.connect(self._judge)
        self.on_oxygen.toggled.connect(self._judge)
        risk_fields = (self.haemorrhage, self.earlier_episode, self.brunnstrom)
        self.setLayout(
            row(
                Card(grid),
                Card(self.on_oxygen, label(self.tr("Orthostatic risk"), "heading"), *risk_fields, STRETCH),
            )
        )
        self._judge()

    def check(self) -> EntryCheck:
        values = {key: value for key, field in self.fields.items() if (value := field.value()) is not None}
        risks = Risks(self.haemorrhage.isChecked(), self.brunnstrom.value(), self.earlier_episode.isChecked())
        return EntryCheck(values, self._limits, self.on_oxygen.isChecked(), risks)

    def _judge(self) -> None:
        for key, field in self.fields.items():
            text, tone = status_words(status_of(key, field.value(), self._limits, self.on_oxygen.isChecked()))
            self._statuses[key].setText(text)
            restyle(self._statuses[key], kind=tone)


class LimitsForm(QWidget):
    def __init__(self, limits: Limits) -> None:
        super().__init__()
        self.rows: dict[str, tuple[NumberField, NumberField, QCheckBox]] = {}
        self._low_brunnstrom = QSpinBox(minimum=1, maximum=6)
        self._low_brunnstrom.setAccessibleName(self.tr("Caution up to Brunnstrom stage"))
        grid = QGridLayout()
        for line, (key, sign) in enumerate(SIGNS.items()):
            name = sign_name(key)
            least = NumberField(self.tr("{}: lower limit").format(name), hint=self.tr("lower"))
            most = NumberField(self.tr("{}: upper limit").format(name), hint=self.tr("upper"))
            self.rows[key] = least, most, QCheckBox(self.tr("The limit itself passes"))
            for place, part in enumerate((label(f"{name} ({sign.unit})"), *self.rows[key])):
                grid.addWidget(part, line, place)
        presets = row(
            label(self._low_brunnstrom.accessibleName()),
            self._low_brunnstrom,
            STRETCH,
            button(self.tr("Ueba's limits"), lambda: self._show(UEBA_LIMITS)),
            button(self.tr("With Kubota's sizes"), lambda: self._show(KUBOTA_LIMITS)),
        )
        advice = label(
            self.tr("For the whole clinic. The pulse limits also set the live heart-rate alert."), "muted"
        )
        self.setLayout(column(advice, grid, presets))
        self._show(limits)

    def limits(self) -> Limits:
        by_sign = {
            key: Limit(least.value(), most.value(), passes.isChecked())
            for key, (least, most, passes) in self.rows.items()
        }
        return Limits(by_sign, self._low_brunnstrom.value())

    def _show(self, limits: Limits) -> None:
        self._low_brunnstrom.setValue(limits.low_brunnstrom)
        for key, (least, most, passes) in self.rows.items():
            least.set_value(limits.of(key).least)
            most.set_value(limits.of(key).most)
            passes.setChecked(limits.of(key).inclusive)
