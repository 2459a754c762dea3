"""From a column of timestamps to evenly spaced samples."""

from dataclasses import dataclass

import numpy as np

from algorithms.errors import BadInput
from algorithms.recording import Floats, Gap

_SHORTEST_STEP_S = 5e-6
_GAP_STEPS = 1.9
_MOST_SAMPLES = 100_000_000
_MOST_STRETCH = 20


@dataclass(frozen=True, eq=False)
class TimeBase:
    start_s: float
    rate_hz: float
    row_positions: Floats | None = None
    """Where each row falls, in samples; None if the rows are the samples."""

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


def time_base(times_s: Floats, line_numbers: tuple[int, ...], source: str) -> TimeBase:
    """Rounded stamps are put back on their even grid; uneven ones are interpolated; holes stay holes."""
    if (blank := np.flatnonzero(np.isnan(times_s))).size:
        raise BadInput(
            f"Line {line_numbers[blank[0]]} of {source} has no time in seconds. Fill it in, or give the rate."
        )
    steps_s = np.diff(times_s)
    if (backwards := np.flatnonzero(steps_s < 0)).size:
        raise BadInput(
            f"Time runs backwards at line {line_numbers[backwards[0] + 1]} of {source}. "
            "Keep one trial in a file, in time order."
        )
    if not (steps_s > 0).any():
        raise BadInput(f"Time does not advance in {source}. It needs two rows or more, at different times.")
    start_s, span_s = float(times_s[0]), float(times_s[-1] - times_s[0])
    even_step_s = span_s / len(steps_s)
    if even_step_s < _SHORTEST_STEP_S:
        raise BadInput(f"Time in {source} steps by only {even_step_s:.2g}. Give it in seconds.")
    stamp_step_s = float(np.median(steps_s[steps_s > 0]))
    off_grid_s = np.abs(times_s - start_s - even_step_s * np.arange(len(times_s))).max()
    is_rounded = (steps_s == 0).mean() > 0.05
    if off_grid_s < (1.01 * stamp_step_s if is_rounded else 0.45 * even_step_s):
        return TimeBase(start_s, _tidy(1 / even_step_s))
    usual_s = (
        steps_s[steps_s < 1.5 * stamp_step_s]
        if is_rounded
        else steps_s[(steps_s > 0) & (steps_s < 1.6 * stamp_step_s)]
    )
    rate_hz = _tidy(1 / float(usual_s.mean()))
    if span_s * rate_hz > min(_MOST_STRETCH * len(times_s), _MOST_SAMPLES):
        raise BadInput(
            f"Time leaps by {steps_s.max():.4g} s at line {line_numbers[steps_s.argmax() + 1]} of {source}. "
            "Split the file there."
        )
    positions = np.round((times_s - start_s) * rate_hz, 4)
    return TimeBase(start_s, rate_hz, _spread_repeats(positions) if is_rounded else positions)


def _spread_repeats(positions: Floats) -> Floats:
    """Rows that share a stamp were taken one after another."""
    _, first_rows, stamp_of_row = np.unique(positions, return_index=True, return_inverse=True)
    return np.maximum.accumulate(positions + np.arange(len(positions)) - first_rows[stamp_of_row])


def _tidy(rate_hz: float) -> float:
    return float(f"{rate_hz:.7g}")
