"""Fitts' law: the index of performance (Takahashi and others 2013) and ISO 9241-411 throughput."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import log2, sqrt
from statistics import fmean, stdev

import numpy as np

from algorithms.pointing.movements import Movement

METHOD_VERSION = "1"
PAPER_BEST_IP_BPS = (0.8, 1.2, 1.3, 1.87)
"""The best block of each of the paper's four able-bodied users."""
PAPER_MOUSE_IP_BPS = 6.09

_LEAST_TRIALS = 3
_LEAST_SPREAD_BITS = 0.1
_LEAST_SPREAD_PX = 1e-6
_WIDTHS_IN_SDS = 4.133
_STRAY_SHARE_OF_DISTANCE = 0.5


@dataclass(frozen=True)
class Regression:
    """Time on the index of difficulty, over single trials."""

    intercept_s: float
    slope_s_per_bit: float
    slope_interval: tuple[float, float]
    """95 %."""
    r_squared: float


@dataclass(frozen=True)
class SequenceThroughput:
    trials: int
    distance_px: float
    width_px: float | None
    mean_time_s: float
    effective_distance_px: float
    effective_width_px: float | None
    throughput_bps: float | None


@dataclass(frozen=True)
class Performance:
    trials: int
    mean_time_s: float | None
    regression: Regression | None
    index_of_performance_bps: float | None
    index_interval_bps: tuple[float, float | None] | None
    """95 %. It has no upper end if the slope may be zero."""
    throughput_bps: float | None
    """The mean over the sequences that have one."""
    sequences: tuple[SequenceThroughput, ...]
    error_percent: float | None
    """Trials with a click outside the target."""
    path_efficiency_percent: float | None
    reentries_per_trial: float | None
    warnings: tuple[str, ...]
    """Why a figure is missing or doubtful."""

    @property
    def index_is_doubtful(self) -> bool:
        """The slope may be zero, so the index may be of any size."""
        return self.index_interval_bps is not None and self.index_interval_bps[1] is None


def measure_performance(movements: Sequence[Movement], *, dwell_s: float | None = None) -> Performance:
    warnings: list[str] = []
    regression = _regress(movements, warnings)
    index_bps, interval_bps = _index(regression, warnings) if regression else (None, None)
    sequences = _sequences(movements, warnings)
    error_share = _mean(each.missed for each in movements)
    efficiency_percent = _mean(each.path_efficiency_percent for each in movements)
    if movements and error_share is None:
        warnings.append("No error rate: the targets' widths are not known.")
    if movements and efficiency_percent is None:
        warnings.append("No path efficiency: the cursor's paths are not known.")
    if dwell_s:
        warnings.append(f"Times include the dwell of {dwell_s:g} s, which lowers throughput but not IP.")
    return Performance(
        trials=len(movements),
        mean_time_s=_mean(each.time_s for each in movements),
        regression=regression,
        index_of_performance_bps=index_bps,
        index_interval_bps=interval_bps,
        throughput_bps=_mean(each.throughput_bps for each in sequences),
        sequences=sequences,
        error_percent=None if error_share is None else 100 * error_share,
        path_efficiency_percent=efficiency_percent,
        reentries_per_trial=_mean(each.reentries for each in movements),
        warnings=tuple(warnings),
    )


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def _regress(movements: Sequence[Movement], warnings: list[str]) -> Regression | None:
    pairs = [(each.difficulty_bits, each.time_s) for each in movements if each.width_px is not None]
    if movements and not pairs:
        warnings.append("No IP: the targets' widths are not known.")
        return None
    if len(pairs) < _LEAST_TRIALS:
        warnings.append(f"No IP: it needs at least {_LEAST_TRIALS} trials.")
        return None
    bits, times_s = np.array(pairs, dtype=np.float64).T
    if np.ptp(bits) < _LEAST_SPREAD_BITS:
        warnings.append("No IP: all targets are equally difficult.")
        return None
    from scipy.special import stdtrit

    across, up = bits - bits.mean(), times_s - times_s.mean()
    varies = np.ptp(times_s) > 0
    slope = float(across @ up / (across @ across)) if varies else 0.0
    unexplained = float(((up - slope * across) ** 2).sum())
    freedom = len(pairs) - 2
    margin = float(stdtrit(freedom, 0.975)) * sqrt(unexplained / freedom / (across @ across))
    r_squared = 1 - unexplained / float(up @ up) if varies else 0.0
    return Regression(
        float(times_s.mean() - slope * bits.mean()), slope, (slope - margin, slope + margin), r_squared
    )


def _index(
    regression: Regression, warnings: list[str]
) -> tuple[float | None, tuple[float, float | None] | None]:
    if regression.slope_s_per_bit <= 0:
        warnings.append("No IP: harder targets did not take longer.")
        return None, None
    least, most = regression.slope_interval
    if least <= 0:
        warnings.append("The IP is doubtful: time may not depend on difficulty. Run more trials.")
    return 1 / regression.slope_s_per_bit, (1 / most, 1 / least if least > 0 else None)


def _sequences(movements: Sequence[Movement], warnings: list[str]) -> tuple[SequenceThroughput, ...]:
    groups: dict[int, list[Movement]] = {}
    for movement in movements:
        if movement.sequence is not None:
            groups.setdefault(movement.sequence, []).append(movement)
    sequences = tuple(map(_throughput, groups.values()))
    if not sequences:
        warnings.append("No ISO throughput: it needs repeats of one distance and width, as on the ring.")
    if lacking := [str(number) for number, each in enumerate(sequences, 1) if each.throughput_bps is None]:
        warnings.append(
            f"No throughput for sequence {', '.join(lacking)}: it needs {_LEAST_TRIALS} movements "
            "towards the target, with some spread of their endpoints."
        )
    if len(sequences) > 1 and any(each.width_px is None for each in sequences):
        warnings.append(
            "Throughput is doubtful: without widths, a sequence may mix targets of several sizes."
        )
    for number, group in enumerate(groups.values(), 1):
        if strays := sum(map(_is_stray, group)):
            warnings.append(
                f"Sequence {number} is doubtful: {strays} of its clicks fell over half the distance from "
                "the target. They are counted, and distort throughput and IP. Repeat it."
            )
    return sequences


def _is_stray(movement: Movement) -> bool:
    reach_px = max(_STRAY_SHARE_OF_DISTANCE * movement.distance_px, movement.width_px or 0.0)
    return abs(movement.overshoot_px) > reach_px


def _throughput(movements: list[Movement]) -> SequenceThroughput:
    """Soukoreff and MacKenzie 2004: the effective index of difficulty over the mean time."""
    time_s = fmean(each.time_s for each in movements)
    moved_px = fmean(each.effective_distance_px for each in movements)
    width_px = throughput_bps = None
    if len(movements) >= _LEAST_TRIALS:
        width_px = _WIDTHS_IN_SDS * stdev(each.overshoot_px for each in movements)
        if width_px > _LEAST_SPREAD_PX and moved_px > 0:
            throughput_bps = log2(1 + moved_px / width_px) / time_s
    distance_px = fmean(each.distance_px for each in movements)
    return SequenceThroughput(
        len(movements), distance_px, movements[0].width_px, time_s, moved_px, width_px, throughput_bps
    )
