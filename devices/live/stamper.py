"""Gives each sample its place on one unbroken count, and a time, through loss and reconnection.

Samples that come late are either delayed or follow a loss that the device's counter cannot show. They are
held until that is plain: a delay is caught up, while after a loss every sample stays late by the same time.
"""

from dataclasses import dataclass
from itertools import pairwise
from statistics import median

import numpy as np

from algorithms.recording import Floats
from devices.drivers.driver import Timing
from devices.live.clock import Arrival, Line, SampleClock, line_under
from devices.protocols.decoder import Block, Counts

_MEASURE_S = 1.0
_CONFIRM_S = 0.45
_LONGEST_HOLD_S = 5.0
_PROMPT_S = 0.008
_MOST_ALLOWANCE_S = 0.1
_ALLOWANCE_FADES_S = 5.0
_SAME_RATE = 0.1


@dataclass(frozen=True, eq=False)
class Stretch:
    """Consecutive samples. Those between one stretch and the next were lost."""

    first_sample: int
    values: Floats
    line: Line
    run: int
    """Within a run, sample numbers are the device's own. Between runs the host's clock measured the gap."""
    after_reconnection: bool

    @property
    def end_sample(self) -> int:
        return self.first_sample + len(self.values)


class Stamper:
    def __init__(self, timing: Timing) -> None:
        self._timing = timing
        self._clock: SampleClock | None = None
        self._held: list[tuple[Block, float]] = []
        self._joined = False
        self._reconnected = False
        self._count_to_sample = 0
        self._next_sample = 0
        self._run = 0
        self._allowance_s = 0.0
        self._allowed_at_s = 0.0

    def stamp(self, block: Block, arrival_s: float) -> list[Stretch]:
        """The samples that can now be placed: usually this block's, sometimes none, or earlier ones too."""
        self._held.append((block, arrival_s))
        if self._clock is None or not self._joined:
            return self._join()
        lateness_s = self._clock.line.lateness_s(self._arrival(block, arrival_s))
        jump = self._first_jump()
        if jump is not None and lateness_s < -_PROMPT_S:
            self._take_back(jump, round(-lateness_s * self._clock.line.rate_hz))
        allowance_s = self._allowance_s * max(0, 1 - (arrival_s - self._allowed_at_s) / _ALLOWANCE_FADES_S)
        tolerance_s = self._timing.unseen_loss_s + allowance_s if jump is None else _PROMPT_S
        if lateness_s <= tolerance_s:
            return self._release(self._clock)
        return self._judge_lateness(self._clock, jump, tolerance_s)

    def disconnect(self) -> list[Stretch]:
        """The next block starts a new count. Held samples are placed by the evidence that there is."""
        stretches = []
        if self._clock and self._joined and self._held:
            stretches = self._skip(self._clock, self._first_jump(), min(self._lateness_s(self._clock)))
        self._held, self._joined = [], False
        return stretches

    def _join(self) -> list[Stretch]:
        arrivals = [Arrival(int(block.counts[-1]), arrival_s) for block, arrival_s in self._held]
        rate_hz, earlier = self._timing.rate_hz, self._clock
        wait_s = _MEASURE_S if rate_hz is None else _CONFIRM_S if earlier else 0.0
        if arrivals[-1].time_s - arrivals[0].time_s < wait_s:
            return []
        rate_hz = rate_hz or line_under(arrivals).rate_hz
        settled = False
        if earlier and earlier.is_settled and abs(rate_hz / earlier.line.rate_hz - 1) < _SAME_RATE:
            rate_hz, settled = earlier.line.rate_hz, True
        promptest = min(arrivals, key=Line(0.0, rate_hz).lateness_s)
        first_count = int(self._held[0][0].counts[0])
        missed = 0
        if earlier:
            first_s = promptest.time_s - (promptest.sample - first_count) / rate_hz
            missed = max(1, round((first_s - earlier.line.time_s(self._next_sample)) * rate_hz))
            self._run += 1
        self._count_to_sample = self._next_sample + missed - first_count
        self._joined, self._reconnected = True, earlier is not None
        first = Arrival(promptest.sample + self._count_to_sample, promptest.time_s)
        self._clock = SampleClock(rate_hz, first, settled=settled)
        return self._release(self._clock)

    def _judge_lateness(self, clock: SampleClock, jump: int | None, tolerance_s: float) -> list[Stretch]:
        now_s = self._held[-1][1]
        held_s = now_s - self._held[0][1]
        if held_s < _CONFIRM_S:
            return []
        lateness_s = self._lateness_s(clock)
        least_s = min(lateness_s)
        before_s = min(
            late_s
            for late_s, (_, arrival_s) in zip(lateness_s, self._held, strict=True)
            if now_s - arrival_s >= _CONFIRM_S / 2
        )
        if before_s - least_s > _PROMPT_S and held_s < _LONGEST_HOLD_S:
            return []  # Still catching up.
        scatter_s = median(lateness_s[len(lateness_s) // 2 :]) - least_s
        if least_s > tolerance_s + 2 * scatter_s:
            return self._skip(clock, jump, least_s)
        # Erratic rather than steady: the link or the computer is busy, and holding only slows the display.
        self._allowance_s, self._allowed_at_s = min(max(lateness_s), _MOST_ALLOWANCE_S), now_s
        return self._release(clock)

    def _skip(self, clock: SampleClock, jump: int | None, lost_s: float) -> list[Stretch]:
        """Open a gap where the count jumps or, failing that, before all that is held."""
        counts, values = self._merged()
        stretches = self._stretches(clock, counts[: jump or 0], values[: jump or 0])
        missed = round(lost_s * clock.line.rate_hz)
        clock.shift(lost_s - missed / clock.line.rate_hz)
        self._count_to_sample += missed
        self._run += 1
        self._held = []
        return stretches + self._stretches(clock, counts[jump or 0 :], values[jump or 0 :])

    def _take_back(self, jump: int, too_many: int) -> None:
        """The decoder took stray bytes for lost samples, which would put the rest in the future."""
        counts, values = self._merged()
        expected = int(counts[jump - 1]) + 1 if jump else self._next_sample - self._count_to_sample
        too_many = min(too_many, int(counts[jump]) - expected)
        self._count_to_sample -= too_many
        counts = np.concatenate((counts[:jump] + too_many, counts[jump:]))
        self._held = [(Block(counts, values), self._held[-1][1])]

    def _release(self, clock: SampleClock) -> list[Stretch]:
        for block, arrival_s in self._held:
            clock.observe(self._arrival(block, arrival_s))
        counts, values = self._merged()
        self._held = []
        return self._stretches(clock, counts, values)

    def _stretches(self, clock: SampleClock, counts: Counts, values: Floats) -> list[Stretch]:
        if not len(counts):
            return []
        unbroken = counts[-1] - counts[0] == len(counts) - 1
        edges = [0, *([] if unbroken else np.flatnonzero(np.diff(counts) > 1) + 1), len(counts)]
        stretches = []
        for first, after in pairwise(edges):
            sample = int(counts[first]) + self._count_to_sample
            stretches.append(Stretch(sample, values[first:after], clock.line, self._run, self._reconnected))
            self._reconnected = False
        self._next_sample = stretches[-1].end_sample
        return stretches

    def _first_jump(self) -> int | None:
        """Where, among the held samples, the count first skips."""
        expected = self._next_sample - self._count_to_sample
        held = sum(len(block) for block, _ in self._held)
        if self._held[-1][0].counts[-1] == expected + held - 1:
            return None
        return int(np.argmax(self._merged()[0] != expected + np.arange(held)))

    def _merged(self) -> tuple[Counts, Floats]:
        blocks = [block for block, _ in self._held]
        if len(blocks) == 1:
            return blocks[0].counts, blocks[0].values
        return np.concatenate([b.counts for b in blocks]), np.concatenate([b.values for b in blocks])

    def _lateness_s(self, clock: SampleClock) -> list[float]:
        return [clock.line.lateness_s(self._arrival(*held)) for held in self._held]

    def _arrival(self, block: Block, arrival_s: float) -> Arrival:
        return Arrival(int(block.counts[-1]) + self._count_to_sample, arrival_s)
