"""Bringing files into the record: with the corrections made last time, and never twice unnoticed."""

import hashlib
import json
import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from uuid import UUID

from algorithms.errors import BadInput
from algorithms.recording import Recording
from app.records.clinic import Clinic
from app.records.imported_files import EarlierImport, earlier_imports, note_import
from devices.files.cells import read_cells
from devices.files.columns import Assignment, Assignments, propose_roles
from devices.files.events import signals_and_events, with_events
from devices.files.importing import SourceFile, build_recording, open_file
from devices.files.limits import require_size, unreadable
from devices.files.questions import NO_ANSWERS, Ambiguous, Answers, Topic

MOST_FILES_IN_A_FOLDER = 2000
_MOST_SCORE_BYTES = 2_000_000
"""Anything larger is not read twice to find out what it is."""
_SYSTEM_FILES = ("thumbs.db", "desktop.ini")


@dataclass(frozen=True)
class Reading:
    """How a file is to be understood."""

    assignments: Assignments
    rate_hz: float | None = None
    answers: Answers = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Candidate:
    """A file that has been read, and not yet saved."""

    file: SourceFile
    proposed: Assignments
    reading: Reading
    is_remembered: bool = False
    """Whether the reading is a correction that was made for an earlier file of this kind."""
    digest: str = ""
    earlier: tuple[EarlierImport, ...] = ()
    offset_s: float = 0.0

    @classmethod
    def as_proposed(cls, file: SourceFile) -> "Candidate":
        proposed = propose_roles(file)
        return cls(file, proposed, Reading(proposed))


class ImportService:
    def __init__(self, clinic: Clinic) -> None:
        self._clinic = clinic

    def open(self, path: Path, answers: Answers = NO_ANSWERS) -> Candidate:
        try:
            candidate = Candidate.as_proposed(open_file(path, answers))
        except Ambiguous as question:
            if (answer := self._remembered_answer(path, answers, question)) is None:
                raise
            return self.open(path, {**answers, question.topic: answer})
        remembered = self._remembered(candidate.file)
        reading = remembered or candidate.reading
        digest = _digest(path)
        return replace(
            candidate,
            reading=replace(reading, answers={**reading.answers, **answers}),
            is_remembered=remembered is not None,
            digest=digest,
            earlier=tuple(earlier_imports(self._clinic.database, digest)),
        )

    def prepare_alone(self, path: Path) -> tuple[Candidate, Recording]:
        """One file as one recording, with nobody there to ask."""
        signals_and_events([path])
        candidate = self.open(path)
        recording = join([candidate])
        if not any(channel.role for channel in recording.channels):
            raise BadInput(f"No column of {path.name} has a role. Open it to choose roles.")
        return candidate, recording

    def save(self, patient_id: UUID, day: date, recording: Recording, parts: Sequence[Candidate]) -> UUID:
        clinic = self._clinic
        recording_id = clinic.recordings.add(clinic.patients.visit_on(patient_id, day).id, recording)
        note_import(clinic.database, (part.digest for part in parts if part.digest), patient_id, recording_id)
        return recording_id

    def remember(self, candidate: Candidate) -> None:
        """For the next file of this kind. A reading that is just as proposed forgets any earlier one."""
        reading = candidate.reading
        if reading.rate_hz:
            with suppress(BadInput):  # The rate may have been given for another part.
                join([replace(candidate, reading=replace(reading, rate_hz=None))])
                reading = replace(reading, rate_hz=None)
        answers = {topic: answer for topic, answer in reading.answers.items() if topic != Topic.SHEET}
        roles = [[column, each.role, each.flipped] for column, each in sorted(reading.assignments.items())]
        is_corrected = reading.assignments != candidate.proposed or reading.rate_hz or answers
        if is_corrected or candidate.is_remembered:
            correction = {"roles": roles, "rate_hz": reading.rate_hz, "answers": answers}
            self._clinic.settings.put(_kind_key(candidate.file), correction if is_corrected else {})

    def forget(self, files: Sequence[SourceFile]) -> None:
        for file in filter(self._remembered, files):
            self._clinic.settings.put(_kind_key(file), {})

    def _remembered(self, file: SourceFile) -> Reading | None:
        if not (stored := self._clinic.settings.get(_kind_key(file))):
            return None
        assignments = {column: Assignment(role, flipped) for column, role, flipped in stored["roles"]}
        return Reading(assignments, stored["rate_hz"], stored["answers"])

    def _remembered_answer(self, path: Path, answers: Answers, question: Ambiguous) -> str | None:
        """A file's kind is known only once it is read, and either decimal mark gives the same columns."""
        if question.topic is not Topic.DECIMAL_MARK or question.topic in answers:
            return None
        for mark in question.choices:
            with suppress(BadInput):
                reading = self._remembered(open_file(path, {**answers, question.topic: mark}))
                return reading.answers.get(question.topic) if reading else None
        return None


def join(parts: Sequence[Candidate], event_paths: Sequence[Path] = ()) -> Recording:
    """The parts as one recording. They share a rate that was given."""
    rate_hz = next(filter(None, (part.reading.rate_hz for part in parts)), None)
    recording = build_recording(
        [replace(part.file, answers=part.reading.answers) for part in parts],
        [part.reading.assignments for part in parts],
        rate_hz=rate_hz,
        offsets_s=[part.offset_s for part in parts],
    )
    moved = [f"{part.file.name} was moved by {part.offset_s:+g} s." for part in parts if part.offset_s]
    recording = replace(recording, notes=(*recording.notes, *moved))
    # Roles come first, since they tell whose foot an event is.
    has_roles = any(channel.role for channel in recording.channels)
    return with_events(recording, event_paths) if has_roles else recording


def holds_scores(path: Path) -> bool:
    """Whether it is a spreadsheet of patients' scores rather than a recording."""
    with suppress(BadInput):
        require_size(path, _MOST_SCORE_BYTES)
        cells = read_cells(path, expected=("patient", "date"))
        return None not in (cells.find("patient"), cells.find("date")) and cells.find("time") is None
    return False


def files_in(paths: Sequence[Path]) -> list[Path]:
    """The files named, and those in the folders named and their subfolders. Hidden ones are left out."""
    found = [path for path in paths if not path.is_dir()]
    for top in filter(Path.is_dir, paths):
        for folder, subfolders, names in os.walk(top):
            subfolders[:] = sorted(filter(_is_shown, subfolders))
            found += filter(Path.is_file, (Path(folder, name) for name in sorted(filter(_is_shown, names))))
            if len(found) > MOST_FILES_IN_A_FOLDER:
                raise BadInput(f"{top} holds over {MOST_FILES_IN_A_FOLDER:,} files. Choose a smaller folder.")
    if not found:
        raise BadInput(f"{paths[0]} holds no files. Choose another folder.")
    return found


def _is_shown(name: str) -> bool:
    return not name.startswith((".", "~$")) and name.lower() not in _SYSTEM_FILES


def _kind_key(file: SourceFile) -> str:
    """Files are of one kind if they have the same format and the same columns in the same units."""
    kind = json.dumps([file.format, [(column.name, column.unit) for column in file.columns]])
    return f"import-correction:{hashlib.sha256(kind.encode()).hexdigest()[:24]}"


def _digest(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise unreadable(path, error) from error
