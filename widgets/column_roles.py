"""A file's columns, each with its first values and the role that it is given."""

from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QStandardItem, QStandardItemModel, QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QHeaderView, QWidget

from algorithms.roles import COMMON_ROLES, describe_role
from widgets.charts.words import tr
from widgets.controls import TextTable

_ROLE_COLUMN, _FLIP_COLUMN = 3, 4


class _RoleBox(QComboBox):
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # Scrolling the table must not change a role on the way.


class ColumnRoles(TextTable):
    changed = Signal()

    def __init__(
        self,
        columns: Sequence[tuple[str, str]],
        roles: dict[int, str],
        parent: QWidget | None = None,
        *,
        numbers: Sequence[int | None] = (),
    ) -> None:
        """Takes each column's name and first values, and the proposed roles; `time` is one of them.

        `numbers` are the columns' places in the file, if those are not 1, 2, 3 and so on.
        """
        super().__init__(tr("Columns"), ["#", tr("Column"), tr("First values"), tr("Role"), tr("Flip sign")])
        self.setParent(parent)
        numbers = numbers if any(numbers) else range(1, len(columns) + 1)
        self.show_rows([(str(number or ""), *texts) for number, texts in zip(numbers, columns, strict=True)])
        header = self.horizontalHeader()
        header.setStretchLastSection(False)
        header.setSectionResizeMode(1, QHeaderView.ResizeMode.Stretch)
        for position, width in ((2, 150), (_ROLE_COLUMN, 220)):
            header.setSectionResizeMode(position, QHeaderView.ResizeMode.Fixed)
            self.setColumnWidth(position, width)
        # One list serves every box, since a file may have a thousand columns.
        self._roles = QStandardItemModel(self)
        self._offered: list[str] = []
        for role in ("", "time", *COMMON_ROLES):
            self._offer(role)
        self.role_boxes = [
            self._add_role_box(index, name, roles.get(index, "")) for index, (name, _) in enumerate(columns)
        ]
        self.flip_boxes = [self._add_flip_box(index, name) for index, (name, _) in enumerate(columns)]

    def roles(self) -> dict[int, tuple[str, bool]]:
        """By column, the role and whether the sign is flipped."""
        boxes = enumerate(zip(self.role_boxes, self.flip_boxes, strict=True))
        return {
            index: (role.currentData(), flip.isChecked())
            for index, (role, flip) in boxes
            if role.currentData()
        }

    def show_roles(self, roles: dict[int, tuple[str, bool]]) -> None:
        """Takes what `roles` gives."""
        with QSignalBlocker(self):
            for index, (box, flip) in enumerate(zip(self.role_boxes, self.flip_boxes, strict=True)):
                role, flipped = roles.get(index, ("", False))
                box.setCurrentIndex(self._offer(role))
                flip.setChecked(flipped)
            self.clearSelection()
        self.scrollToTop()
        self.changed.emit()

    def show_only_roles(self, only: bool) -> None:
        for index, box in enumerate(self.role_boxes):
            self.setRowHidden(index, only and not box.currentData())

    def _offer(self, role: str) -> int:
        """The role's place in the list, which it is added to if need be."""
        if role not in self._offered:
            words = {"": self.tr("(no role)"), "time": self.tr("time")}
            item = QStandardItem(words.get(role) or describe_role(role))
            item.setData(role, Qt.ItemDataRole.UserRole)
            self._roles.appendRow(item)
            self._offered.append(role)
        return self._offered.index(role)

    def _add_role_box(self, index: int, name: str, proposed: str) -> QComboBox:
        box = _RoleBox(self.viewport(), maxVisibleItems=16)
        box.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        box.setAccessibleName(self.tr("Role of {column}").format(column=name))
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        box.setModel(self._roles)
        box.setCurrentIndex(self._offer(proposed))
        box.currentIndexChanged.connect(lambda: self._edit(index))
        self.setCellWidget(index, _ROLE_COLUMN, box)
        return box

    def _add_flip_box(self, index: int, name: str) -> QCheckBox:
        box = QCheckBox(self.viewport())
        box.setAccessibleName(self.tr("Flip the sign of {column}").format(column=name))
        box.toggled.connect(lambda: self._edit(index))
        self.setCellWidget(index, _FLIP_COLUMN, box)
        return box

    def _edit(self, index: int) -> None:
        self.selectRow(index)
        self.changed.emit()
