"""The cuff's calibration, and its swings in the record."""

from dataclasses import dataclass, replace
from uuid import UUID

from algorithms.cuff.calibration import Calibration, Load
from algorithms.cuff.interaction import METHOD_VERSION, Interaction, cuff_signals, interaction
from algorithms.errors import BadInput
from algorithms.plain_data import from_plain, to_plain
from algorithms.recording import Recording
from app.records.clinic import Clinic
from app.services.ledger import Ledger, Stored


@dataclass(frozen=True)
class CuffMeasurement:
    calibration: Calibration
    interaction: Interaction

    @property
    def simulated(self) -> bool:
        return self.interaction.simulated


def measure_swing(
    recording: Recording, calibration: Calibration, joint: str | None, limit_n: float
) -> CuffMeasurement:
    found = interaction(cuff_signals(recording, calibration, joint), calibration, limit_n)
    warnings = (*recording.notes, *calibration.warnings, *found.warnings)
    simulated = recording.simulated or calibration.simulated
    return CuffMeasurement(calibration, replace(found, warnings=warnings, simulated=simulated))


class CuffService:
    """The simulated cuff's calibration is kept apart, so that it never serves a real one."""

    def __init__(self, clinic: Clinic) -> None:
        self.ledger = Ledger(clinic, "cuff_force", CuffMeasurement, METHOD_VERSION)
        self._clinic = clinic

    def calibration(self, *, simulated: bool) -> Calibration | None:
        stored = self._clinic.settings.get(_key(simulated))
        return from_plain(Calibration, stored["calibration"]) if stored else None

    def keep_calibration(self, calibration: Calibration, loads: list[Load]) -> None:
        self._clinic.settings.put(
            _key(calibration.simulated), to_plain({"calibration": calibration, "loads": loads})
        )

    def measure(self, recording_id: UUID, joint: str, limit_n: float) -> Stored[CuffMeasurement]:
        recording = self._clinic.recordings.load(recording_id)
        if (calibration := self.calibration(simulated=recording.simulated)) is None:
            raise BadInput("This cuff has no calibration yet. Calibrate it first.")
        measurement = measure_swing(recording, calibration, joint, limit_n)
        parameters = {"joint": joint, "limit_n": limit_n, "calibration": calibration}
        return self.ledger.add_for(recording_id, measurement, parameters)


def _key(simulated: bool) -> str:
    return "simulated_cuff" if simulated else "cuff"
