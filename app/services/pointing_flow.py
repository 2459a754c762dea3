"""What the patient's screen is doing, and what each choice on it leads to. No choice leads out of it."""

from collections.abc import Callable, Sequence
from enum import StrEnum
from typing import Protocol

from algorithms.pointing.block import BlockPlan
from algorithms.pointing.targets import Point, Task
from algorithms.pointing.trials import BlockRun, Trial

REST_S = 30.0
SIGNAL_LOST = "Signal lost"
_MOST_MISSED_S = 0.5
_DEAF_S = 0.4  # So that a bouncing click cannot choose again from the menu that has just appeared.


class Stage(StrEnum):
    MENU = "menu"
    RUNNING = "running"
    PAUSED = "paused"
    BLOCK_DONE = "block done"
    RESTING = "resting"
    LOCKED = "locked"
    FINISHED = "finished"


class Choice(StrEnum):
    PRACTICE = "practice"
    RANDOM = "random"
    RING = "ring"
    PAUSE = "pause"
    RESUME = "resume"
    REPEAT = "repeat"
    REST = "rest"
    LOCK = "lock"
    MENU = "menu"
    FINISH = "finish"


_CHOICES = {
    Stage.MENU: (Choice.PRACTICE, Choice.RANDOM, Choice.RING, Choice.REST, Choice.LOCK, Choice.FINISH),
    Stage.RUNNING: (Choice.PAUSE, Choice.LOCK),
    Stage.PAUSED: (Choice.RESUME, Choice.REST, Choice.LOCK, Choice.MENU, Choice.FINISH),
    Stage.BLOCK_DONE: (Choice.REPEAT, Choice.REST, Choice.LOCK, Choice.MENU, Choice.FINISH),
    Stage.FINISHED: (Choice.MENU, Choice.LOCK),
}


class BlockKeeper(Protocol):
    def begin_block(self, plan: BlockPlan) -> None: ...

    def add_trial(self, plan: BlockPlan, trial: Trial) -> None: ...

    def end_block(self, plan: BlockPlan, trials: Sequence[Trial]) -> None: ...


class Flow:
    def __init__(
        self,
        plan: Callable[[Task], BlockPlan],
        keeper: BlockKeeper,
        now_s: Callable[[], float],
        *,
        by_emg: bool,
    ) -> None:
        self.stage = Stage.MENU
        self.cursor: Point = (0.0, 0.0)
        self.block: tuple[BlockPlan, BlockRun] | None = None
        """The one under way, or just done."""
        self._plan, self._keeper, self._now_s, self._by_emg = plan, keeper, now_s, by_emg
        self._is_open = False
        self._return_to = Stage.MENU
        self._entered_s = -_DEAF_S
        self._missed_s = 0.0

    @property
    def choices(self) -> tuple[Choice, ...]:
        """A mouse needs no lock or timed rest: it keeps still when it is let go."""
        offered = _CHOICES.get(self.stage, ())
        return tuple(each for each in offered if self._by_emg or each not in (Choice.LOCK, Choice.REST))

    @property
    def rest_left_s(self) -> float:
        return REST_S - (self._now_s() - self._entered_s)

    def move(self, point: Point) -> None:
        if self.stage is Stage.RESTING and self.rest_left_s <= 0:
            self.wake()
        if self.stage not in (Stage.RESTING, Stage.LOCKED):
            self.cursor = point
        if self.stage is Stage.RUNNING and self.block:
            self.block[1].move(self._now_s(), point)

    def click(self, choice: Choice | None) -> None:
        """`choice` is the button under the cursor."""
        if choice in self.choices and choice:
            if not self._by_emg or self._now_s() - self._entered_s >= _DEAF_S:
                self._choose(choice)
        elif self.stage is Stage.RUNNING and self.block:
            plan, run = self.block
            if trial := run.click(self._now_s(), self.cursor):
                self._missed_s = 0.0
                self._keeper.add_trial(plan, trial)
            if run.is_finished:
                self.end_block()
                self._enter(Stage.BLOCK_DONE)

    def pause(self, reason: str) -> None:
        """Voids the trial under way."""
        if self.stage is Stage.RUNNING and self.block:
            plan, run = self.block
            if trial := run.interrupt(self._now_s(), self.cursor, reason):
                self._keeper.add_trial(plan, trial)
            self._enter(Stage.PAUSED)

    def miss_signal(self, seconds: float) -> None:
        """Losses too short to pause the test still freeze the cursor, and add up in a trial's time."""
        if self.block and self.block[1].is_timing:
            self._missed_s += seconds
            if self._missed_s > _MOST_MISSED_S:
                self.pause(SIGNAL_LOST)

    def wake(self) -> None:
        """Ends a rest or a lock."""
        self._enter(self._return_to)

    def end_block(self) -> None:
        if self._is_open and self.block:
            self._is_open = False
            self._keeper.end_block(self.block[0], tuple(self.block[1].trials))

    def _choose(self, choice: Choice) -> None:
        self.pause("Paused by the patient")
        if choice in (Choice.REST, Choice.LOCK):
            self._return_to = self.stage
            self._enter(Stage.RESTING if choice is Choice.REST else Stage.LOCKED)
        elif choice in (Choice.MENU, Choice.FINISH):
            self.end_block()
            self._enter(Stage.MENU if choice is Choice.MENU else Stage.FINISHED)
        elif choice is Choice.RESUME:
            self._enter(Stage.RUNNING)
        elif choice is not Choice.PAUSE:
            plan = self._plan(self.block[0].task if choice is Choice.REPEAT and self.block else Task(choice))
            self.block, self._is_open = (plan, BlockRun(plan.steps)), True
            self._keeper.begin_block(plan)
            self._enter(Stage.RUNNING)

    def _enter(self, stage: Stage) -> None:
        self.stage, self._entered_s, self._missed_s = stage, self._now_s(), 0.0
