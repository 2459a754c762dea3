"""A section on the screen: its figures and tables on the left, and its words beside them."""

from PySide6.QtWidgets import QWidget

from widgets.cohort.exhibits import Section
from widgets.cohort.section_view import sized_view
from widgets.controls import STRETCH, Card, EmptyState, label, row, scrolling

_WORDS_PX = 360
_SCREEN_OVER_PAPER = 1.15


class SplitSection(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._exhibits, self._words = scrolling(QWidget()), scrolling(QWidget())
        self._exhibits.setAccessibleName(self.tr("Figures and tables"))
        self._words.setAccessibleName(self.tr("Findings"))
        self._words.setMinimumWidth(_WORDS_PX)
        self.setLayout(row(self._exhibits, self._words))

    def show_advice(self, title: str, advice: str) -> None:
        self._show_words(EmptyState(title, advice), alone=True)

    def show_section(self, section: Section) -> None:
        figures = [
            sized_view(each.chart, round(_SCREEN_OVER_PAPER * each.height_px)) for each in section.figures
        ]
        tables = [sized_view(each, each.height_px()) for each in section.tables if each.in_report]
        self._exhibits.setWidget(Card(*figures, *tables, STRETCH, spacing=14))
        marking = [row(label(self.tr("Simulated data"), "chip"), STRETCH)] if section.simulated else []
        warnings = [
            label(self.tr("Caution: {0}").format(each), "warning", wrap=True) for each in section.warnings
        ]
        findings = [
            label(each, "" if index else "heading", wrap=True) for index, each in enumerate(section.findings)
        ]
        words = Card(*marking, *findings[:1], *warnings, *findings[1:], STRETCH, spacing=8)
        self._show_words(words, alone=not figures)

    def _show_words(self, words: QWidget, *, alone: bool) -> None:
        self._exhibits.setVisible(not alone)
        self._words.setMaximumWidth(self.maximumWidth() if alone else _WORDS_PX)
        self._words.setWidget(words)
