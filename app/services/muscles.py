"""Muscle analyses and healthy references in the record. The analysis itself loads on first use."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from itertools import groupby
from threading import Lock
from uuid import UUID

import numpy as np

from algorithms.emg.muscles import muscle_of
from algorithms.emg.outcome import METHOD_VERSION, MuscleAnalysis
from algorithms.emg.reference import HealthyReference, default_reference
from algorithms.errors import BadInput, GaitsideError, UnusableSignal
from algorithms.gait.options import Options, Trials
from algorithms.gait.outcome import Grade
from algorithms.plain_data import from_plain, to_plain
from algorithms.roles import Side
from app.records.clinic import Clinic
from app.records.patients import Patient
from app.records.recordings import RecordingEntry, RecordingState
from app.records.results import Result, ResultEntry
from app.services.gait import GaitService, Inputs, Part
from app.services.letterhead import clinic_name

MUSCLE_RESULT = "muscles"
_SETTING = "muscle_reference"
_EVERY_PATIENT = 1_000_000


@dataclass(frozen=True)
class StoredAnalysis:
    id: UUID
    visit_id: UUID
    day: date
    created_at: datetime
    inputs: Inputs
    analysis: MuscleAnalysis


@dataclass(frozen=True)
class MuscleReport:
    analysis: MuscleAnalysis
    source: str = ""
    patient: Patient | None = None
    day: date = field(default_factory=date.today)
    clinic_name: str = ""
    visits: Sequence[tuple[date, MuscleAnalysis]] = ()
    """As `visits_until` gives them."""


class MuscleService:
    """Every method waits on the disk, and some on an analysis."""

    def __init__(self, clinic: Clinic) -> None:
        self._clinic = clinic
        self._gait = GaitService(clinic)
        self._storing = Lock()

    def warm_up(self) -> None:
        from algorithms.emg.analysis import warm_up

        warm_up()

    def analyse(self, patient_id: UUID, recording_id: UUID, affected: Side) -> StoredAnalysis:
        """The result belongs to the visit of the walk, and takes the place of that walk's earlier one."""
        inputs, options = self._as_evaluated(patient_id, recording_id, affected)
        return self._analyse(patient_id, inputs, self._gait.trials(inputs), options)

    def analyse_latest(self, patient_id: UUID, affected: Side) -> StoredAnalysis:
        """The last walk of the latest visit that has EMG."""
        for entries in self._by_visit(patient_id).values():
            if stored := self._analyse_visit(patient_id, entries, affected):
                return stored
        raise UnusableSignal("None of this patient's recordings holds EMG. Record or import a walk with EMG.")

    def analyse_other_visits(self, patient_id: UUID, affected: Side) -> int:
        """Each visit with no result by the present reference and method. Returns how many now have one."""
        present = self.reference().id, METHOD_VERSION
        done = {
            each.visit_id
            for each in self.history(patient_id)
            if (each.analysis.reference_id, each.analysis.method_version) == present
        }
        added = 0
        for visit_id, entries in self._by_visit(patient_id).items():
            with suppress(GaitsideError):
                added += visit_id not in done and bool(self._analyse_visit(patient_id, entries, affected))
        return added

    def history(self, patient_id: UUID) -> list[StoredAnalysis]:
        """Newest first."""
        return [_stored(entry) for entry in self._clinic.results.of_patient(patient_id, MUSCLE_RESULT)]

    def report(self, patient: Patient, stored: StoredAnalysis) -> MuscleReport:
        return MuscleReport(
            stored.analysis,
            self._clinic.recordings.entry(stored.inputs.walk.recording_id).source,
            patient,
            stored.day,
            clinic_name(self._clinic),
            visits_until(stored, self.history(patient.id)),
        )

    def recordings(self, patient_id: UUID) -> list[RecordingEntry]:
        """Those that are finished, newest first."""
        entries = self._clinic.recordings.of_patient(patient_id)
        return [entry for entry in entries if entry.state is not RecordingState.RECORDING]

    def everyones_recordings(self) -> list[tuple[Patient, RecordingEntry]]:
        patients = self._clinic.patients.search(limit=_EVERY_PATIENT)
        return [(patient, entry) for patient in patients for entry in self.recordings(patient.id)]

    def reference(self) -> HealthyReference:
        """The one that new analyses use."""
        chosen_id = self._clinic.settings.get(_SETTING).get("id")
        stored = self._clinic.settings.get(f"{_SETTING}:{chosen_id}")
        return from_plain(HealthyReference, stored) if stored else default_reference()

    def reference_names(self) -> dict[str, str]:
        """By id, the default first."""
        default = default_reference()
        return {default.id: default.name, **self._clinic.settings.get(_SETTING).get("names", {})}

    def use_reference(self, reference_id: str) -> None:
        self._clinic.settings.put(_SETTING, self._clinic.settings.get(_SETTING) | {"id": reference_id})

    def build_reference(self, name: str, walks: Sequence[tuple[Patient, RecordingEntry]]) -> HealthyReference:
        """It is used from now on, and kept for good: results name the reference that they were scored by."""
        from algorithms.emg.reference_building import HealthyCycles, build_reference, healthy_cycles
        from algorithms.emg.walk import read_walk

        if not name.strip():
            raise BadInput("The reference has no name. Give it one, for reports to show.")
        people: dict[UUID, HealthyCycles] = {}
        for patient, entry in walks:
            inputs, options = self._as_evaluated(patient.id, entry.id, Side.RIGHT)
            try:
                walked = healthy_cycles(read_walk(self._gait.trials(inputs), options))
            except GaitsideError as error:
                raise BadInput(f"{patient.name}, {entry.day}: {error}") from error
            if earlier := people.get(patient.id):
                both = earlier.muscles.keys() & walked.muscles.keys()
                pooled = {key: np.vstack([earlier.muscles[key], walked.muscles[key]]) for key in both}
                muscles = earlier.muscles | walked.muscles | pooled
                walked = replace(walked, muscles=muscles, simulated=walked.simulated or earlier.simulated)
            people[patient.id] = walked
        reference = build_reference(name.strip(), list(people.values()))
        settings, recording_ids = self._clinic.settings, [str(entry.id) for _, entry in walks]
        settings.put(f"{_SETTING}:{reference.id}", to_plain(reference) | {"recording_ids": recording_ids})
        names = settings.get(_SETTING).get("names", {}) | {reference.id: reference.name}
        settings.put(_SETTING, {"id": reference.id, "names": names})
        return reference

    def _by_visit(self, patient_id: UUID) -> dict[UUID, list[RecordingEntry]]:
        visits = groupby(self.recordings(patient_id), key=lambda entry: entry.visit_id)
        return {visit_id: list(entries) for visit_id, entries in visits}

    def _analyse_visit(
        self, patient_id: UUID, entries: list[RecordingEntry], affected: Side
    ) -> StoredAnalysis | None:
        """None if the visit has no EMG. EMG with no strides, as of a sitting patient, gives way to a walk."""
        refusals = []
        for entry in entries:
            inputs, options = self._as_evaluated(patient_id, entry.id, affected)
            trials = self._gait.trials(inputs)
            if any(muscle_of(channel.role) for channel in trials.walk.channels):
                try:
                    return self._analyse(patient_id, inputs, trials, options)
                except UnusableSignal as error:
                    refusals.append(f"In the recording of {entry.day}: {error}")
        if refusals:
            raise UnusableSignal(refusals[0])
        return None

    def _as_evaluated(self, patient_id: UUID, recording_id: UUID, affected: Side) -> tuple[Inputs, Options]:
        """The seconds and strides that the therapist chose for this walk's gait evaluation, if it has one."""
        for gait in self._gait.history(patient_id):
            if gait.inputs.walk.recording_id == recording_id:
                options = Options(
                    affected, trims_s=gait.options.trims_s, stride_choices=gait.options.stride_choices
                )
                return Inputs(gait.inputs.walk, gait.inputs.neutral), options
        return Inputs(Part(recording_id)), Options(affected)

    def _analyse(self, patient_id: UUID, inputs: Inputs, trials: Trials, options: Options) -> StoredAnalysis:
        from algorithms.emg.analysis import analyse_muscles

        reference, recording_id = self.reference(), inputs.walk.recording_id
        if reference.simulated and not trials.walk.simulated:
            raise BadInput(f"The reference “{reference.name}” is simulated. Choose another for a real walk.")
        analysis = analyse_muscles(trials, options, reference)
        with self._storing:
            earlier = next(
                (each for each in self.history(patient_id) if each.inputs.walk.recording_id == recording_id),
                None,
            )
            if earlier and (earlier.inputs, earlier.analysis) == (inputs, analysis):
                return earlier
            result = Result(
                visit_id=self._clinic.recordings.entry(recording_id).visit_id,
                kind=MUSCLE_RESULT,
                method_version=analysis.method_version,
                inputs=to_plain(inputs),
                parameters=to_plain(options) | {"healthy_reference_id": reference.id},
                outcome=to_plain(analysis),
                replaces_id=earlier.id if earlier else None,
            )
            return _stored(self._clinic.results.add(result))


def visits_until(stored: StoredAnalysis, history: list[StoredAnalysis]) -> list[tuple[date, MuscleAnalysis]]:
    """Oldest first: the latest usable analysis of each earlier day, then this one."""
    earlier = {
        each.day: each.analysis
        for each in reversed(history)
        if each.day < stored.day and each.analysis.grade is not Grade.UNUSABLE
    }
    return [*earlier.items(), (stored.day, stored.analysis)]


def _stored(entry: ResultEntry) -> StoredAnalysis:
    result = entry.result
    inputs, analysis = from_plain(Inputs, result.inputs), from_plain(MuscleAnalysis, result.outcome)
    return StoredAnalysis(result.id, result.visit_id, entry.day, entry.created_at, inputs, analysis)
