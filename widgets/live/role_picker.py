"""Choosing what an input measures, on a body diagram or from a list."""

from collections.abc import Collection, Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QTabWidget, QWidget

from algorithms.roles import describe_role
from widgets.controls import column, label, row
from widgets.live.body_diagram import ROLE_GROUPS, BodyDiagram


class RolePicker(QWidget):
    chosen = Signal(str)
    """A role, or an empty string for an input that is not used."""

    def __init__(self) -> None:
        super().__init__()
        self._question = label(kind="heading")
        self.roles = QComboBox(maxVisibleItems=16)
        self.roles.setAccessibleName(self.tr("What the input measures"))
        self.roles.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.roles.activated.connect(lambda: self.chosen.emit(self.roles.currentData()))
        self._tabs = QTabWidget()
        self._diagrams = [BodyDiagram(roles) for roles in ROLE_GROUPS]
        titles = (self.tr("Angles"), self.tr("Feet"), self.tr("Muscles"), self.tr("Heart"))
        for diagram, title in zip(self._diagrams, titles, strict=True):
            diagram.chosen.connect(self.chosen)
            self._tabs.addTab(diagram, title)
        heading = row(self._question, self.roles)
        heading.setStretch(1, 1)
        self.setLayout(column(heading, self._tabs, spacing=2))

    def show_input(
        self, name: str, allowed: Sequence[str], current: str | None, taken: Collection[str]
    ) -> None:
        self._question.setText(self.tr("{input}:").format(input=name))
        self.roles.clear()
        self.roles.addItem(self.tr("not used"), "")
        for role in dict.fromkeys(filter(None, (*allowed, current))):
            self.roles.addItem(describe_role(role), role)
        self.roles.setCurrentIndex(self.roles.findData(current or ""))
        offered = [bool(set(roles) & set(allowed)) for roles in ROLE_GROUPS]
        for index, (diagram, roles) in enumerate(zip(self._diagrams, ROLE_GROUPS, strict=True)):
            diagram.show_choice(allowed, current, taken)
            self._tabs.setTabVisible(index, offered[index])
            if current in roles:
                self._tabs.setCurrentIndex(index)
        if any(offered) and not offered[self._tabs.currentIndex()]:
            self._tabs.setCurrentIndex(offered.index(True))
        self._tabs.tabBar().setVisible(sum(offered) > 1)
        # Tab would stick on a bar that is hidden.
        self._tabs.setFocusPolicy(Qt.FocusPolicy.TabFocus if sum(offered) > 1 else Qt.FocusPolicy.NoFocus)
