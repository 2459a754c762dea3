"""Which stimuli were single, and which were pairs."""

from dataclasses import dataclass

import numpy as np

from algorithms.errors import BadInput
from algorithms.evoked.paired_pulse import INTERVAL_MS
from algorithms.recording import Channel, EventKind, Floats, Recording
from algorithms.signals.runs import runs

_LONGEST_PAIR_S = 0.1


@dataclass(frozen=True, eq=False)
class Stimuli:
    single_s: Floats
    paired_s: Floats
    """The first pulse of each pair."""
    interval_ms: float = INTERVAL_MS


def find_stimuli(recording: Recording) -> Stimuli:
    """Either every pulse has a marker, or each stimulus has one: 1 or `single`, and 2 or `paired`."""
    if channel := recording.channel("stimulus"):
        times_s, coded_as_pair = _pulses(channel)
    elif events := recording.events_of(EventKind.MARKER):
        times_s = np.array([event.time_s for event in events])
        coded_as_pair = np.array([event.label.casefold().startswith(("pair", "2")) for event in events])
    else:
        raise BadInput("There are no stimulus markers. Give their column or input the role stimulus.")
    gaps_s = np.diff(times_s, prepend=-np.inf, append=np.inf)
    follows, is_followed = gaps_s[:-1] < _LONGEST_PAIR_S, gaps_s[1:] < _LONGEST_PAIR_S
    if (firsts := is_followed & ~follows).any():
        interval_ms = 1000 * float(np.median(gaps_s[1:][firsts]))
        return Stimuli(times_s[~follows & ~is_followed], times_s[firsts], interval_ms)
    return Stimuli(times_s[~coded_as_pair.astype(bool)], times_s[coded_as_pair.astype(bool)])


def _pulses(channel: Channel) -> tuple[Floats, Floats]:
    """When each pulse begins, and 1 for those that are clearly higher than the lowest."""
    known = channel.samples[np.isfinite(channel.samples)]
    level = np.nan_to_num(np.abs(channel.samples - (np.median(known) if known.size else 0.0)))
    pulses = runs(level > 0.3 * level.max(initial=0.0))
    heights = np.array([level[first:after].max() for first, after in pulses])
    is_high = heights > 1.5 * heights.min(initial=np.inf)
    return channel.start_s + pulses[:, 0] / channel.rate_hz, is_high.astype(float)
