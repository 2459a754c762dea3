"""The paired-pulse ratio: the second N20-P25, after subtraction, over the first (Sczesny-Kaiser and others).

Departures: there is no ratio unless the first response stands clear of the noise. A second response that does
not is read at the first one's latencies, because picking peaks from noise would inflate it.
"""

from dataclasses import dataclass, replace
from math import hypot

import numpy as np

from algorithms.errors import BadInput
from algorithms.recording import Floats
from algorithms.roles import Side
from algorithms.signals.runs import local_peaks
from algorithms.signals.smoothing import smooth

METHOD_VERSION = "1"
ELECTRODES = {Side.LEFT: "cp3", Side.RIGHT: "cp4"}
"""By hemisphere. Each answers to the opposite hand."""
EPOCH_MS = (-20.0, 200.0)
INTERVAL_MS = 30.0
LEAST_RATE_HZ = 950

_N20_MS = (15.0, 27.0)
_P25_AFTER_MS = (2.0, 12.0)
_SECOND_WITHIN_MS = 3.0
_SMOOTHING_S = 0.0003
_LEAST_FIRST_SDS = 8.0
_LEAST_SECOND_SDS = 6.0


@dataclass(frozen=True)
class Average:
    trace_uv: tuple[float, ...]
    noise_uv: float
    """The SD of the noise left in the trace."""
    epochs_used: int | None = None
    epochs_rejected: int | None = None


@dataclass(frozen=True)
class Responses:
    """At one electrode."""

    rate_hz: float
    start_ms: float
    single: Average | None
    paired: Average | None
    interval_ms: float = INTERVAL_MS

    def times_ms(self) -> Floats:
        average = self.single or self.paired
        return self.start_ms + 1000 * np.arange(len(average.trace_uv) if average else 0.0) / self.rate_hz

    def first_uv(self) -> Floats:
        """Where the first response is measured: the paired trace, or the single one if that is all."""
        average = self.paired or self.single
        return np.array(average.trace_uv if average else ())

    def subtracted_uv(self) -> Floats | None:
        return (
            np.subtract(self.paired.trace_uv, self.single.trace_uv) if self.single and self.paired else None
        )


@dataclass(frozen=True)
class Marks:
    """From the first stimulus."""

    n20_ms: float
    p25_ms: float


@dataclass(frozen=True)
class Inhibition:
    first: Marks | None = None
    second: Marks | None = None
    first_uv: float | None = None
    second_uv: float | None = None
    ratio: float | None = None
    """Below 1 is suppression."""
    ratio_sd: float | None = None
    """From the noise alone."""
    reason: str | None = None
    moved: bool = False
    """Whether the user placed the marks."""


def from_averages(single_uv: Floats, paired_uv: Floats | None, rate_hz: float, start_ms: float) -> Responses:
    """Traces that another program averaged. Their noise is judged from before the stimulus."""
    if not LEAST_RATE_HZ <= rate_hz < np.inf:
        raise BadInput(f"The traces have {rate_hz:g} samples a second; an N20 needs 1000 or more.")
    times_ms = start_ms + 1000 * np.arange(len(single_uv)) / rate_hz
    needed_ms = _N20_MS[1] + _P25_AFTER_MS[1] + (0 if paired_uv is None else INTERVAL_MS)
    if not (start_ms <= -9.5 and times_ms[-1] >= needed_ms):
        raise BadInput(
            f"The traces run from {start_ms:g} to {times_ms[-1]:.0f} ms, but must cover -10 "
            f"to {needed_ms:g} ms around the stimulus. Check their rate and start."
        )

    def average(trace_uv: Floats) -> Average:
        if not np.isfinite(trace_uv).all():
            raise BadInput("An averaged trace has empty cells. Export it again, whole.")
        smoothed = smooth(trace_uv, rate_hz, _SMOOTHING_S)
        before = smoothed[times_ms < -1]
        return Average(tuple((smoothed - before.mean()).round(9).tolist()), float(before.std(ddof=1)))

    return Responses(rate_hz, start_ms, average(single_uv), None if paired_uv is None else average(paired_uv))


