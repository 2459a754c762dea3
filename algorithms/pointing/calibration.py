"""Finding each muscle's threshold, from a maximal contraction or from comfortable ones.

The first is the method of Takahashi and others 2013 (equations 2 to 4). They name the second as future work.
Departure: a threshold is never less than 1.5 times the top of rest. In a weak muscle, 15 % may be rest.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from algorithms.errors import BadInput, UnusableSignal
from algorithms.pointing.envelope import envelope
from algorithms.recording import Channel, Floats
from algorithms.signals.quality import Quality, judge_signal

THRESHOLD_RANGE_PERCENT = (5, 60)
_LEAST_RATE_HZ = 150
_LEAST_USABLE_SHARE = 0.8
_LEAST_CONTRAST = 2.0
_REST_CENTILE = 95
_HELD_CENTILE = 70
_MARGIN_OVER_REST = 1.5
_COMFORTABLE_SHARE = 0.3  # A held contraction can fade to half, and must stay on.
_MOST_SHARE_OF_HELD = 0.8
_FULL_SPEED_THRESHOLDS = 3.0


class Effort(StrEnum):
    MAXIMAL = "maximal"
    COMFORTABLE = "comfortable"


@dataclass(frozen=True)
class CalibrationOptions:
    effort: Effort = Effort.MAXIMAL
    threshold_percent: float = 15.0
    """Of the maximal contraction. Comfortable contractions set their own threshold."""
    reject_heartbeat: bool = True

    def __post_init__(self) -> None:
        if not THRESHOLD_RANGE_PERCENT[0] <= self.threshold_percent <= THRESHOLD_RANGE_PERCENT[1]:
            raise BadInput("The threshold must be {} to {} %.".format(*THRESHOLD_RANGE_PERCENT))


@dataclass(frozen=True)
class MuscleRange:
    """Levels, in the channel's unit."""

    rest: float
    """The top of rest: its 95th centile."""
    threshold: float
    reference: float
    """100 %: the maximal contraction, or the comfortable one."""

    @property
    def release(self) -> float:
        """With hysteresis, an action ends below this."""
        return max(0.7 * self.threshold, (self.rest + self.threshold) / 2)

    @property
    def full_speed(self) -> float:
        return max(min(_FULL_SPEED_THRESHOLDS * self.threshold, self.reference), 1.5 * self.threshold)


@dataclass(frozen=True)
class Calibration:
    options: CalibrationOptions
    muscles: dict[str, MuscleRange]
    """By role."""

    @property
    def raised_percent(self) -> dict[str, float]:
        """The thresholds that had to lie above the chosen share of the maximum, to clear rest."""
        if self.options.effort is not Effort.MAXIMAL:
            return {}
        percents = {role: 100 * each.threshold / each.reference for role, each in self.muscles.items()}
        return {role: each for role, each in percents.items() if each > self.options.threshold_percent + 0.5}


def calibrate_muscle(
    rest: Channel, contractions: Sequence[Channel], options: CalibrationOptions
) -> MuscleRange:
    """Raises `UnusableSignal` unless the threshold clearly parts the contractions from rest."""
    if not contractions:
        raise UnusableSignal("No contraction was recorded. Calibrate again.")
    resting = _checked_levels(rest, options, at_rest=True)
    working = [_checked_levels(each, options, at_rest=False) for each in contractions]
    usual, top = np.percentile(resting, (50, _REST_CENTILE)).tolist()
    held = float(np.median([np.percentile(levels, _HELD_CENTILE) for levels in working]))
    if held < _LEAST_CONTRAST * usual or _MOST_SHARE_OF_HELD * held < _MARGIN_OVER_REST * top:
        raise UnusableSignal(
            f"The contraction is not clearly stronger than rest ({held / usual:.1f} times). "
            "Let the patient relax fully, move the electrodes or choose another muscle."
        )
    if options.effort is Effort.COMFORTABLE:
        threshold = max(_MARGIN_OVER_REST * top, usual + _COMFORTABLE_SHARE * (held - usual))
        return MuscleRange(top, threshold, held)
    peak = max(float(levels.max()) for levels in working)
    threshold = max(_MARGIN_OVER_REST * top, options.threshold_percent / 100 * peak)
    if threshold > _MOST_SHARE_OF_HELD * held:
        raise UnusableSignal("The contraction was not held above the threshold. Hold it for the whole cue.")
    return MuscleRange(top, threshold, peak)


def _checked_levels(channel: Channel, options: CalibrationOptions, *, at_rest: bool) -> Floats:
    if channel.rate_hz < _LEAST_RATE_HZ:
        raise UnusableSignal(
            f"EMG at {channel.rate_hz:.0f} Hz is too slow. Set the device to {_LEAST_RATE_HZ} Hz or more."
        )
    verdict = judge_signal(channel)
    # A contraction is noise by nature, and the thresholds answer for noise at rest.
    if verdict.quality not in (Quality.GOOD, Quality.NOISY):
        when = "At rest" if at_rest else "During the contraction"
        raise UnusableSignal(f"{when}: {verdict.quality}. {verdict.advice}")
    quiet = np.inf if at_rest else 0.0
    levels = envelope(channel, reject_heartbeat=options.reject_heartbeat, quiet=quiet).samples
    usable = levels[levels > 0]
    if len(usable) <= _LEAST_USABLE_SHARE * len(levels):
        raise UnusableSignal("The signal drops out or is clipped. Check the sensor and its electrodes.")
    return usable
