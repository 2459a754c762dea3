"""Writing the de-identified file with which clinics pool a cohort. One recording is in memory at a time."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import partial
from pathlib import Path
from uuid import UUID
from zipfile import ZipFile

from algorithms.cohort.progress import Progress, unwatched
from algorithms.errors import BadInput
from algorithms.recording import Event, EventKind
from algorithms.roles import ARBITRARY_UNIT, JOINTS, unit_of
from app.records import merging
from app.records.audit import Action, log
from app.records.clinic import Clinic
from app.records.patients import Patient
from app.records.recordings import RecordingEntry, RecordingState
from app.services.exchange._coarsening import (
    NO_INCIDENT,
    OLDEST_AGE_YEARS,
    Disguise,
    diagnosis_class,
    item_scores,
    pooled_measures,
)
from app.services.exchange._pool_file import (
    PooledChannel,
    PooledMeasurement,
    PooledPatient,
    PooledRecording,
    PooledResult,
    PoolWriter,
)
from app.services.exchange._result_kinds import KINDS, REMOVED, sift_result
from app.services.exchange._sifting import JsonObject, Malformed
from app.services.exchange.pooled import is_pooled
from app.services.safety import NOTED_EVENT, incident_in
from devices.files.writing import replacing

REMOVED_FACTS = (
    "Names, codes, birth dates and the record's ids.",
    "Notes, goals, free-text entries, file and channel names, and the wording of warnings.",
    "Who made each entry and when, the clinic's name and its own measures.",
)
CAUTION = (
    "The file is not encrypted, and it is not anonymous: someone who knows a patient's age, build or course "
    "could pick them out, and a walk or a heartbeat is personal. Send it only as your data-sharing agreement "
    "allows."
)

_UNITS = {"N", "kg", "kPa", "V", "mV", "%"}
_ZIP = b"PK"


@dataclass(frozen=True)
class PoolExport:
    patients: int
    measurements: int
    results: int
    recordings: int
    warnings: tuple[str, ...]


def remaining_facts(*, keep_labels: bool) -> tuple[str, ...]:
    return (
        f"Sex, affected side, height, weight, and age in years (at most {OLDEST_AGE_YEARS}).",
        "The diagnosis and the group, exactly as they were typed."
        if keep_labels
        else "The class of the diagnosis, such as Stroke, and who shares a group.",
        "Visit and onset dates, moved back by 1 to 25 months for each patient; the intervals are true.",
        "Scores, results, vital signs and kinds of adverse event, with their corrections.",
        "The samples of the recordings, ECG and EEG included, with the names of muscles.",
    )


def contents_notice(*, keep_labels: bool) -> str:
    """In plain text, as the file itself carries it."""
    holds = "\n- ".join(("The file holds:", *remaining_facts(keep_labels=keep_labels)))
    return "\n\n".join((holds, "\n- ".join(("Removed:", *REMOVED_FACTS)), CAUTION))


def typed_labels(clinic: Clinic) -> list[str]:
    """The diagnoses and group names that `keep_labels` lets out."""
    return sorted({text for each in _own(clinic)[0] for text in (each.diagnosis, each.group) if text})


def export_pool(
    clinic: Clinic, path: Path, *, keep_labels: bool = False, progress: Progress = unwatched
) -> PoolExport:
    """Every patient who has a visit, archived or not. Those pooled from other clinics are not passed on."""
    own, pooled_count = _own(clinic)
    disguise, tally, exported = Disguise.of(clinic), _Tally(), []
    tally.left_out["Patients pooled from other clinics"] = pooled_count
    with replacing(path, may_replace=_ZIP) as unfinished, ZipFile(unfinished, "w") as archive:
        writer = PoolWriter(archive)
        # The order of their codes would give away who came first.
        for done, patient in enumerate(sorted(own, key=lambda each: disguise.id(each.id))):
            step = _PatientExport(clinic, patient, disguise, writer, tally)
            if step.write(keep_labels, partial(progress, done / len(own))):
                exported.append(patient.id)
        if not exported:
            raise BadInput("No patient of this clinic has a visit yet, so there is nothing to export.")
        writer.finish(
            f"A de-identified export from Gaitside.\n\n{contents_notice(keep_labels=keep_labels)}\n"
        )
        with clinic.database.writing() as session:
            log(session, Action.EXPORTED, f"a de-identified file (patients: {len(exported)})")
            for patient_id in exported:
                log(session, Action.EXPORTED, "in a de-identified file", patient_id)
    warnings = tuple(f"{what} left out: {count}." for what, count in tally.left_out.items() if count)
    return PoolExport(len(exported), tally.measurements, tally.results, tally.recordings, warnings)


def _own(clinic: Clinic) -> tuple[list[Patient], int]:
    """And how many others there are."""
    everyone = clinic.patients.everyone()
    own = [patient for patient in everyone if not is_pooled(clinic, patient.id)]
    return own, len(everyone) - len(own)


@dataclass
class _Tally:
    measurements: int = 0
    results: int = 0
    recordings: int = 0
    left_out: Counter[str] = field(default_factory=Counter)


class _PatientExport:
    def __init__(
        self, clinic: Clinic, patient: Patient, disguise: Disguise, writer: PoolWriter, tally: _Tally
    ) -> None:
        self._clinic = clinic
        self._patient = patient
        self._disguise = disguise
        self._writer = writer
        self._tally = tally
        self._shift = disguise.shift(patient.id)

    def write(self, keep_labels: bool, checkpoint: Callable[[], object]) -> bool:
        """False for a patient who has no visit."""
        patient, disguise, recordings = self._patient, self._disguise, []
        checkpoint()
        for entry in reversed(self._clinic.recordings.of_patient(patient.id)):
            checkpoint()
            if recording := self._recording(entry):
                recordings.append(recording)
        measurements = tuple(self._measurements())
        results = tuple(self._results({each.id for each in recordings}))
        days = sorted(visit.day for visit in self._clinic.patients.visits(patient.id))
        if not days:
            return False
        age_years = patient.age_years(days[0])
        self._writer.add_patient(
            PooledPatient(
                id=disguise.id(patient.id),
                site=disguise.site,
                simulated=patient.simulated,
                age_years=None if age_years is None or age_years < 0 else min(age_years, OLDEST_AGE_YEARS),
                sex=patient.sex,
                height_cm=patient.height_cm and round(patient.height_cm),
                weight_kg=patient.weight_kg and round(patient.weight_kg),
                diagnosis=_line(patient.diagnosis) if keep_labels else diagnosis_class(patient.diagnosis),
                onset=self._onset(),
                affected_side=patient.affected_side,
                group=_line(patient.group) if keep_labels else disguise.group(patient.group),
                visits=tuple(day + self._shift for day in days),
                measurements=measurements,
                results=results,
                recordings=tuple(recordings),
            )
        )
        self._tally.measurements += len(measurements)
        self._tally.results += len(results)
        self._tally.recordings += len(recordings)
        return True

    def _onset(self) -> date | None:
        """An onset at birth would give the age to the day."""
        onset, born = self._patient.onset, self._patient.birth_date
        return None if not onset or (born and onset - born < timedelta(366)) else onset + self._shift

    def _measurements(self) -> Iterator[PooledMeasurement]:
        measures = pooled_measures()
        with self._clinic.database.reading() as session:
            stored = merging.measurements_of(session, self._patient.id)
        for day, each in stored:
            text = each.text
            if each.measure == NOTED_EVENT:
                text = text and str(incident_in(text) or NO_INCIDENT)
            if each.measure not in measures or text not in (None, *measures[each.measure].categories):
                self._tally.left_out["Free-text entries and values of the clinic's own measures"] += 1
                continue
            yield PooledMeasurement(
                self._disguise.id(each.id),
                day + self._shift,
                each.measure,
                each.number,
                text,
                item_scores(each.details),
                each.replaces_id and self._disguise.id(each.replaces_id),
            )

    def _results(self, recording_ids: set[UUID]) -> Iterator[PooledResult]:
        with self._clinic.database.reading() as session:
            for day, each in merging.results_of(session, self._patient.id):
                if each.kind not in KINDS:
                    self._tally.left_out[f"Results of the kind {each.kind}"] += 1
                    continue
                parts = JsonObject(each.inputs), JsonObject(each.parameters), JsonObject(each.outcome)
                whole = PooledResult(
                    each.id, day + self._shift, each.kind, each.method_version, *parts, each.replaces_id
                )
                try:
                    result, needed = sift_result(whole, self._disguise.id)
                except Malformed:
                    self._tally.left_out["Results that could not be read"] += 1
                    continue
                if needed <= recording_ids:
                    yield result
                else:
                    self._tally.left_out["Results of an unfinished recording"] += 1

    def _recording(self, entry: RecordingEntry) -> PooledRecording | None:
        if entry.state is RecordingState.RECORDING:
            self._tally.left_out["Recordings that are still being made"] += 1
            return None
        recording, recording_id = self._clinic.recordings.load(entry.id), self._disguise.id(entry.id)
        channels: list[PooledChannel] = []
        for channel in recording.channels:
            if not (channel.role and (usual_unit := unit_of(channel.role))):
                self._tally.left_out["Channels with no role"] += 1
                continue
            self._writer.add_samples(recording_id, len(channels), channel.samples)
            unit = channel.unit if channel.unit in (usual_unit, *_UNITS) else ARBITRARY_UNIT
            timing = channel.rate_hz, channel.start_s, channel.clock, len(channel.samples)
            channels.append(PooledChannel(channel.role, unit, *timing))
        if not channels:
            return None
        return PooledRecording(
            recording_id,
            entry.day + self._shift,
            recording.simulated,
            tuple(channels),
            tuple(map(_unlabelled, recording.events)),
            tuple(replace(gap, reason=REMOVED) for gap in recording.gaps),
        )


def _unlabelled(event: Event) -> Event:
    """The evaluation finds each joint's range by its label."""
    is_needed = event.kind is EventKind.RANGE_OF_MOTION and event.label in JOINTS
    return event if is_needed else replace(event, label="")


def _line(text: str) -> str:
    return "".join(filter(str.isprintable, " ".join(text.split())))[:200]
