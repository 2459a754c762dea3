"""Healthy walkers to compare with. `python -m tests.validation.make_emg_reference` computes the default."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

import resources
from algorithms.emg.muscles import usual_key
from algorithms.emg.outcome import Activity, Curve, Range
from algorithms.errors import UnusableSignal
from algorithms.plain_data import from_plain
from algorithms.recording import Floats

LEAST_WALKERS = 5
"""For a healthy range. A pattern to compare with needs only one."""
_LEAST_DMC_MUSCLES = 4


@dataclass(frozen=True)
class Walker:
    """What is kept of one healthy person: enough to place them on any choice of their muscles."""

    muscles: tuple[str, ...]
    scores: dict[str, float]
    """DDTW of the mean cycle, against a pattern made without this person."""
    cocontraction_percent: dict[str, float]
    """By pair, as in `ta/gas`."""
    products: tuple[Curve, ...]
    """As `envelope_products` gives them."""


@dataclass(frozen=True)
class HealthyReference:
    id: str
    name: str
    simulated: bool
    stride_time_s: float | None
    patterns: dict[str, Curve]
    """By muscle: the mean of healthy cycles, from 0 to 100."""
    activity: dict[str, Activity]
    walkers: tuple[Walker, ...]

    def has(self, muscle: str) -> bool:
        return usual_key(muscle) in self.patterns

    def score_range(self, muscles: Iterable[str]) -> Range | None:
        """Of the mean score of these muscles."""
        keys = [usual_key(muscle) for muscle in muscles]
        scored = [walker.scores for walker in self.walkers if all(key in walker.scores for key in keys)]
        return _usual([float(np.mean([scores[key] for key in keys])) for scores in scored])

    def cocontraction_range(self, pair: Sequence[str]) -> Range | None:
        key = "/".join(map(usual_key, pair))
        return _usual(
            [each.cocontraction_percent[key] for each in self.walkers if key in each.cocontraction_percent]
        )

    def walk_dmc(self, mean_cycles: dict[str, Floats]) -> float:
        """Steele, Rozumalski and Schwartz 2015: 100 is healthy, and 10 is one SD. Lower is simpler control.

        Departure: one synergy is fitted to the mean cycle; no more is known of the default's walkers.
        """
        keys = [usual_key(muscle) for muscle in mean_cycles]
        if len(keys) < _LEAST_DMC_MUSCLES:
            raise UnusableSignal(
                f"Walk-DMC needs {_LEAST_DMC_MUSCLES} muscles that the reference has, not {len(keys)}."
            )
        healthy = []
        for walker in self.walkers:
            if set(keys) <= set(walker.muscles):
                rows = [walker.muscles.index(key) for key in keys]
                healthy.append(_one_synergy_vaf(np.array(walker.products)[np.ix_(rows, rows)]))
        if len(healthy) < LEAST_WALKERS or np.std(healthy) < 1e-6:
            raise UnusableSignal(
                f"Walk-DMC needs {LEAST_WALKERS} healthy people with these muscles in the reference."
            )
        own = _one_synergy_vaf(envelope_products(np.array(list(mean_cycles.values()))))
        return float(100 + 10 * (np.mean(healthy) - own) / np.std(healthy, ddof=1))


@cache
def default_reference() -> HealthyReference:
    return from_plain(HealthyReference, resources.read_json("emg_reference.json"))


def envelope_products(mean_cycles: Floats) -> Floats:
    """The mean product of each two muscles' envelopes, at unit variance."""
    scaled = mean_cycles[:, :-1] / mean_cycles[:, :-1].std(axis=1, keepdims=True)
    return np.asarray(scaled @ scaled.T / scaled.shape[1])


def _one_synergy_vaf(products: Floats) -> float:
    """The best single synergy of non-negative data is its first singular vector, so no search is needed."""
    return float(np.linalg.eigvalsh(products)[-1] / np.trace(products))


def _usual(values: list[float]) -> Range | None:
    if len(values) < LEAST_WALKERS:
        return None
    lower, upper = np.percentile(values, [5, 95]).tolist()
    return lower, upper
