"""The 2-minute walk at each visit, from the days on which it was measured (Namikawa and others 2024, 2.5).

Departure: the record does not mark series of sessions, so a pause of more than 60 days ends one.
"""

from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np

SERIES_PAUSE_DAYS = 60


def walks_at_visits(
    visits: Sequence[date], measured_m: Mapping[date, float]
) -> tuple[float | None, dict[date, float]]:
    """One patient's first distance, and the distance at each visit whose series has a measurement.

    Distances are interpolated within a series, and held before its first and after its last measurement.
    """
    days = np.array(sorted({day.toordinal() for day in (*visits, *measured_m)}))
    first_m = None
    at_visit_m: dict[date, float] = {}
    for series in np.split(days, np.flatnonzero(np.diff(days) > SERIES_PAUSE_DAYS) + 1):
        tested = sorted(day for day in measured_m if day.toordinal() in series)
        attended = sorted(day for day in visits if day.toordinal() in series)
        if not (tested and attended):
            continue
        if first_m is None:
            first_m = measured_m[max((day for day in tested if day <= attended[0]), default=tested[0])]
        known = [day.toordinal() for day in tested], [measured_m[day] for day in tested]
        at_visit_m |= {day: float(np.interp(day.toordinal(), *known)) for day in attended}
    return first_m, at_visit_m
