"""The de-identified file: a ZIP of a manifest, one JSON document a patient, and one array a channel."""

import json
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, TypeVar
from uuid import UUID
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile, ZipInfo

import numpy as np

from algorithms.errors import BadInput
from algorithms.plain_data import from_plain, to_plain
from algorithms.recording import Event, Floats, Gap
from algorithms.roles import Side
from app.services.exchange._sifting import JsonObject, Malformed, Sieve

T = TypeVar("T")

FORMAT = "gaitside-pool"
VERSION = 1
_MANIFEST = "manifest.json"
_LARGEST_DOCUMENT_BYTES = 128 * 2**20
_BLOCK_SAMPLES = 65_536
_SAMPLE_TYPE = np.dtype("<f8")


@dataclass(frozen=True)
class Manifest:
    format: str
    version: int
    patients: tuple[UUID, ...]


@dataclass(frozen=True)
class PooledMeasurement:
    id: UUID
    day: date
    measure: str
    number: float | None
    text: str | None
    details: JsonObject
    replaces_id: UUID | None


@dataclass(frozen=True)
class PooledResult:
    id: UUID
    day: date
    kind: str
    method_version: str
    inputs: JsonObject
    parameters: JsonObject
    outcome: JsonObject
    replaces_id: UUID | None


@dataclass(frozen=True)
class PooledChannel:
    role: str
    unit: str
    rate_hz: float
    start_s: float
    clock: int | None
    samples: int


@dataclass(frozen=True)
class PooledRecording:
    id: UUID
    day: date
    simulated: bool
    channels: tuple[PooledChannel, ...]
    events: tuple[Event, ...]
    gaps: tuple[Gap, ...]


@dataclass(frozen=True)
class PooledPatient:
    """Each list is oldest first, so that a correction follows what it replaces."""

    id: UUID
    site: str
    """Four hexadecimal digits that all of one clinic's patients share."""
    simulated: bool
    age_years: int | None
    """At the first visit."""
    sex: str | None
    height_cm: float | None
    weight_kg: float | None
    diagnosis: str
    onset: date | None
    affected_side: Side | None
    group: str
    visits: tuple[date, ...]
    measurements: tuple[PooledMeasurement, ...]
    results: tuple[PooledResult, ...]
    recordings: tuple[PooledRecording, ...]


class PoolWriter:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._patients: list[UUID] = []

    def add_samples(self, recording_id: UUID, position: int, samples: Floats) -> None:
        self._add(_samples_name(recording_id, position), np.asarray(samples, _SAMPLE_TYPE).tobytes())

    def add_patient(self, patient: PooledPatient) -> None:
        self._add(f"patients/{patient.id}.json", json.dumps(to_plain(patient)).encode())
        self._patients.append(patient.id)

    def finish(self, read_me: str) -> None:
        self._add("README.txt", read_me.encode())
        self._add(_MANIFEST, json.dumps(to_plain(Manifest(FORMAT, VERSION, tuple(self._patients)))).encode())

    def _add(self, name: str, content: bytes) -> None:
        # A bare ZipInfo is dated 1980. The day of the export would hint at the day of the last visit.
        self._archive.writestr(ZipInfo(name), content, ZIP_DEFLATED, compresslevel=1)


class PoolReader:
    """Nothing is unpacked to disk, and no entry is read beyond the size that it should have."""

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive

    def patient_ids(self) -> tuple[UUID, ...]:
        if _MANIFEST not in self._archive.namelist():
            raise BadZipFile
        plain = self._document(_MANIFEST)
        if not isinstance(plain, dict) or plain.get("format") != FORMAT:
            raise BadZipFile
        if isinstance(plain.get("version"), int) and plain["version"] > VERSION:
            raise BadInput("This file was written by a newer Gaitside. Update this one to import it.")
        listed = _build(Manifest, plain).patients
        if len(set(listed)) < len(listed):
            raise Malformed("a patient is listed twice")
        return listed

    def patient(self, patient_id: UUID) -> PooledPatient:
        patient = _build(PooledPatient, self._document(f"patients/{patient_id}.json"))
        if patient.id != patient_id:
            raise Malformed("a patient is filed under another's id")
        return patient

    def samples(self, recording: PooledRecording, position: int) -> Iterator[Floats]:
        """A block at a time."""
        entry = self._entry(_samples_name(recording.id, position))
        if entry.file_size != recording.channels[position].samples * _SAMPLE_TYPE.itemsize:
            raise Malformed("a channel has another length than is stated")
        with self._archive.open(entry) as stream:
            for first_byte in range(0, entry.file_size, _BLOCK_SAMPLES * _SAMPLE_TYPE.itemsize):
                wanted = min(_BLOCK_SAMPLES * _SAMPLE_TYPE.itemsize, entry.file_size - first_byte)
                if len(block := stream.read(wanted)) < wanted:
                    raise Malformed("a channel is cut short")
                yield np.frombuffer(block, _SAMPLE_TYPE)

    def _document(self, name: str) -> Any:
        entry = self._entry(name)
        if entry.file_size > _LARGEST_DOCUMENT_BYTES:
            raise Malformed(f"{name} is larger than {_LARGEST_DOCUMENT_BYTES // 2**20} MB")
        with self._archive.open(entry) as stream:
            try:
                return json.loads(stream.read(entry.file_size))
            except (ValueError, RecursionError):
                raise Malformed(f"{name} is not JSON") from None

    def _entry(self, name: str) -> ZipInfo:
        try:
            return self._archive.getinfo(name)
        except KeyError:
            raise Malformed(f"{name} is missing") from None


@contextmanager
def reading_pool(path: Path) -> Iterator[PoolReader]:
    """Whatever is found wrong within the block comes out as one sentence about the file."""
    remedy = "Ask its sender to export it again."
    try:
        with ZipFile(path) as archive:
            yield PoolReader(archive)
    except Malformed as error:
        raise BadInput(f"{path.name} cannot be imported: {error}. {remedy}") from error
    except (BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeError) as error:
        raise BadInput(
            f"{path.name} is not a de-identified export from Gaitside, or is damaged. {remedy}"
        ) from error
    except OSError as error:
        raise BadInput(f"{path} cannot be read: {error.strerror}. Check the name and the disk.") from error


def _build(kind: type[T], plain: Any) -> T:
    return from_plain(kind, Sieve().sift(kind, plain))


def _samples_name(recording_id: UUID, position: int) -> str:
    return f"samples/{recording_id}/{position}.f8"
