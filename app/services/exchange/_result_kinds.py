"""The results that may be pooled, and which of their words the program wrote and no person typed."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any
from uuid import UUID

from algorithms.clinical.entry_check import EntryCheck, Limits
from algorithms.clinical.orthostatic import OrthostaticTest
from algorithms.cuff.calibration import Calibration
from algorithms.emg.outcome import MuscleAnalysis
from algorithms.gait.feedback import Attempt, Goal, Tally
from algorithms.gait.options import Options
from algorithms.gait.outcome import Evaluation
from algorithms.plain_data import from_plain
from algorithms.pointing.block import BlockPlan
from algorithms.pointing.fitts import Performance
from algorithms.pointing.trials import Trial
from app.services.cuff import CuffMeasurement
from app.services.evoked import EvokedMeasurement, EvokedOptions
from app.services.exchange._pool_file import PooledResult
from app.services.exchange._sifting import Malformed, Sieve, declared
from app.services.gait import Inputs
from app.services.safety import AdverseEvent
from app.services.transit import TransitMeasurement, TransitOptions

REMOVED = "Wording removed in the de-identified export."

_RECORDING = {"recording_id": UUID}
_ANY_RECORDING = {"recording_id": UUID | None}
_BLOCK = {"block": UUID}
_SIMULATED = {"simulated": bool}

# For each kind, the types of its inputs, parameters and outcome. A kind that is not here never leaves.
KINDS: dict[str, tuple[Any, Any, Any]] = {
    "gait": (Inputs, Options, Evaluation),
    "muscles": (Inputs, Options, MuscleAnalysis),
    "biofeedback": (
        {"strides": tuple[Attempt, ...]},
        Goal,
        declared(Tally)[0] | {"met_percent": float | None} | _SIMULATED,
    ),
    "pulse_transit": (_RECORDING, TransitOptions, TransitMeasurement),
    "paired_pulse": (_ANY_RECORDING, EvokedOptions, EvokedMeasurement),
    "cuff_force": (
        _RECORDING,
        {"joint": str | None, "limit_n": float, "calibration": Calibration},
        CuffMeasurement,
    ),
    "entry_check": (_ANY_RECORDING, Limits, EntryCheck),
    "orthostatic_test": (_ANY_RECORDING, {}, OrthostaticTest),
    "adverse_event": (_ANY_RECORDING, {}, AdverseEvent),
    "pointing_plan": (_BLOCK, BlockPlan, _SIMULATED),
    "pointing_trial": (_BLOCK, _SIMULATED, Trial),
    "pointing": (_BLOCK, _SIMULATED, Performance),
}

_PROGRAM_WORDS = {
    "consensus_basis",
    "faults",
    "hip_norm",
    "joint",
    "method_version",
    "muscles",
    "name",
    "reference_id",
    "walk_dmc_muscles",
}
_EMPTIED = {"note", "first_logged"}


def sift_result(result: PooledResult, key: Callable[[UUID], UUID]) -> tuple[PooledResult, set[UUID]]:
    """Without its text and with each id passed through `key`; and the recordings that it then names."""
    recordings: set[UUID] = set()

    def rekey(name: str, given: UUID) -> UUID:
        if name == "recording_id":
            recordings.add(key(given))
        return key(given)

    sieve, parts = Sieve(_without_free_text, rekey), {}
    for name, kind in zip(("inputs", "parameters", "outcome"), KINDS[result.kind], strict=True):
        parts[name] = sieve.sift(kind, getattr(result, name), name)
        if not isinstance(kind, dict):
            try:
                from_plain(kind, parts[name])  # As its page will.
            except (ValueError, LookupError, TypeError) as error:
                raise Malformed(f"a {result.kind} result is impossible ({error})") from error
    replaces_id = result.replaces_id and key(result.replaces_id)
    return replace(result, id=key(result.id), replaces_id=replaces_id, **parts), recordings


def _without_free_text(name: str, text: str) -> str:
    """Warnings and reasons quote files and columns. That there was one is kept, since it bears on trust."""
    if name in _PROGRAM_WORDS:
        return text
    return "" if name in _EMPTIED or not text else REMOVED
