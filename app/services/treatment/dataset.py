"""What a question is put to: rows of values, the same whether they came from the record or from a table."""

from dataclasses import dataclass, field

from algorithms.clinical.measures import Direction, Kind, Measure, Value
from algorithms.errors import BadInput

DETAIL = "patient."
"""Begins the key of whatever the record holds of a patient rather than of a visit."""


@dataclass(frozen=True)
class Column:
    key: str
    title: str
    unit: str = ""
    numeric: bool = False
    grades: tuple[str, ...] = ()
    """Ordered categories, which can be ranked but not averaged."""
    direction: Direction = Direction.NEITHER
    doubt: str = ""
    """About its values, for every answer that rests on them."""

    @classmethod
    def of_measure(cls, measure: Measure) -> "Column":
        grades = () if measure.direction is Direction.NEITHER else measure.categories
        return cls(
            measure.key, measure.title, measure.unit, measure.kind is Kind.NUMBER, grades, measure.direction
        )

    @property
    def caption(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit else self.title


@dataclass(frozen=True)
class Row:
    who: str
    values: dict[str, Value]
    """Without those that are missing."""
    visit: str = ""
    bases: dict[str, str] = field(default_factory=dict)
    """How a value was arrived at. One patient's values are compared only where this is the same."""
    unusable: dict[str, str] = field(default_factory=dict)
    """Why a value that exists is not among `values`."""


@dataclass(frozen=True)
class Dataset:
    source: str
    """A sentence for the methods paragraph."""
    columns: dict[str, Column]
    rows: tuple[Row, ...]
    visits: tuple[str, ...] = ()
    """In order of time, as the rows are. Empty if rows are not told apart by visit."""
    simulated: bool = False
    notes: tuple[str, ...] = ()
    faults: dict[str, str] = field(default_factory=dict)
    """For a column that is not numeric, where it fails to be."""
    scheduled: bool = False
    """Whether the visits are the same for everyone, such as pre and post, rather than dates."""

    def column(self, key: str) -> Column:
        if key not in self.columns:
            raise BadInput(
                f"There are no values of {key!r}. Choose from {', '.join(list(self.columns)[:20])}."
            )
        return self.columns[key]

    def categories(self, key: str, *, most: int | None = None) -> list[str]:
        """In the order in which they first occur. None at all if there are more than `most`."""
        found: dict[Value, None] = {}
        for row in self.rows:
            if key in row.values:
                found[row.values[key]] = None
                if most is not None and len(found) > most:
                    return []
        return list(map(category, found))


def category(value: Value) -> str:
    return value if isinstance(value, str) else f"{value:.12g}"
