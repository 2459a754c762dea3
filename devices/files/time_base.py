"""From a column of timestamps to evenly spaced samples.

`time_column.column_time_base` is the way in for a table: it also settles the unit, or asks for it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from algorithms.errors import BadInput
from algorithms.recording import Floats, Gap

_SHORTEST_STEP_S = 5e-6
_GAP_STEPS = 1.9
_MOST_SAMPLES = 100_000_000
_MOST_STRETCH = 20
_ROUNDED_SHARE = 0.05
"""If more steps than this are odd, the stamps are coarse; if fewer, rows were lost or doubled."""
_FITTED_ROWS = 20_000


@dataclass(frozen=True, eq=False)
class TimeBase:
    start_s: float
    rate_hz: float
    row_positions: Floats | None = None
    """Where each row falls, in samples; None if the rows are the samples."""
    notes: tuple[str, ...] = ()
    """What was assumed."""

    def resample(self, column: Floats) -> Floats:
        if self.row_positions is None:
            return np.ascontiguousarray(column)
        samples = np.asarray(
            np.interp(np.arange(int(self.row_positions[-1]) + 1), self.row_positions, column)
        )
        for before, after in self._holes():
            samples[int(before) + 1 : int(np.ceil(after))] = np.nan
        return samples

    def gaps(self) -> list[Gap]:
        return [
            Gap(self.start_s + before / self.rate_hz, self.start_s + after / self.rate_hz, "Rows are missing")
            for before, after in self._holes()
        ]

    def _holes(self) -> list[tuple[float, float]]:
        if self.row_positions is None:
            return []
        rows = np.flatnonzero(np.diff(self.row_positions) > _GAP_STEPS)
        return list(
            zip(self.row_positions[rows].tolist(), self.row_positions[rows + 1].tolist(), strict=True)
        )


def time_base(times_s: Floats, line_numbers: Sequence[int], source: str) -> TimeBase:
    """Rounded stamps are put back on their even grid; uneven ones are interpolated; holes stay holes."""
    times_s = _without_blanks(times_s, line_numbers, source)
    steps_s = np.round(np.diff(times_s), 12)
    if (backwards := np.flatnonzero(steps_s < 0)).size:
        raise BadInput(
            f"Time runs backwards at line {line_numbers[backwards[0] + 1]} of {source}. "
            "Keep one trial in a file, in time order."
        )
    if not (steps_s > 0).any():
        raise BadInput(f"Time does not advance in {source}. It needs two rows or more, at different times.")
    start_s, span_s = float(times_s[0]), float(times_s[-1] - times_s[0])
    if span_s / len(steps_s) < _SHORTEST_STEP_S:
        raise BadInput(f"Time in {source} steps by only {span_s / len(steps_s):.2g}. Give it in seconds.")
    if span_s > _MOST_SAMPLES:
        raise _leap(steps_s, line_numbers, source)
    elapsed_s = times_s - start_s if start_s else times_s
    stamp_step_s = float(np.median(steps_s[steps_s > 0], overwrite_input=True))
    is_repeated = (steps_s == 0).mean() > _ROUNDED_SHARE
    if rate_hz := _even_rate_hz(elapsed_s, steps_s, stamp_step_s, is_repeated):
        return TimeBase(start_s, rate_hz)
    if is_repeated:
        rate_hz, positions = _in_bursts(elapsed_s, steps_s, stamp_step_s)
    else:
        rate_hz = _tidy(1 / float(steps_s[(steps_s > 0) & (steps_s < 1.6 * stamp_step_s)].mean()))
        positions = np.round(elapsed_s * rate_hz, 4)
    if positions[-1] > min(_MOST_STRETCH * len(times_s), _MOST_SAMPLES):
        raise _leap(steps_s, line_numbers, source)
    return TimeBase(start_s, rate_hz, positions)


def _leap(steps_s: Floats, line_numbers: Sequence[int], source: str) -> BadInput:
    return BadInput(
        f"Time leaps by {steps_s.max():.4g} s at line {line_numbers[int(steps_s.argmax()) + 1]} of {source}. "
        "Split the file there."
    )


def _without_blanks(times_s: Floats, line_numbers: Sequence[int], source: str) -> Floats:
    """An empty cell is filled in where the stamps around it leave room for just the rows between them."""
    if not (is_blank := np.isnan(times_s)).any():
        return times_s
    stamped, doubted = np.flatnonzero(~is_blank), is_blank
    if len(stamped) > 2:
        times_s = np.interp(np.arange(len(times_s)), stamped, times_s[stamped], left=np.nan, right=np.nan)
        usual_s = np.nanmedian(np.diff(times_s))
        if is_blank[0]:
            times_s[0] = round(times_s[1] - usual_s, 9)
        doubted = is_blank & ~np.isclose(np.diff(times_s, prepend=times_s[0] - usual_s), usual_s, 0.2, 0)
    if doubted.any():
        line_number = line_numbers[int(doubted.argmax())]
        raise BadInput(f"Line {line_number} of {source} has no time. Fill it in, or remove that line.")
    return times_s


def _even_rate_hz(elapsed_s: Floats, steps_s: Floats, stamp_step_s: float, is_repeated: bool) -> float | None:
    """The rate of an even grid from which the stamps differ only by rounding or jitter, if there is one."""
    rows = len(elapsed_s)

    def scatter_s(rate_hz: float) -> float:
        early_s = np.arange(rows, dtype=float)
        early_s /= rate_hz  # In place, since a table may have millions of rows.
        early_s -= elapsed_s
        return float(np.ptp(early_s))

    # Of the rows that share a stamp, only the first tells when the clock ticked.
    ticks = np.flatnonzero(steps_s) + 1 if is_repeated else np.arange(0, rows, 1 + rows // _FITTED_ROWS)
    ticks = ticks if len(ticks) > 1 else np.array([0, rows - 1])
    rate_hz = _tidy(1 / float(np.polyfit(ticks, elapsed_s[ticks], 1)[0]))
    fitted_s = scatter_s(rate_hz)
    is_coarse = is_repeated or (steps_s > 1.5 * stamp_step_s).mean() > _ROUNDED_SHARE
    # A lost row moves all later stamps by a whole step.
    if fitted_s > (1.5 * stamp_step_s if is_repeated else 0.9 / rate_hz):
        return None
    if not is_repeated and steps_s.max() > _GAP_STEPS * stamp_step_s and not (is_coarse and rows > 50):
        return None
    # Devices run at round rates, so the roundest one that fits as well is the likeliest.
    rounder = (round(rate_hz, digits) for digits in (-1, 0, 1, 2))
    return next((each for each in rounder if each and scatter_s(each) <= 1.05 * fitted_s), rate_hz)


def _in_bursts(elapsed_s: Floats, steps_s: Floats, stamp_step_s: float) -> tuple[float, Floats]:
    """The rate and the positions of rows that share stamps, and so were taken one after another."""
    is_regular = np.isclose(steps_s[steps_s > 0], stamp_step_s, rtol=0.1, atol=0).mean() > 0.8
    is_hole = steps_s > (1.5 if is_regular else 3) * stamp_step_s
    # Whole bursts only: the first and the last may be cut short.
    ticks = np.flatnonzero(steps_s) + 1
    whole = ~is_hole[ticks[1:] - 1] & ~is_hole[ticks[:-1] - 1]
    rows, took_s = np.diff(ticks)[whole].sum(), np.diff(elapsed_s[ticks])[whole].sum()
    rate_hz = _tidy(rows / took_s if rows else 1 / steps_s[~is_hole].mean())
    late = elapsed_s * rate_hz - np.arange(len(elapsed_s))
    runs = np.split(late, np.flatnonzero(is_hole) + 1)
    if max(map(np.ptp, runs)) < 3 * stamp_step_s * rate_hz:
        lost = np.maximum.accumulate(np.round([run.mean() - runs[0].mean() for run in runs]))
        return rate_hz, np.arange(len(late)) + np.repeat(lost, list(map(len, runs)))
    positions = np.round(elapsed_s * rate_hz, 4)
    _, first_rows, stamp_of_row = np.unique(positions, return_index=True, return_inverse=True)
    return rate_hz, np.maximum.accumulate(positions + np.arange(len(positions)) - first_rows[stamp_of_row])


def _tidy(rate_hz: float) -> float:
    return float(f"{rate_hz:.7g}")
