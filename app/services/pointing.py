"""One patient's pointing in the record: settings, calibrations, checks, and blocks trial by trial."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any
from uuid import UUID

from algorithms.plain_data import from_plain, to_plain
from algorithms.pointing.block import Block, BlockPlan
from algorithms.pointing.calibration import Calibration, CalibrationOptions
from algorithms.pointing.check import ActionCheck
from algorithms.pointing.fitts import METHOD_VERSION, Performance, measure_performance
from algorithms.pointing.movements import movements_of
from algorithms.pointing.settings import Action, ControlSettings
from algorithms.pointing.trials import Trial
from app.records.clinic import Clinic
from app.records.results import Result, ResultEntry

_CALIBRATION = "pointing_calibration"
_CHECK = "pointing_check"
_PLAN = "pointing_plan"
_TRIAL = "pointing_trial"
_PERFORMANCE = "pointing"


@dataclass(frozen=True)
class Preferences:
    control: ControlSettings
    calibration: CalibrationOptions


@dataclass(frozen=True)
class SensorCalibration:
    """It holds only for the day on which it was made, and for muscles that are still on the same inputs."""

    calibration: Calibration
    inputs: dict[str, str]
    """By role."""
    simulated: bool


@dataclass(frozen=True)
class Check:
    actions: dict[Action, ActionCheck]
    settings: ControlSettings
    calibration: Calibration
    simulated: bool


class PointingRecord:
    """Every method waits on the disk. A part of a block that cannot be written goes with the next."""

    def __init__(self, clinic: Clinic, patient_id: UUID, day: date | None = None) -> None:
        """What is added goes to the visit of that day, or else of today."""
        self.patient_id = patient_id
        self._day = day
        self._clinic = clinic
        self._key = f"pointing:{patient_id}"
        self._unsaved: deque[tuple[str, dict[str, Any], dict[str, Any], dict[str, Any]]] = deque()

    def preferences(self) -> Preferences:
        stored = self._clinic.settings.get(self._key)
        return (
            from_plain(Preferences, stored)
            if stored
            else Preferences(ControlSettings(), CalibrationOptions())
        )

    def save_preferences(self, preferences: Preferences) -> None:
        self._clinic.settings.put(self._key, to_plain(preferences))

    def add_calibration(self, made: SensorCalibration) -> None:
        self._add(_CALIBRATION, made.inputs, to_plain(made.calibration.options), to_plain(made))

    def calibration_on(self, day: date) -> SensorCalibration | None:
        outcome = self._latest(_CALIBRATION, day)
        return from_plain(SensorCalibration, outcome) if outcome else None

    def add_check(self, check: Check) -> None:
        self._add(_CHECK, {}, to_plain(check.settings), to_plain(check))

    def check_on(self, day: date) -> Check | None:
        outcome = self._latest(_CHECK, day)
        return from_plain(Check, outcome) if outcome else None

    def begin_block(self, plan: BlockPlan) -> None:
        self._add_to_block(_PLAN, plan, to_plain(plan), {"simulated": plan.simulated})

    def add_trial(self, plan: BlockPlan, trial: Trial) -> None:
        self._add_to_block(_TRIAL, plan, {"simulated": plan.simulated}, to_plain(trial))

    def end_block(self, plan: BlockPlan, trials: Sequence[Trial]) -> None:
        outcome = to_plain(_measure(plan, trials))
        self._add_to_block(_PERFORMANCE, plan, {"simulated": plan.simulated}, outcome)

    def write_unsaved(self) -> None:
        while self._unsaved:
            self._add(*self._unsaved[0])
            self._unsaved.popleft()

    def blocks(self) -> list[Block]:
        """Newest first. A block that never ended, as after a power cut, is scored from its trials."""
        trials: dict[str, list[Trial]] = {}
        for entry in self._entries(_TRIAL):
            trials.setdefault(entry.result.inputs["block"], []).append(_trial(entry.result.outcome))
        scores = {entry.result.inputs["block"]: entry.result.outcome for entry in self._entries(_PERFORMANCE)}
        blocks = []
        for entry in self._entries(_PLAN):
            if (key := entry.result.inputs["block"]) in trials:
                plan = from_plain(BlockPlan, entry.result.parameters)
                ordered = tuple(sorted(trials[key], key=lambda trial: trial.number))
                performance = (
                    from_plain(Performance, scores[key]) if key in scores else _measure(plan, ordered)
                )
                blocks.append(Block(entry.day, plan, ordered, performance))
        return blocks

    def _entries(self, kind: str) -> list[ResultEntry]:
        return self._clinic.results.of_patient(self.patient_id, kind)

    def _latest(self, kind: str, day: date) -> dict[str, Any] | None:
        return next((entry.result.outcome for entry in self._entries(kind) if entry.day == day), None)

    def _add_to_block(
        self, kind: str, plan: BlockPlan, parameters: dict[str, Any], outcome: dict[str, Any]
    ) -> None:
        self._unsaved.append((kind, {"block": str(plan.id)}, parameters, outcome))
        self.write_unsaved()

    def _add(
        self, kind: str, inputs: dict[str, Any], parameters: dict[str, Any], outcome: dict[str, Any]
    ) -> None:
        visit = self._clinic.patients.visit_on(self.patient_id, self._day or date.today())
        self._clinic.results.add(Result(visit.id, kind, METHOD_VERSION, inputs, parameters, outcome))


def _measure(plan: BlockPlan, trials: Sequence[Trial]) -> Performance:
    return measure_performance(movements_of(trials), dwell_s=plan.dwell_s)


def _trial(plain: dict[str, Any]) -> Trial:
    # Paths are most of the record, and need no checking point by point.
    return replace(from_plain(Trial, plain | {"path": ()}), path=tuple(map(tuple, plain["path"])))
