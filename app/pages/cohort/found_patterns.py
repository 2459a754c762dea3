"""What two tabs share: the cohort's patterns or a saved model's, and the item in view."""

from dataclasses import dataclass

from PySide6.QtCore import QObject, Signal

from algorithms.cohort.patterns.items import Item
from algorithms.cohort.patterns.outcome import Patterns
from algorithms.cohort.regression.outcome import Drivers
from app.pages.cohort.tab import CohortChoice
from app.services.pattern_models import ModelEntry
from app.services.patterns import Study
from widgets.cohort.choice_box import ChoiceBox
from widgets.cohort.driver_sections import driver_section
from widgets.cohort.exhibits import Section
from widgets.cohort.pattern_charts import item_name
from widgets.cohort.pattern_sections import pattern_section


@dataclass(eq=False)
class Found:
    patterns: Patterns
    study: Study | None = None
    """None for a model that was read back from the record."""
    drivers: Drivers | None = None
    saved: ModelEntry | None = None

    @property
    def items(self) -> list[Item]:
        return [*self.patterns.items, *self.patterns.missing]

    def section(self, item: Item) -> Section:
        rows = self.study.visit_rows(item) if self.study and item in self.patterns.items else ()
        return pattern_section(self.patterns, item, rows)

    def pattern_sections(self) -> list[Section]:
        return [self.section(item) for item in self.items]

    def driver_sections(self) -> list[Section]:
        drivers = self.drivers
        return (
            [driver_section(self.patterns, drivers, item) for item in self.patterns.items] if drivers else []
        )


class FoundPatterns(QObject):
    changed = Signal()

    def __init__(self, choice: CohortChoice) -> None:
        super().__init__(choice)
        self.of_cohort: Found | None = None
        self.shown: Found | None = None
        self.item: Item | None = None
        choice.changed.connect(lambda: self.take(None))

    def take(self, found: Found | None) -> None:
        self.of_cohort = found
        self.show(found)

    def show(self, found: Found | None, item: Item | None = None) -> None:
        """The item in view stays, if these patterns have it."""
        items, kept = found.items if found else [], found and self.item in found.patterns.items
        self.shown, self.item = found, item or (self.item if kept else next(iter(items), None))
        self.changed.emit()


class ItemBox(ChoiceBox[Item]):
    def __init__(self, found: FoundPatterns) -> None:
        super().__init__()
        self._found = found
        self.setAccessibleName(self.tr("Item"))
        self.setMinimumContentsLength(15)
        self.setSizeAdjustPolicy(self.SizeAdjustPolicy.AdjustToContents)
        self.hide()
        self.currentIndexChanged.connect(self._choose)
        found.changed.connect(self._follow)

    def _choose(self) -> None:
        if self.value is not self._found.item:
            self._found.show(self._found.shown, self.value)

    def _follow(self) -> None:
        shown, item = self._found.shown, self._found.item
        self.setVisible(item is not None)
        if shown and item:
            missing = self.tr("{item} (missing)")
            names = [
                item_name(each) if each in shown.patterns.items else missing.format(item=item_name(each))
                for each in shown.items
            ]
            self.blockSignals(True)
            self.offer(list(zip(names, shown.items, strict=True)))
            self.choose(item)
            self.blockSignals(False)
