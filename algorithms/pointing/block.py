"""A block of trials, with all that is needed to repeat it."""

from dataclasses import dataclass
from datetime import date
from uuid import UUID

from algorithms.pointing.calibration import Calibration
from algorithms.pointing.fitts import Performance
from algorithms.pointing.settings import ControlSettings
from algorithms.pointing.targets import Step, Task
from algorithms.pointing.trials import Trial


@dataclass(frozen=True)
class BlockPlan:
    id: UUID
    task: Task
    seed: int
    field_px: tuple[int, int]
    steps: tuple[Step, ...]
    settings: ControlSettings | None
    """None with a mouse."""
    calibration: Calibration | None
    simulated: bool
    recording_id: UUID | None = None
    """The raw EMG."""

    @property
    def dwell_s(self) -> float | None:
        return self.settings.dwell_s if self.settings else None


@dataclass(frozen=True)
class Block:
    day: date
    plan: BlockPlan
    trials: tuple[Trial, ...]
    performance: Performance

    @property
    def is_complete(self) -> bool:
        return self.performance.trials == len(self.plan.steps)
