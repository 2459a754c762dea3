"""Making one recording from live devices."""

import logging
import threading
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from enum import StrEnum
from math import inf
from time import sleep
from uuid import UUID

from algorithms.errors import BadInput, GaitsideError
from algorithms.recording import Event, EventKind, Gap, Recording, Span
from app.records.clinic import Clinic
from app.records.database import RecordError
from app.records.recordings import RecordingState
from app.records.streaming import Instalment, RecordingWriter
from app.services.track import Track
from devices.live.feed import Feed

_WRITE_EVERY_S = 0.4
_POLL_S = 0.02
_POLLS_FOR_LAST_SAMPLES = 50
_log = logging.getLogger(__name__)


class RecorderState(StrEnum):
    RECORDING = "recording"
    PAUSED = "paused"
    STOPPED = "stopped"
    FAILED = "failed"
    """Stopped by itself; `Recorder.problem` says why."""


class Recorder:
    """Writes on a thread of its own. Only `flush` and `stop` wait for the disk."""

    def __init__(
        self, clinic: Clinic, visit_id: UUID, feeds: Sequence[Feed], now_s: Callable[[], float]
    ) -> None:
        self.origin_s = now_s()
        """The time on the live clock at which the recording's own axis is 0."""
        self.problem: str | None = None
        self._clinic, self._visit_id, self._now_s = clinic, visit_id, now_s
        self._tracks = [Track(clock, feed, self.origin_s) for clock, feed in enumerate(feeds)]
        self._heading = Recording(
            channels=(),
            source=", ".join(dict.fromkeys(feed.driver.title for feed in feeds)),
            simulated=any(feed.setup.simulated for feed in feeds),
            notes=tuple(note for track in self._tracks for note in track.notes()),
        )
        self._wanted: tuple[Span, ...] = ((0.0, inf),)
        self._pause: tuple[float, str] | None = None
        self._end_s = inf
        self._marks: deque[Event | Gap] = deque()
        self._writer: RecordingWriter | None = None
        self._written_s = 0.0
        self._writing = threading.Lock()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="Recorder", daemon=True)
        self._thread.start()

    @property
    def state(self) -> RecorderState:
        if self.problem:
            return RecorderState.FAILED
        if self._end_s < inf:
            return RecorderState.STOPPED
        return RecorderState.PAUSED if self._pause else RecorderState.RECORDING

    @property
    def is_active(self) -> bool:
        return self.state in (RecorderState.RECORDING, RecorderState.PAUSED)

    @property
    def elapsed_s(self) -> float:
        """Now on the recording's own axis, pauses included. It stands still once the recording ends."""
        return min(self._now_s() - self.origin_s, self._end_s)

    @property
    def recording_id(self) -> UUID | None:
        """None until the first write."""
        return self._writer.id if self._writer else None

    def add_event(self, event: Event) -> None:
        """Its time is on the recording's own axis; see `elapsed_s`."""
        if not self.is_active:
            raise BadInput("The recording has ended, so nothing can be marked in it. Start a new one.")
        if not (0 <= event.time_s < inf and 0 <= event.duration_s < inf):
            raise BadInput(
                f"An event at {event.time_s} s lasting {event.duration_s} s lies outside the recording."
            )
        self._marks.append(event)

    def mark(self, label: str = "") -> Event:
        """Adds a marker now."""
        self.add_event(marker := Event(self.elapsed_s, EventKind.MARKER, label=label))
        return marker

    def pause(self, reason: str = "Paused") -> None:
        """Time runs on, and the pause becomes a gap with this reason."""
        if self.state is RecorderState.RECORDING:
            self._pause = (self.elapsed_s, reason)
            self._want_until(self._pause[0])

    def resume(self) -> None:
        if self.state is RecorderState.PAUSED:
            now_s = self.elapsed_s
            self._close_pause(now_s)
            self._wanted = (*self._wanted, (now_s, inf))

    def flush(self) -> None:
        """Blocks until all that has arrived is on the disk. This happens by itself several times a second."""
        with self._writing:
            if not self.problem and self._tracks:
                self._guarded(self._write)

    def stop(self) -> UUID:
        """Ends the recording now, and blocks until it is written. Calling it again does no harm.

        After a failure it gives what was saved, and raises `RecordError` only if nothing was.
        """
        if self.is_active:
            end_s = self.elapsed_s
            self._want_until(end_s)
            self._close_pause(end_s)
            self._end_s = end_s
        self._stopping.set()
        self._thread.join()
        if self._writer is None:
            raise RecordError(self.problem)
        return self._writer.id

    def _want_until(self, end_s: float) -> None:
        self._wanted = tuple((from_s, min(to_s, end_s)) for from_s, to_s in self._wanted)

    def _close_pause(self, end_s: float) -> None:
        if self._pause:
            self._marks.append(Gap(self._pause[0], end_s, self._pause[1]))
        self._pause = None

    def _run(self) -> None:
        self.flush()
        while not self.problem and not self._stopping.wait(_WRITE_EVERY_S):
            self.flush()
        for _ in range(_POLLS_FOR_LAST_SAMPLES):
            if any(track.awaits_samples(self._end_s) for track in self._tracks):
                sleep(_POLL_S)
        with self._writing:
            if not self.problem:
                self._guarded(self._finish)

    def _write(self, *, last: bool = False) -> RecordingWriter:
        if self._writer is None:
            clocks = [track.channels() for track in self._tracks]
            self._writer = RecordingWriter(self._clinic.database, self._visit_id, self._heading, clocks)
        instalment = Instalment()
        for track in self._tracks:
            stretches = track.take()
            instalment.gaps += track.gaps_in(stretches, self._end_s)
            instalment.gaps += track.last_gap(self._end_s) if last else []
            instalment.chunks += track.chunks_of(stretches, self._wanted)
        marks = [self._marks.popleft() for _ in range(len(self._marks))]
        instalment.events += [mark for mark in marks if isinstance(mark, Event)]
        instalment.gaps += [mark for mark in marks if isinstance(mark, Gap)]
        instalment.duration_s = self._end_s if last else max(track.written_s for track in self._tracks)
        self._writer.append(instalment)
        self._written_s = instalment.duration_s
        return self._writer

    def _finish(self) -> None:
        self._write(last=True).finish(RecordingState.COMPLETE)
        self._detach()

    def _guarded(self, write: Callable[[], object]) -> None:
        """Whatever goes wrong, the user must hear that nothing is being recorded any more."""
        try:
            write()
        except Exception as error:
            self._detach()
            if not isinstance(error, GaitsideError):
                _log.exception("The recorder failed")
            cause = str(error) if isinstance(error, GaitsideError) else f"Unexpected fault: {error!r}."
            if self._writer:
                note = "Cut short, because no more could be written."
                with suppress(RecordError):
                    self._writer.finish(RecordingState.CUT_SHORT, note)
            self._end_s = self._written_s
            saved = f"its first {self._written_s:.1f} s are saved" if self._written_s else "nothing is saved"
            self.problem = f"Recording stopped, and {saved}. {cause}"

    def _detach(self) -> None:
        for track in self._tracks:
            track.detach()
        self._tracks = []
