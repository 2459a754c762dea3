"""The No-U-Turn sampler (Hoffman and Gelman 2014), with multinomial sampling (Betancourt 2017).

The posterior comes whitened, so warm-up only tunes the step. A whole transition is compiled: a sampler in
Python would spend most of its time between gradients, and hold the GIL that the window needs.
"""

from dataclasses import dataclass
from math import exp, log, sqrt

import numpy as np

from algorithms.cohort.progress import Progress
from algorithms.cohort.regression.posterior import Posterior, log_density, to_parameters
from algorithms.emg.kernels.runtime import kernel
from algorithms.recording import Floats

_TARGET_ACCEPTANCES = (0.8, 0.97)
_MOST_DOUBLINGS = 10
_DIVERGENT_ENERGY = 1000.0
_DRAWS_AT_ONCE = 20
_POSITION, _MOMENTUM, _GRADIENT = range(3)
"""The rows of a state."""


@dataclass(frozen=True, eq=False)
class Chain:
    effects: Floats
    """By draw and effect."""
    means: Floats
    variances: Floats
    """Of every parameter, the patients' too, whose draws are not kept."""
    divergences: int


def run_chain(posterior: Posterior, warm_up: int, draws: int, seed: list[int], progress: Progress) -> Chain:
    """A chain that diverges is run once more, with shorter steps."""
    for target in _TARGET_ACCEPTANCES:
        chain = _run(posterior, warm_up, draws, target, seed, progress)
        if not chain.divergences:
            break
    return chain


def _run(
    posterior: Posterior, warm_up: int, draws: int, target: float, seed: list[int], progress: Progress
) -> Chain:
    random, size = np.random.default_rng(seed), len(posterior.mode)
    position = random.uniform(-2, 2, size)  # Chains start apart, so that R-hat can tell if they fail to meet.
    step = _tune_step(
        posterior, position, warm_up, target, random, lambda done: progress(done / (warm_up + draws))
    )
    effects = np.empty((draws, len(posterior.effect_root)))
    sums, squares, divergences = np.zeros(size), np.zeros(size), 0
    for first in range(0, draws, _DRAWS_AT_ONCE):
        progress((warm_up + first) / (warm_up + draws))
        batch = np.empty((min(_DRAWS_AT_ONCE, draws - first), size))
        divergences += _sample(posterior, position, step, random, batch)[1]
        effects[first : first + len(batch)] = batch[:, : effects.shape[1]]
        sums += batch.sum(axis=0)
        squares += (batch**2).sum(axis=0)
    return Chain(effects, sums / draws, (squares - sums**2 / draws) / (draws - 1), divergences)


def _tune_step(
    posterior: Posterior,
    position: Floats,
    iterations: int,
    target: float,
    random: np.random.Generator,
    tick: Progress,
) -> float:
    """Dual averaging, with Hoffman and Gelman's constants (their algorithm 6)."""
    log_step = log_mean_step = log(len(position) ** -0.25)
    anchor, shortfall, unused = log_step + log(10), 0.0, np.empty((1, len(position)))
    for done in range(1, iterations + 1):
        tick(done)
        acceptance, _ = _sample(posterior, position, exp(log_step), random, unused)
        shortfall += (target - acceptance - shortfall) / (done + 10)
        log_step = anchor - sqrt(done) / 0.05 * shortfall
        log_mean_step += done**-0.75 * (log_step - log_mean_step)
    return exp(log_mean_step)


@kernel()
def _sample(
    posterior: Posterior, position: Floats, step: float, random: np.random.Generator, draws: Floats
) -> tuple[float, int]:
    """Moves `position` once for each row of `draws`. Returns the mean acceptance, and the divergences."""
    size, acceptance, divergences = len(position), 0.0, 0
    ends, scratch, marks = np.empty((2, 3, size)), np.empty((2, size)), np.empty((_MOST_DOUBLINGS, 2, size))
    proposal = np.empty(size)
    for draw in range(len(draws)):
        _copy(position, ends[0, _POSITION])
        for index in range(size):
            ends[0, _MOMENTUM, index] = random.standard_normal()
        height = log_density(posterior, position, ends[0, _GRADIENT], scratch)
        energy = _kinetic_energy(ends[0, _MOMENTUM]) - height
        for row in range(3):
            _copy(ends[0, row], ends[1, row])
        weight, accepted, steps = 1.0, 0.0, 0
        for depth in range(_MOST_DOUBLINGS):
            forwards = int(random.random() < 0.5)
            added, chances, taken, diverged = _extend(
                posterior,
                ends[forwards],
                (2 * forwards - 1) * step,
                depth,
                energy,
                random,
                proposal,
                marks,
                scratch,
            )
            accepted, steps, divergences = accepted + chances, steps + taken, divergences + diverged
            if random.random() * weight < added:
                _copy(proposal, position)
            weight += added
            if added == 0 or _turns_back(ends[0], ends[1], 1.0):
                break
        acceptance += accepted / steps
        to_parameters(posterior, position, draws[draw])
    return acceptance / len(draws), divergences


@kernel()
def _extend(
    posterior: Posterior,
    end: Floats,
    step: float,
    depth: int,
    energy: float,
    random: np.random.Generator,
    proposal: Floats,
    marks: Floats,
    scratch: Floats,
) -> tuple[float, float, int, bool]:
    """Takes 2**depth steps from one end, and proposes one of their states.

    Returns their weight (0 if they must be dropped), the sum of their acceptance chances, how many were
    taken, and whether they diverged. `marks` keeps the first state of each open subtree, by its level.
    """
    weight = chances = 0.0
    for taken in range(1, (1 << depth) + 1):
        gain = energy - _leapfrog(posterior, end, step, scratch)
        if not gain > -_DIVERGENT_ENERGY:
            return 0.0, chances, taken, True
        own = np.exp(min(gain, 600.0))
        weight, chances = weight + own, chances + min(1.0, own)
        if random.random() * weight < own:
            _copy(end[_POSITION], proposal)
        for level in range(1, depth + 1):
            place = taken % (1 << level)
            if place == 1:
                _copy(end[_POSITION], marks[level, _POSITION])
                _copy(end[_MOMENTUM], marks[level, _MOMENTUM])
            elif place == 0 and _turns_back(marks[level], end, step):
                return 0.0, chances, taken, False
    return weight, chances, 1 << depth, False


@kernel()
def _leapfrog(posterior: Posterior, state: Floats, step: float, scratch: Floats) -> float:
    """Returns the new state's energy."""
    position, momentum, gradient = state[_POSITION], state[_MOMENTUM], state[_GRADIENT]
    for index in range(len(position)):
        momentum[index] += step / 2 * gradient[index]
        position[index] += step * momentum[index]
    height = log_density(posterior, position, gradient, scratch)
    for index in range(len(position)):
        momentum[index] += step / 2 * gradient[index]
    return _kinetic_energy(momentum) - height


@kernel(any_order=True)
def _turns_back(first: Floats, last: Floats, direction: float) -> bool:
    at_first = at_last = 0.0
    for index in range(first.shape[1]):
        span = direction * (last[_POSITION, index] - first[_POSITION, index])
        at_first += span * first[_MOMENTUM, index]
        at_last += span * last[_MOMENTUM, index]
    return at_first < 0 or at_last < 0


@kernel(any_order=True)
def _kinetic_energy(momentum: Floats) -> float:
    total = 0.0
    for index in range(len(momentum)):
        total += momentum[index] ** 2
    return total / 2


@kernel()
def _copy(source: Floats, target: Floats) -> None:
    """A slice assignment takes seconds to compile."""
    for index in range(len(source)):
        target[index] = source[index]
