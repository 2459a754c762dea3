"""Pulse transit times in the record."""

from dataclasses import dataclass
from datetime import date
from uuid import UUID

from algorithms.cardio.transit_outcome import (
    METHOD_VERSION,
    Repeats,
    Site,
    Transit,
    path_length_cm,
    summarise_repeats,
)
from algorithms.gait.options import Profile
from algorithms.recording import Recording
from app.records.clinic import Clinic
from app.services.ledger import Ledger, Stored


@dataclass(frozen=True)
class TransitOptions:
    site: Site = Site.FINGER
    measured_cm: float | None = None
    height_cm: float | None = None
    profile: Profile = Profile.DEFAULT


@dataclass(frozen=True)
class TransitMeasurement:
    options: TransitOptions
    path_cm: float | None
    transit: Transit

    @property
    def simulated(self) -> bool:
        return self.transit.simulated


def measure_transit(recording: Recording, options: TransitOptions) -> TransitMeasurement:
    from algorithms.cardio.transit import transit_time  # SciPy is slow to load.

    path_cm = path_length_cm(options.site, options.measured_cm, options.height_cm)
    return TransitMeasurement(options, path_cm, transit_time(recording, options.profile))


class TransitService:
    def __init__(self, clinic: Clinic) -> None:
        self.ledger = Ledger(clinic, "pulse_transit", TransitMeasurement, METHOD_VERSION)
        self._recordings = clinic.recordings

    def measure(
        self, recording_id: UUID, options: TransitOptions, replaces_id: UUID | None = None
    ) -> Stored[TransitMeasurement]:
        measurement = measure_transit(self._recordings.load(recording_id), options)
        return self.ledger.add_for(recording_id, measurement, options, replaces_id)


def repeats_by_day(
    like: TransitMeasurement, history: list[Stored[TransitMeasurement]]
) -> dict[date, Repeats]:
    """Over the windows that compare with this one: the same site and method, and as real or as simulated."""

    def kind(measurement: TransitMeasurement) -> object:
        return measurement.options.site, measurement.options.profile, measurement.simulated

    times_ms: dict[date, list[float]] = {}
    for stored in history:
        if kind(stored.outcome) == kind(like):
            times_ms.setdefault(stored.day, []).extend(stored.outcome.transit.times_ms)
    return {day: summarise_repeats(each) for day, each in times_ms.items()}
