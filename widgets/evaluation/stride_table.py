"""Every stride as a row: its phase bar, and why it is abnormal or left out."""

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRectF, Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QHeaderView, QStyledItemDelegate, QStyleOptionViewItem

from algorithms.gait.strides import Stride, Trial
from widgets.charts.canvas import Canvas
from widgets.charts.phases import paint_phase_bar
from widgets.charts.words import side_name, tr
from widgets.controls import TextTable
from widgets.theme import theme

_BAR_COLUMN, _VERDICT_COLUMN = 1, 2


def verdict(stride: Stride, *, brief: bool = False) -> str:
    if stride.left_out:
        return tr("Left out: {reason}").format(reason=stride.left_out.words)
    if stride.phases is None:
        return tr("In use")
    faults = [fault.partition(":")[0] if brief else fault for fault in stride.phases.faults]
    return tr("▲ Abnormal: {faults}").format(faults="; ".join(faults)) if faults else tr("Normal")


class StrideTable(TextTable):
    def __init__(self) -> None:
        super().__init__(tr("Strides"), [tr("Stride"), tr("Phases (% of stride)"), tr("Verdict")])
        self.strides: list[Stride] = []
        self.setWordWrap(True)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.setColumnWidth(0, 112)
        self.setColumnWidth(_BAR_COLUMN, 200)
        self.setItemDelegateForColumn(_BAR_COLUMN, _PhaseBars(self))

    def selected(self) -> Stride | None:
        rows = self.selectionModel().selectedRows()
        return self.strides[rows[0].row()] if rows else None

    def show_strides(self, strides: list[Stride]) -> None:
        """Keeps the selection and the scroll position if the strides are the same ones."""
        chosen, position = self.selected(), self.verticalScrollBar().value()
        self.clearSelection()
        self.strides = strides
        self.show_rows([(self._name(stride), "", verdict(stride, brief=True)) for stride in strides])
        for index, stride in enumerate(strides):
            is_abnormal = stride.phases is not None and bool(stride.phases.faults)
            colour = theme().muted if stride.left_out else theme().bad if is_abnormal else None
            if colour and (item := self.item(index, _VERDICT_COLUMN)):
                item.setForeground(QColor(colour))
        keys = [(stride.trial, stride.side, stride.start_s) for stride in strides]
        if chosen and (key := (chosen.trial, chosen.side, chosen.start_s)) in keys:
            self.updateGeometries()
            self.verticalScrollBar().setValue(position)
            self.selectRow(keys.index(key))
        elif strides:
            self.selectRow(next((index for index, stride in enumerate(strides) if not stride.left_out), 0))

    def _name(self, stride: Stride) -> str:
        trial = self.tr("\n(insole walk)") if stride.trial is Trial.PRESSURE else ""
        return f"{side_name(stride.side)} {stride.start_s:.1f} s{trial}"


class _PhaseBars(QStyledItemDelegate):
    def __init__(self, table: StrideTable) -> None:
        super().__init__(table)
        self._table = table

    def paint(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        super().paint(painter, option, index)
        stride = self._table.strides[index.row()]
        bar = QRectF(option.rect).adjusted(4, 10, -8, -10)
        painter.save()
        painter.setOpacity(0.35 if stride.left_out else 1)
        canvas = Canvas(painter, theme())
        if stride.phases:
            paint_phase_bar(canvas, bar, stride.phases.sequence)
        elif stride.stance_percent is not None:
            canvas.text(
                bar, tr("stance {0:.0f} %").format(stride.stance_percent), Qt.AlignmentFlag.AlignCenter
            )
        painter.restore()