def inhibition(responses: Responses, moved: tuple[Marks, Marks | None] | None = None) -> Inhibition:
    """`moved` holds the user's marks for the first and the second response."""
    single, paired, times_ms = responses.single, responses.paired, responses.times_ms()
    if single is None:
        return Inhibition(reason="Too few clean epochs. Refit the electrode, and let the patient relax.")
    trace_uv, noise_uv = responses.first_uv(), (paired or single).noise_uv
    first = moved[0] if moved else _find(times_ms, trace_uv, _N20_MS)
    if first is None or (first_uv := _height(times_ms, trace_uv, first)) <= _LEAST_FIRST_SDS * noise_uv:
        reason = (
            "No N20-P25 stands above the noise. Check the electrodes and the thumb's twitch, or average more."
        )
        first, second = moved or (None, None)
        return Inhibition(first, second, reason=reason, moved=bool(moved))
    found = Inhibition(first, first_uv=first_uv, moved=bool(moved))
    if (subtracted_uv := responses.subtracted_uv()) is None:
        return replace(found, reason="There is no paired response to compare with the single one.")
    if _height(times_ms, np.array(single.trace_uv), first) < first_uv / 2:
        return replace(
            found, reason="The single and paired traces do not share a first response. Check both."
        )
    left_uv = hypot(noise_uv, single.noise_uv)
    second = (moved and moved[1]) or _second(times_ms, subtracted_uv, first, responses.interval_ms, left_uv)
    second_uv = _height(times_ms, subtracted_uv, second)
    if second_uv < -_LEAST_SECOND_SDS * left_uv:
        reason = "The second response is upside down at its marks. Move them, or check which trace is paired."
        return replace(found, second=second, reason=reason)
    ratio = max(second_uv, 0.0) / first_uv
    ratio_sd = 2**0.5 * hypot(left_uv, ratio * noise_uv) / first_uv
    return replace(found, second=second, second_uv=second_uv, ratio=ratio, ratio_sd=ratio_sd)


def _height(times_ms: Floats, trace_uv: Floats, marks: Marks) -> float:
    if not times_ms[0] <= marks.n20_ms < marks.p25_ms <= times_ms[-1]:
        raise BadInput("Each N20 must come before its P25, and both within the trace. Move the marks.")
    return float(np.diff(np.interp([marks.n20_ms, marks.p25_ms], times_ms, trace_uv))[0])


def _find(times_ms: Floats, trace_uv: Floats, within_ms: tuple[float, float]) -> Marks | None:
    """The deepest trough in the window, and the highest point that soon follows it."""
    troughs = local_peaks(-trace_uv)
    troughs = troughs[(times_ms[troughs] >= within_ms[0]) & (times_ms[troughs] <= within_ms[1])]
    if not troughs.size:
        return None
    n20_ms = times_ms[troughs[trace_uv[troughs].argmin()]]
    after = (times_ms >= n20_ms + _P25_AFTER_MS[0]) & (times_ms <= n20_ms + _P25_AFTER_MS[1])
    return Marks(float(n20_ms), float(times_ms[after][trace_uv[after].argmax()])) if after.any() else None


def _second(times_ms: Floats, trace_uv: Floats, first: Marks, interval_ms: float, noise_uv: float) -> Marks:
    expected = Marks(first.n20_ms + interval_ms, first.p25_ms + interval_ms)
    found = _find(
        times_ms, trace_uv, (expected.n20_ms - _SECOND_WITHIN_MS, expected.n20_ms + _SECOND_WITHIN_MS)
    )
    if found is None:
        return expected
    # Its own peaks are taken only if they gain more than noise would give.
    gain_uv = _height(times_ms, trace_uv, found) - _height(times_ms, trace_uv, expected)
    return found if gain_uv > _LEAST_SECOND_SDS / 2 * noise_uv else expected
