"""Writing a recording while it is made, and recovering one whose writer died.

Every instalment is one transaction that leaves a whole, readable recording behind. While it writes, a
writer holds a lock that the system drops if the program dies, which is how another copy can tell.
"""

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import asdict, dataclass, field
from uuid import UUID, uuid4

import numpy as np
from sqlalchemy import insert, select, update
from sqlalchemy.orm import Session

from algorithms.recording import Channel, Event, Floats, Gap, Recording
from app.records.database import Database, utc_now
from app.records.errors import InUse, RecordError
from app.records.locks import FileLock
from app.records.recordings import RecordingState, add_recording_row
from app.records.tables import ChannelRow, ChunkRow, EventRow, GapRow, RecordingRow, StampRow
from app.records.time_axis import Stamp

_RECOVERED_NOTE = "Recovered after the program ended during the recording; the last second may be missing."
_SAMPLE_TYPE = "<f4"
_TRIES_FOR_A_TURN = 60
"""Each waits half a minute."""


@dataclass(frozen=True, eq=False)
class Chunk:
    """Consecutive samples of all the channels that share a clock."""

    clock: int
    first_sample: int
    columns: Sequence[Floats]
    stamps: Sequence[Stamp]
    rate_hz: float


@dataclass
class Instalment:
    chunks: list[Chunk] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    gaps: list[Gap] = field(default_factory=list)
    duration_s: float = 0.0


class RecordingWriter:
    def __init__(
        self, database: Database, visit_id: UUID, heading: Recording, clocks: Sequence[Sequence[Channel]]
    ) -> None:
        """`heading` gives the source and notes, and `clocks` each device's channels, without samples."""
        self.id = uuid4()
        self._database = database
        self._channel_ids = [[uuid4() for _ in channels] for channels in clocks]
        self._rates_hz: dict[int, float] = {}
        self._lock = _WriterLock(database, self.id)
        try:
            self._begin(visit_id, heading, clocks)
        except BaseException:
            self._lock.close()
            raise

    def append(self, instalment: Instalment) -> None:
        chunks = [row for chunk in instalment.chunks for row in self._chunk_rows(chunk)]
        stamps = [
            {"recording_id": self.id, "clock": chunk.clock, **stamp._asdict()}
            for chunk in instalment.chunks
            for stamp in chunk.stamps
        ]
        with self._writing() as session:
            connection = session.connection()
            if chunks:
                connection.execute(insert(ChunkRow), chunks)
                connection.execute(insert(StampRow), stamps)
            session.add_all(EventRow(recording_id=self.id, **asdict(event)) for event in instalment.events)
            session.add_all(GapRow(recording_id=self.id, **asdict(gap)) for gap in instalment.gaps)
            connection.execute(
                update(RecordingRow).filter_by(id=self.id), {"duration_s": instalment.duration_s}
            )
        self._rates_hz |= {chunk.clock: chunk.rate_hz for chunk in instalment.chunks}

    def finish(self, state: RecordingState, note: str | None = None) -> None:
        """If even this cannot be written, the next start recovers the recording."""
        try:
            with self._writing() as session:
                row = session.get_one(RecordingRow, self.id)
                row.state, row.notes = state, [*row.notes, note] if note else row.notes
                for clock, rate_hz in self._rates_hz.items():
                    channels = update(ChannelRow).filter_by(recording_id=self.id, clock=clock)
                    session.execute(channels.values(rate_hz=rate_hz))
        finally:
            self._lock.close()

    def _begin(self, visit_id: UUID, heading: Recording, clocks: Sequence[Sequence[Channel]]) -> None:
        row = RecordingRow(
            id=self.id,
            visit_id=visit_id,
            created_at=utc_now(),
            source=heading.source,
            simulated=heading.simulated,
            state=RecordingState.RECORDING,
            duration_s=0.0,
            notes=list(heading.notes),
        )
        channels = [
            (clock, channel_id, channel)
            for clock, group in enumerate(clocks)
            for channel_id, channel in zip(self._channel_ids[clock], group, strict=True)
        ]
        with self._writing() as session:
            add_recording_row(session, row)
            session.add_all(
                ChannelRow(
                    id=channel_id,
                    recording_id=self.id,
                    position=position,
                    name=channel.name,
                    role=channel.role,
                    unit=channel.unit,
                    rate_hz=channel.rate_hz,
                    start_s=0.0,
                    clock=clock,
                )
                for position, (clock, channel_id, channel) in enumerate(channels)
            )

    @contextmanager
    def _writing(self) -> Iterator[Session]:
        """Samples wait in memory, so a recording can outlast another writer's long transaction."""
        for tries_left in reversed(range(_TRIES_FOR_A_TURN)):
            has_turn = False
            try:
                with self._database.writing() as session:
                    session.connection()
                    has_turn = True
                    yield session
            except InUse:
                if has_turn or not tries_left:
                    raise
            else:
                return

    def _chunk_rows(self, chunk: Chunk) -> list[dict[str, object]]:
        return [
            {
                "channel_id": channel_id,
                "first_sample": chunk.first_sample,
                "dtype": _SAMPLE_TYPE,
                "samples": np.asarray(samples, _SAMPLE_TYPE).tobytes(),
            }
            for channel_id, samples in zip(self._channel_ids[chunk.clock], chunk.columns, strict=True)
        ]


def recover_abandoned(database: Database) -> list[UUID]:
    """Closes each unfinished recording that no running program is writing."""
    with database.reading() as session:
        unfinished = session.scalars(select(RecordingRow.id).filter_by(state=RecordingState.RECORDING)).all()
    return [recording_id for recording_id in unfinished if _recover(database, recording_id)]


def integrity_faults(database: Database) -> list[str]:
    """What SQLite finds wrong with the file. Reads all of it."""
    return database.faults()


def _recover(database: Database, recording_id: UUID) -> bool:
    try:
        with closing(_WriterLock(database, recording_id)), database.writing() as session:
            row = session.get_one(RecordingRow, recording_id)
            if row.state != RecordingState.RECORDING:  # Its writer finished since we looked.
                return False
            row.state, row.notes = RecordingState.RECOVERED, [*row.notes, _RECOVERED_NOTE]
    except InUse:
        return False
    except RecordError:
        pass  # The disk is still full. The recording is readable as it is, and the next start marks it.
    return True


class _WriterLock(FileLock):
    def __init__(self, database: Database, recording_id: UUID) -> None:
        super().__init__(database.path.with_name(f"recording-{recording_id}.lock"))

    def close(self) -> None:
        super().close()
        with suppress(OSError):
            self.path.unlink()
