"""One foot's four load sites: making them comparable, and noticing when they cannot be believed."""

from dataclasses import dataclass, replace

import numpy as np

from algorithms.errors import UnusableSignal
from algorithms.gait.angles import BRIDGED_GAP_S
from algorithms.gait.phases import StridePhases, judge_stride, memberships, published_memberships
from algorithms.gait.strides import Stride
from algorithms.gait.trajectory import cycles
from algorithms.recording import Channel, Floats, Recording
from algorithms.roles import INSOLE_SITES, Side, describe_role
from algorithms.signals.smoothing import bridge_gaps, smooth

INSTANTS = (np.arange(200, dtype=np.float64) + 0.5) / 200
"""The fractions of a stride at which its phase is called."""

_LEAST_SCALE = 0.5
"""Of the strongest site's peak, so that a barely loaded site is at most doubled."""
_UNLOADED_HEEL = 0.08
_SWING_LOAD = 0.1
_NOISE_SDS = 3.0
_LEAST_RATE_HZ = 20.0


@dataclass(frozen=True, eq=False)
class Insole:
    side: Side
    sites: tuple[Channel, ...]
    """In the order of `INSOLE_SITES`, on one time base."""

    @property
    def load(self) -> Channel:
        total = np.sum([site.samples for site in self.sites], axis=0)
        return replace(self.sites[0], name="insole", role=None, samples=total)

    def over(self, strides: list[Stride]) -> Floats:
        """Loads by stride, instant and site."""
        return np.stack([cycles(site, strides, INSTANTS) for site in self.sites], axis=-1)


@dataclass(frozen=True)
class PhaseRules:
    """The fuzzy rules, fitted to one foot's levels in one walk."""

    scales: tuple[float, ...]
    peak_load: float
    published: bool

    def memberships(self, loads: Floats) -> Floats:
        """From one stride's loads by instant and site."""
        if self.published:
            return published_memberships(np.maximum(loads, 0.0))
        return self._memberships_of(above_baseline(loads))

    def judge(self, loads: Floats) -> StridePhases:
        if self.published:
            return judge_stride(self.memberships(loads))
        above = above_baseline(loads)
        phases = judge_stride(self._memberships_of(above))
        if above[:, 0].max() < _UNLOADED_HEEL * max(self.scales):
            return replace(phases, faults=("the heel is never loaded", *phases.faults))
        return phases

    def _memberships_of(self, above: Floats) -> Floats:
        return memberships(above / np.array(self.scales), above.sum(axis=1) / self.peak_load)


def above_baseline(loads: Floats) -> Floats:
    """One stride's loads, measured from its own swing, which follows a sensor that drifts.

    What is within the swing's noise is no load: shares of a lightly loaded foot would be made of it.
    """
    total = loads.sum(axis=1)
    swing = loads[~(total > total.min() + _SWING_LOAD * np.ptp(total))]
    lower, baseline = np.percentile(swing, [16, 50], axis=0)
    above = loads - baseline
    # More than a little is no noise but a foot that drags.
    return np.where(
        above > np.minimum(_NOISE_SDS * (baseline - lower), _SWING_LOAD / 2 * np.ptp(total)), above, 0.0
    )


def read_insole(recording: Recording, side: Side) -> Insole:
    found = [recording.channel(side.role(site)) for site in INSOLE_SITES]
    channels = [channel for channel in found if channel is not None]
    if not channels:
        raise UnusableSignal(f"No {side} insole was recorded; phases need heel, forefoot and toe loads.")
    for site, channel in zip(INSOLE_SITES, found, strict=True):
        name = describe_role(side.role(site))
        if channel is None:
            raise UnusableSignal(f"No {name} load was recorded; phases need all four sites.")
        if np.isfinite(channel.samples).sum() < max(len(channel.samples) / 4, 3):
            raise UnusableSignal(f"The {name} sensor is dead: it gave few samples or none. Check its cable.")
        if channel.rate_hz < _LEAST_RATE_HZ:
            raise UnusableSignal(
                f"The {name} was sampled at {channel.rate_hz:.3g} Hz; "
                f"phases need {_LEAST_RATE_HZ:.0f} Hz or more."
            )
    heel = channels[0]
    aligned = (bridge_gaps(channel.at(heel.times_s()), heel.rate_hz, BRIDGED_GAP_S) for channel in channels)
    return Insole(side, tuple(heel.with_samples(smooth(samples, heel.rate_hz, 0.004)) for samples in aligned))


def fit_rules(loads: Floats, *, published: bool) -> PhaseRules:
    """From the loads of the strides in use, by stride, instant and site."""
    above = np.array([above_baseline(stride) for stride in loads])
    peaks = np.percentile(above, 95, axis=(0, 1))
    return PhaseRules(
        scales=tuple(np.maximum(peaks, _LEAST_SCALE * peaks.max()).tolist()),
        peak_load=float(np.percentile(above.sum(axis=-1), 98)),
        published=published,
    )
