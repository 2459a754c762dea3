"""The small parts that every page is made of."""

import re
from collections.abc import Callable, Sequence
from html import escape
from typing import Literal

from PySide6.QtCore import QCoreApplication, Qt
from PySide6.QtGui import QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QLayout,
    QMessageBox,
    QPushButton,
    QScrollArea,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)
from shiboken6 import isValid

from widgets.icons import icon
from widgets.theme import theme

TOUCH_PX = 44
PAGE_PX = 10
"""The margin of every page and tab."""
FOR_PATIENT = "for_patient"
"""A property of a dialog that names no one and that a patient uses, so that locking leaves it open."""
STRETCH = None
"""In `row` and `column`, takes up the free space."""

LabelKind = Literal["", "title", "heading", "number", "muted", "good", "warning", "bad", "chip", "alert"]
Part = QWidget | QLayout | None


def label(text: str = "", kind: LabelKind = "", *, wrap: bool = False) -> QLabel:
    """Always plain text, so that what users typed is never taken for markup."""
    widget = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    widget.setProperty("kind", kind)
    return widget


def restyle(widget: QWidget, **properties: str | bool) -> None:
    """Change properties that the style sheet selects on, such as `kind` or `primary`."""
    if any(widget.property(name) != value for name, value in properties.items()):
        for name, value in properties.items():
            widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


class Button(QPushButton):
    """Enter presses it while it has the focus. Qt would press the dialog's default, so Cancel would save."""

    def __init__(self, text: str = "") -> None:
        super().__init__(text, autoDefault=False)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not is_enter(event):
            super().keyPressEvent(event)
        elif not event.isAutoRepeat():
            self.click()


def is_enter(event: QKeyEvent) -> bool:
    return event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)


def button(
    text: str,
    on_click: Callable[[], object],
    icon_name: str = "",
    *,
    primary: bool = False,
    default: bool = False,
) -> QPushButton:
    """`default` makes it the one that Enter presses from a dialog's fields."""
    widget = Button(text)
    widget.setDefault(default)
    widget.setProperty("primary", primary)
    if icon_name:
        widget.setIcon(icon(icon_name, theme().surface if primary else None))
    widget.clicked.connect(lambda: on_click())
    return widget


def row(*parts: Part, spacing: int = 8, margin: int = 0) -> QBoxLayout:
    return _fill(QHBoxLayout(), parts, spacing, margin)


def column(*parts: Part, spacing: int = 8, margin: int = 0) -> QBoxLayout:
    return _fill(QVBoxLayout(), parts, spacing, margin)


def _fill(layout: QBoxLayout, parts: Sequence[Part], spacing: int, margin: int) -> QBoxLayout:
    layout.setSpacing(spacing)
    layout.setContentsMargins(margin, margin, margin, margin)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)
    return layout


def form(*rows: tuple[str, QWidget]) -> QFormLayout:
    """Labelled fields, each label level with the middle of its field."""
    layout = QFormLayout()
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    for text, field in rows:
        caption = label(text)
        caption.setBuddy(field)
        caption.setMinimumHeight(TOUCH_PX)
        layout.addRow(caption, field)
    return layout


def bullet_list(sentences: Sequence[str]) -> str:
    """Rich text with hanging bullets; the sentences are escaped, and numbers keep their units."""
    items = (re.sub(r"(?<=\d) (?=(s|ms|%)(?!\w))", "&nbsp;", escape(sentence)) for sentence in sentences)
    rows = (f"<tr><td>•&nbsp;</td><td style='padding-bottom: 3px'>{item}</td></tr>" for item in items)
    return f"<table cellspacing='0'>{''.join(rows)}</table>"


def holding(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def scrolling(content: QWidget) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setAccessibleName(QCoreApplication.translate("controls", "Scrolling area"))
    area.setWidget(content)
    return area


class Card(QFrame):
    def __init__(self, *parts: Part, spacing: int = 6, margin: int = 12) -> None:
        super().__init__()
        self.setLayout(column(*parts, spacing=spacing, margin=margin))


class EmptyState(QWidget):
    """What a page shows when it has nothing yet: why, and what to do next."""

    def __init__(self, title: str, advice: str, *actions: QPushButton) -> None:
        super().__init__()
        self.title = label(title, "title", wrap=True)
        self.advice = label(advice, "muted", wrap=True)
        for text in (self.title, self.advice):
            text.setAlignment(Qt.AlignmentFlag.AlignCenter)
        buttons = row(STRETCH, *actions, STRETCH)
        self.setLayout(column(STRETCH, self.title, self.advice, buttons, STRETCH, spacing=14, margin=24))


class TextTable(QTableWidget):
    """Read-only rows of text, chosen a row at a time. The hint shows while there are none."""

    def __init__(self, name: str, headers: Sequence[str], hint: str = "") -> None:
        super().__init__(0, len(headers))
        self.hint = hint
        self.setAccessibleName(name)
        self.setHorizontalHeaderLabels(headers)
        self.setEditTriggers(self.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(self.SelectionBehavior.SelectRows)
        self.setSelectionMode(self.SelectionMode.SingleSelection)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(TOUCH_PX)
        header = self.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setMaximumSectionSize(320)
        header.setStretchLastSection(True)
        header.setHighlightSections(False)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)

    def show_rows(self, rows: Sequence[Sequence[str]]) -> None:
        self.setRowCount(0)
        self.setRowCount(len(rows))
        for row_index, cells in enumerate(rows):
            for column_index, text in enumerate(cells):
                self.setItem(row_index, column_index, QTableWidgetItem(text))

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.hint and not self.rowCount():
            with QPainter(self.viewport()) as painter:
                painter.setPen(theme().muted)
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.viewport().rect().adjusted(24, 0, -24, 0), flags, self.hint)


def confirm(parent: QWidget, question: str, action: str) -> bool:
    """Ask before something that is hard to undo; `action` is the text of the button that goes ahead."""
    box = QMessageBox(
        QMessageBox.Icon.Question, "Gaitside", question, QMessageBox.StandardButton.Cancel, parent
    )
    box.setTextFormat(Qt.TextFormat.PlainText)
    go_ahead = box.addButton(action, QMessageBox.ButtonRole.AcceptRole)
    box.setDefaultButton(QMessageBox.StandardButton.Cancel)
    box.exec()
    if not isValid(box):  # Its parent closed meanwhile.
        return False
    box.deleteLater()
    return box.clickedButton() is go_ahead
