"""A healthy reference from healthy people's cycles (Namikawa, Kawamoto and Sankai 2021, section II.C).

Departure: each person counts once, however many cycles they walked.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from hashlib import sha256
from itertools import permutations

import numpy as np

from algorithms.emg.activity import activity, cocontraction_percent, curve, percent_of_peak, stretched
from algorithms.emg.kernels.ddtw import ddtw
from algorithms.emg.muscles import in_body_order, opposing_pairs, usual_key
from algorithms.emg.outcome import ChannelState
from algorithms.emg.reference import HealthyReference, Walker, envelope_products
from algorithms.emg.walk import Walk
from algorithms.errors import UnusableSignal
from algorithms.gait.timing import stride_time_s
from algorithms.recording import Floats

_UNSTEADY = (ChannelState.IRREGULAR, ChannelState.INTERMITTENT)
"""A patient's result carries its doubt with it, and a reference does not."""


@dataclass(frozen=True, eq=False)
class HealthyCycles:
    """One person's."""

    muscles: dict[str, Floats]
    """A row of 101 points for each cycle."""
    stride_time_s: float | None = None
    simulated: bool = False


def healthy_cycles(walk: Walk) -> HealthyCycles:
    """Of the leg with more usable muscles, and of the other for the rest. Patients are scored leg by leg."""
    legs = sorted(walk.legs.values(), key=lambda leg: len(leg.usable))
    muscles = {
        usual_key(muscle): each.complete
        for leg in legs
        for muscle, each in leg.usable.items()
        if each.verdict.state not in _UNSTEADY
    }
    if not muscles:
        raise UnusableSignal(" ".join([*walk.warnings, "A reference needs a clean recording."]))
    return HealthyCycles(muscles, stride_time_s(legs[-1].strides), walk.simulated)


def build_reference(name: str, people: Sequence[HealthyCycles]) -> HealthyReference:
    if not people:
        raise UnusableSignal("A reference needs a healthy person's walk. Choose at least one recording.")
    shapes = [{key: stretched(each).mean(0) for key, each in person.muscles.items()} for person in people]
    means = [
        {key: percent_of_peak(each).mean(0) for key, each in person.muscles.items()} for person in people
    ]
    muscles = in_body_order(muscle for person in people for muscle in person.muscles)
    times_s = [person.stride_time_s for person in people if person.stride_time_s]
    reference = HealthyReference(
        id="",
        name=name,
        simulated=any(person.simulated for person in people),
        stride_time_s=round(float(np.mean(times_s)), 3) if times_s else None,
        patterns={muscle: curve(stretched(_stacked(shapes, muscle).mean(0)), 12) for muscle in muscles},
        activity={muscle: activity(_stacked(means, muscle)) for muscle in muscles},
        walkers=tuple(
            _walker(shapes[index], means[index], shapes[:index] + shapes[index + 1 :])
            for index in range(len(people))
        ),
    )
    return replace(reference, id=sha256(repr(reference).encode()).hexdigest()[:12])


def _stacked(people: list[dict[str, Floats]], muscle: str) -> Floats:
    return np.array([person[muscle] for person in people if muscle in person])


def _walker(shapes: dict[str, Floats], means: dict[str, Floats], others: list[dict[str, Floats]]) -> Walker:
    muscles = in_body_order(shapes)
    scores = {
        muscle: round(float(ddtw(stretched(shapes[muscle])[None], stretched(rest.mean(0)))[0]), 4)
        for muscle in muscles
        if len(rest := _stacked(others, muscle))
    }
    cocontraction = {
        "/".join(pair): round(cocontraction_percent(means[pair[0]], means[pair[1]]), 2)
        for pair in permutations(muscles, 2)
        if pair in opposing_pairs(pair).values()
    }
    products = envelope_products(np.array([means[muscle] for muscle in muscles]))
    return Walker(tuple(muscles), scores, cocontraction, tuple(curve(row, 4) for row in products))
